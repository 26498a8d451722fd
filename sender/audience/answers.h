/* The messages that one viewer is owed. */
#ifndef SENDER_AUDIENCE_ANSWERS_H
#define SENDER_AUDIENCE_ANSWERS_H

#include "sender/audience/viewers.h"

/* What an unproven viewer's credit does not cover stays owed until it sends more. */
void answer_viewer(mmt_sender *sender, struct viewer *viewer, mmt_time now);

#endif
