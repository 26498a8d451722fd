/* The receiver's parts. Nothing outside this folder includes it. */
#ifndef RECEIVER_CORE_H
#define RECEIVER_CORE_H

#include "receiver/feedback/feedback.h"
#include "receiver/feedback/jitter.h"
#include "receiver/lifecycle.h"
#include "receiver/packets/directory.h"
#include "receiver/packets/sealing.h"
#include "receiver/service/service.h"
#include "receiver/view/membership.h"
#include "receiver/view/playhead.h"
#include "receiver/view/readiness.h"
#include "receiver/view/view.h"

struct mmt_receiver {
    struct receiver_context context;
    struct packet_pool pool;
    struct directory directory;
    struct timeline timeline;
    struct lifecycle lifecycle;
    struct service service;
    struct playhead playhead;
    struct jitter jitter;
    struct view view;
    struct readiness readiness;
    struct feedback feedback;
    struct sealing sealing;
    bool warned_of_blocks;   /* that are longer than the latency */
    mmt_time sequencers_due; /* no later than the earliest of their deadlines */
    mmt_time housekeeping_due;
};

/* mmt_receiver_input, for datagrams that have waited since `arrival`, which is on any one clock. */
void receiver_input(mmt_receiver *receiver, const mmt_datagrams *datagrams, mmt_time now,
                    mmt_time arrival);

#endif
