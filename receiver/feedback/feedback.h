/*
 * The return path. We tell the sender the pose and which assets we take, when they change and as
 * a heartbeat. Once it has sent a token that proves our address, we also ask for catch-up and
 * repair.
 */
#ifndef RECEIVER_FEEDBACK_FEEDBACK_H
#define RECEIVER_FEEDBACK_FEEDBACK_H

#include "receiver/feedback/outgoing.h"
#include "receiver/media/joiner.h"
#include "receiver/repair/gaps.h"

struct feedback {
    bool pose_changed;
    bool request_changed;
    bool awaiting_notice;
    mmt_time pose_sent_at, request_sent_at, heartbeat_at;
    mmt_time repair_due;
    uint8_t pose_version, request_version, repair_version;

    uint8_t token[UINT8_MAX];
    size_t token_size; /* 0 until our address is proven */
    mmt_time round_trip;
    mmt_time lengthened_at;
    bool asked_again;      /* for the last packet that was repaired */
    unsigned unanswered;   /* requests that had to be made again since the sender last answered */
    mmt_time silent_since; /* when the first of those was */

    struct joiner reply;
    uint32_t next_reply;
    struct outgoing outgoing;
};

void feedback_init(struct feedback *feedback, struct receiver_context *context);
void feedback_free(struct feedback *feedback);

/* The sender's feedback address, and that again unless we send none. Not set if there is none. */
mmt_address feedback_address_of(const mmt_receiver *receiver);
mmt_address feedback_destination(const mmt_receiver *receiver);

mmt_time feedback_deadline(const mmt_receiver *receiver);

/* Returns the number of runs. */
int feedback_advance(mmt_receiver *receiver, const mmt_datagrams **runs);

/* A datagram that came by unicast from the feedback address. */
void feedback_take_reply(mmt_receiver *receiver, struct bytes datagram);

#endif
