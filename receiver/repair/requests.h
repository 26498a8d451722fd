/* Decides which missing packets to ask the sender for, and when to ask again. */
#ifndef RECEIVER_REPAIR_REQUESTS_H
#define RECEIVER_REPAIR_REQUESTS_H

#include "receiver/packets/subflow.h"
#include "signalling/private/requests.h"

/* So that a request fits any MTU that a feedback path is likely to have. */
#define MOST_RANGES 100

struct repair_wishes {
    struct packet_range ranges[MOST_RANGES];
    size_t count;
    bool repeats; /* some were asked for before */
    mmt_time next_due;
};

/* Notes what is due as asked for. `patience` is how long an answer may take. */
void repair_collect(mmt_receiver *receiver, mmt_time patience, struct repair_wishes *wishes);

#endif
