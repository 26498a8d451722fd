/* Decides which flows besides the main one are needed, and asks for them by events. */
#ifndef RECEIVER_VIEW_MEMBERSHIP_H
#define RECEIVER_VIEW_MEMBERSHIP_H

#include "mmtcast/receiver.h"

/* After the assets or the selection have changed. */
void membership_review(mmt_receiver *receiver);

#endif
