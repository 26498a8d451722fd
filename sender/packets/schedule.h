/* Merges the assets' steps by time, and sends them in that order as fast as the pacer allows. */
#ifndef SENDER_PACKETS_SCHEDULE_H
#define SENDER_PACKETS_SCHEDULE_H

#include "sender/counters.h"
#include "sender/media/asset.h"
#include "sender/packets/pacer.h"

struct schedule {
    struct service_context service;
    struct sender_counters *count;
    struct sender_asset *assets[MMT_MAX_ASSETS];
    size_t asset_count;
    struct pacer pacer;

    mmt_time started_at;
    mmt_time first_time;       /* on the inputs' timeline; stream time counts from it */
    struct sender_asset *next; /* whose step is due first; NULL when none has one to come */
    bool awaits_samples;       /* a live asset is open */

    struct fifo queue; /* the steps that are released and not yet sent */
};

/* The first sample is due at `start`. */
int schedule_start(struct schedule *schedule, mmt_time start, mmt_error *error);
void schedule_free(struct schedule *schedule);

/* When there will next be something to send; MMT_NEVER when all has been. */
mmt_time schedule_due(const struct schedule *schedule);

/* The time on the inputs' timeline up to which steps are due. */
mmt_time schedule_time(const struct schedule *schedule, mmt_time now);

/* A live asset has got a sample, or has ended. */
void schedule_refresh(struct schedule *schedule);

/* Releases the steps that are due. */
int schedule_release(struct schedule *schedule, mmt_time now, mmt_error *error);

/* Adds released steps to the burst until it is full. */
int schedule_fill(struct schedule *schedule, mmt_time now, struct burst *burst, mmt_error *error);

void schedule_set_muted(struct schedule *schedule, struct sender_asset *asset, bool muted);

enum backlog schedule_backlog(const struct schedule *schedule, mmt_time now);

/* Releases nothing more, and forgets what waits, but for a step under way if `finish_step`. */
void schedule_stop(struct schedule *schedule, bool finish_step);

#endif
