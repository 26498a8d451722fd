/* The 6DoF recommended viewport that leads a viewer without a pose (T/AI 109.1 8.3.3). */
#ifndef RECEIVER_VIEW_LEADER_H
#define RECEIVER_VIEW_LEADER_H

#include "common/bytes/fifo.h"
#include "mmtcast/receiver.h"

/* Zeroed, there is none. */
struct leader {
    uint32_t asset;    /* its index, while there are steps */
    struct fifo steps; /* from the one in force on, by presentation time */
};

/* Takes a sample of any asset. The first track that gives a viewport leads until it cancels it. */
void leader_note_sample(mmt_receiver *receiver, const mmt_event *event);

/* The pose at a presentation time, or NULL. Earlier ones are forgotten. */
const mmt_pose *leader_pose(mmt_receiver *receiver, mmt_time presenting);

/* The furthest ahead that is known, or NULL. */
const mmt_pose *leader_latest(const struct leader *leader);

#endif
