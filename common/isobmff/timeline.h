/* A track's decode times as its samples are read. They never fall. Zeroed, it starts at 0. */
#ifndef COMMON_ISOBMFF_TIMELINE_H
#define COMMON_ISOBMFF_TIMELINE_H

#include "common/error/error.h"
#include "common/time/time.h"
#include "mmtcast/media.h"

struct timeline {
    int64_t next;
    int64_t last;  /* the decode time of the sample before */
    int64_t shift; /* added to stated times, since they started over */
    bool started;
};

/* Goes to a time that a `tfdt` states. One that goes back, as each MPU's may, carries on instead.
 */
static inline void timeline_jump(struct timeline *timeline, uint64_t stated)
{
    int64_t time = stated > TIME_LIMIT ? TIME_LIMIT + 1 : (int64_t)stated + timeline->shift;
    if (timeline->started && time <= timeline->last)
        timeline->shift += timeline->next - time;
    else
        timeline->next = time;
}

/* Gives the next sample its decode time. */
static inline int timeline_place(struct timeline *timeline, mmt_sample *sample, mmt_error *error)
{
    if (timeline->next + sample->duration > TIME_LIMIT)
        return fail_with(error, MMT_ERR_LIMIT, "a decode time is negative or above 2^61");
    sample->decode_time = timeline->last = timeline->next;
    timeline->next += sample->duration;
    timeline->started = true;
    return MMT_OK;
}

#endif
