/* What each feedback message says. Each adds it to the receiver's outgoing packets. */
#ifndef RECEIVER_FEEDBACK_MESSAGES_H
#define RECEIVER_FEEDBACK_MESSAGES_H

#include "receiver/repair/requests.h"

/* In the SMT or the OMAF form. The latter's field of view goes only `in_full`. */
void send_pose(mmt_receiver *receiver, bool in_full);

void send_request(mmt_receiver *receiver, unsigned copies);
void send_repair_request(mmt_receiver *receiver, const struct repair_wishes *wishes,
                         unsigned copies);
void send_report(mmt_receiver *receiver);

#endif
