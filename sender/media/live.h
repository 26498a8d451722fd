/* Live assets: samples that are written as they come. The calls are in mmtcast/sender.h. */
#ifndef SENDER_MEDIA_LIVE_H
#define SENDER_MEDIA_LIVE_H

#include "mmtcast/core.h"

/* Ties the timeline of the live assets to that of the schedule. Zeroed, it awaits a sample. */
struct live_clock {
    bool running;
    mmt_time release_offset;      /* added to a sample's time, when it is due to leave */
    mmt_time presentation_offset; /* the same for its presentation; it moves only in rare steps */
    mmt_time newest;              /* the latest sample time so far */
    mmt_time newest_written_at;
    mmt_time in_step_at; /* when a sample last came near the time that its presentation implies */
};

#endif
