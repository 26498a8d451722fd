/*
 * Puts the fragments of all assets on one timeline that only moves forward.
 *
 * The stream's own decode times are kept wherever they agree with its MPU timestamps, so a file
 * comes back exactly. Where they do not (each MPU starts at 0, the sender restarted, its clock
 * stepped), a fragment is shifted: to follow on, else to its timestamp, else past all the rest.
 */
#ifndef RECEIVER_MEDIA_TIMELINE_H
#define RECEIVER_MEDIA_TIMELINE_H

#include "common/isobmff/sample_list.h"

/* The service's side. Movie time is media time with the edit list applied. Zeroed, it is new. */
struct timeline {
    bool anchored;
    mmt_time origin;     /* the sender's clock at movie time 0 */
    uint32_t generation; /* grows when the origin moves */
    bool running;
    mmt_time horizon; /* the latest movie time given out */
    mmt_time horizon_reached_at;
    mmt_time untimed_shift; /* last given to an asset that jumped without a timestamp */
};

struct mpu_time {
    uint32_t mpu;
    mmt_time time;
};

/* One asset's side, in its ticks. Zeroed, it is new. */
struct asset_clock {
    uint32_t timescale;
    int64_t edit_shift;

    struct mpu_time timestamps[32]; /* by MPU number; a time of 0 is none */
    mmt_time last_timestamp;
    mmt_time origin; /* as this asset's latest timestamp has it; 0 without one */
    uint32_t generation;

    bool placed; /* the next four describe the last fragment of this run */
    uint32_t mpu;
    int64_t shift;
    int64_t mpu_start;
    int64_t fragment_end;

    bool running; /* the next two describe the last sample given out */
    int64_t last_decode_time;
    int64_t sample_end;
};

void clock_set_track(struct asset_clock *clock, const mmt_track *track);
void clock_note_timestamp(struct asset_clock *clock, uint32_t mpu, mmt_time time);

/* The sender started over: its numbers and times no longer follow on. */
void clock_restart(struct asset_clock *clock);

/* Decides the shift of a fragment that has samples. Returns the ticks skipped since the last. */
int64_t timeline_place(struct timeline *timeline, struct asset_clock *clock, uint32_t mpu,
                       const struct sample_list *samples, mmt_time now);

/* Moves a sample of that fragment to its place. Returns its presentation time, or 0. */
mmt_time timeline_apply(struct timeline *timeline, struct asset_clock *clock, mmt_sample *sample,
                        mmt_time now);

#endif
