/* Tells the sender where the viewer looks: when that changes, and as a heartbeat. */
#ifndef RECEIVER_FEEDBACK_H
#define RECEIVER_FEEDBACK_H

#include "common/bytes/buffer.h"
#include "mmtcast/receiver.h"

struct feedback {
    bool has_pose;
    bool changed;
    mmt_pose pose;
    mmt_time sent_at;
    uint32_t sequence_number;
    uint8_t version;
    struct buffer packet;
    mmt_datagrams run;
};

mmt_time feedback_deadline(const mmt_receiver *receiver);

/* Returns the number of runs. */
int feedback_advance(mmt_receiver *receiver, const mmt_datagrams **runs);

void feedback_free(struct feedback *feedback);

#endif
