#ifndef SENDER_ANNOUNCEMENT_MOMENT_H
#define SENDER_ANNOUNCEMENT_MOMENT_H

#include "mmtcast/core.h"

/* Where a service is on the timeline of its description, which runs on through every loop. */
struct moment {
    mmt_time sent;   /* of the media that is leaving */
    mmt_time shown;  /* of the media that is due on screen */
    mmt_time origin; /* the presentation time of 0 */
    mmt_time period; /* of the loop, or 0 */
};

/* The start of the pass that a time, which is not negative, falls in. */
static inline mmt_time pass_start(const struct moment *moment, mmt_time time)
{
    return moment->period ? time - time % moment->period : 0;
}

#endif
