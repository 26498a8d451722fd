/*
 * Puts the tracks of a live input on one timeline that only moves forward, and keeps up with the
 * clock. A jump in the timestamps is closed, and a stall that is never made good becomes a gap.
 * Every track is moved by the same amount, so they stay in sync.
 */
#ifndef TOOLS_SEND_RETIMER_H
#define TOOLS_SEND_RETIMER_H

#include "mmtcast/core.h"

/* Zeroed but for `offset`, it is new. Times here are before the gaps are added. */
struct retimer {
    mmt_time offset; /* added to the input's times since its latest jump */
    bool running;
    mmt_time origin; /* the clock when time 0 was due */
    mmt_time horizon, latest_composition;
    mmt_time horizon_reached_at;
    mmt_time in_time_at;
    mmt_time gap_at, gaps_before, gaps_after; /* the latest gap, and the sums on its two sides */
    uint64_t jumps, stalls;
};

/* Zeroed, it is new. */
struct retimed_track {
    bool running;
    mmt_time offset;
    mmt_time last, end; /* of its latest sample */
};

struct sample_times {
    mmt_time decode, composition, duration;
};

/*
 * Gives the sample's new times. `now` runs at the speed of the media, and stands still for an input
 * that cannot be late. A decode time may still be a little before the track's last.
 */
struct sample_times retime(struct retimer *retimer, struct retimed_track *track,
                           struct sample_times times, mmt_time now);

#endif
