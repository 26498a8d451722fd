/* libevent timers in mmt_time. */
#ifndef COMMON_LOOP_TIMER_H
#define COMMON_LOOP_TIMER_H

#include <event2/event.h>

#include "common/time/time.h"

/* Counted from this moment, not from when the loop last woke. It never fires early. */
static inline void timer_start(struct event *timer, mmt_time wait)
{
    mmt_time microseconds = (max64(wait, 0) + 999) / 1000;
    struct timeval interval = {microseconds / 1000000, microseconds % 1000000};
    event_base_update_cache_time(event_get_base(timer));
    event_add(timer, &interval);
}

/* Accepts NULL. */
static inline void timer_free(struct event *timer)
{
    if (timer)
        event_free(timer);
}

#endif
