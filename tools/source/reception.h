/* Runs a receiver on a SOURCE, from the network or on a capture's clock, until it has to stop. */
#ifndef TOOLS_SOURCE_RECEPTION_H
#define TOOLS_SOURCE_RECEPTION_H

#include "common/capture/reader.h"
#include "tools/cli/endpoint.h"
#include "tools/cli/loop.h"
#include "tools/source/refusals.h"

struct reception {
    /* The caller's. */
    const struct common_options *options;
    struct endpoint source;
    mmt_receiver_settings settings;
    mmt_time timeout;        /* of silence */
    mmt_time timeout_on_air; /* if not 0, it takes that one's place once there is a signal */
    /* Called at the start, and then at the time that it returns. */
    mmt_time (*on_tick)(void *opaque, mmt_time now);

    mmt_receiver *receiver;
    mmt_driver *driver; /* one of these two is set */
    struct capture_reader *capture;
    mmt_time started_at;
    mmt_time now;
    bool had_signal;
    bool timed_out;

    struct loop loop;
    struct event *timer;
    mmt_time tick_due;
    mmt_time heard_at;
    uint64_t packets_heard;
    uint64_t refused_when_heard; /* for their key */
    bool stopping;
    mmt_error failure;
};

/*
 * Makes the receiver. For a capture without settings.flow, it picks the one service there.
 * Returns an exit status, having said what is wrong. Close it in any case.
 */
int reception_open(struct reception *reception);

/* Returns when the source ends or fails, time is up, a signal comes or it is stopped. */
int reception_run(struct reception *reception, mmt_error *error);

void reception_close(struct reception *reception);

void reception_stop(struct reception *reception);

/* Brings the next tick forward. */
void reception_tick_by(struct reception *reception, mmt_time due);

/* The receiver's counter of this name. */
uint64_t reception_count(const struct reception *reception, const char *name);

/* If the keys are why nothing came, or why nothing more did, says so and gives true. */
bool reception_blames_keys(const struct reception *reception);

#endif
