#include "tools/send/retimer.h"

#include "common/time/time.h"

/* A track runs on if it steps back or ahead by no more than these. */
#define OVERLAP (100 * MMT_MILLISECOND)
#define HOLE    (500 * MMT_MILLISECOND)

/* Otherwise it has to fall this near the other tracks, or the input has jumped. */
#define FURTHEST_BEHIND (10 * MMT_SECOND)
#define FURTHEST_AHEAD  (5 * MMT_SECOND)

/* Room after a jump, for the tracks that start a little before the first to show it. */
#define JUMP_MARGIN (100 * MMT_MILLISECOND)

/* An input has stalled if it is this late, and stays so for this long. */
#define LATE             (500 * MMT_MILLISECOND)
#define TIME_TO_CATCH_UP MMT_SECOND

static bool runs_on(const struct retimed_track *track, mmt_time decode)
{
    mmt_time time = decode + track->offset;
    return track->running && time >= track->last - OVERLAP && time <= track->end + HOLE;
}

static bool joins_the_others(const struct retimer *retimer, const struct retimed_track *track,
                             mmt_time decode, mmt_time now)
{
    mmt_time time = decode + retimer->offset;
    mmt_time overlap = track->offset == retimer->offset ? OVERLAP : MMT_SECOND;
    return (!track->running || time >= track->last - overlap) &&
           time >= retimer->horizon - FURTHEST_BEHIND &&
           time - retimer->horizon <= now - retimer->horizon_reached_at + FURTHEST_AHEAD;
}

static mmt_time time_due(const struct retimer *retimer, mmt_time now)
{
    return now - retimer->origin - retimer->gaps_after;
}

/* The gap opens after all that has been seen, so that no picture changes places with another. */
static void watch_clock(struct retimer *retimer, mmt_time now)
{
    mmt_time lateness = time_due(retimer, now) - retimer->horizon;
    if (lateness <= LATE || now - retimer->horizon_reached_at > TIME_TO_CATCH_UP) {
        retimer->in_time_at = now;
    } else if (now - retimer->in_time_at > TIME_TO_CATCH_UP) {
        retimer->gap_at = retimer->latest_composition + MMT_MILLISECOND;
        retimer->gaps_before = retimer->gaps_after;
        retimer->gaps_after = time_clamp(retimer->gaps_after + lateness);
        retimer->in_time_at = now;
        retimer->stalls++;
    }
    retimer->horizon_reached_at = now;
}

static mmt_time with_gaps(const struct retimer *retimer, mmt_time time)
{
    return time_clamp(time + (time < retimer->gap_at ? retimer->gaps_before : retimer->gaps_after));
}

struct sample_times retime(struct retimer *retimer, struct retimed_track *track,
                           struct sample_times times, mmt_time now)
{
    if (!retimer->running) {
        retimer->running = true;
        retimer->horizon = retimer->latest_composition = time_clamp(times.decode + retimer->offset);
        retimer->origin = now - retimer->horizon;
        retimer->horizon_reached_at = retimer->in_time_at = now;
    }
    if (!runs_on(track, times.decode)) {
        if (!joins_the_others(retimer, track, times.decode, now)) {
            mmt_time resume = max64(retimer->horizon + JUMP_MARGIN, time_due(retimer, now));
            retimer->offset = time_clamp(time_clamp(resume) - times.decode);
            retimer->jumps++;
        }
        track->offset = retimer->offset;
    }
    mmt_time composition = time_clamp(times.composition + track->offset);
    track->running = true;
    track->last = time_clamp(times.decode + track->offset);
    track->end = time_clamp(track->last + times.duration);
    retimer->latest_composition = max64(retimer->latest_composition, composition);
    /* A subtitle may last far longer than the rest has been read. */
    mmt_time reach = min64(track->end, track->last + HOLE);
    if (reach > retimer->horizon) {
        retimer->horizon = reach;
        watch_clock(retimer, now);
    }
    return (struct sample_times){with_gaps(retimer, track->last), with_gaps(retimer, composition),
                                 times.duration};
}
