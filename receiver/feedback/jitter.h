/* The jitter of RFC 3550 6.4.1, on MMTP timestamps. Packets that leave and come together count
 * once. */
#ifndef RECEIVER_FEEDBACK_JITTER_H
#define RECEIVER_FEEDBACK_JITTER_H

#include <stdlib.h>

#include "common/time/time.h"

struct jitter {
    mmt_time value;
    mmt_time arrival;
    uint32_t timestamp;
};

static inline void jitter_note(struct jitter *jitter, uint32_t timestamp, mmt_time arrival)
{
    if (timestamp == jitter->timestamp && arrival == jitter->arrival)
        return;
    mmt_time sent_apart = serial_distance(timestamp, jitter->timestamp) * MMT_SECOND / 65536;
    mmt_time variation = llabs(arrival - jitter->arrival - sent_apart);
    if (variation < MMT_SECOND)
        jitter->value += (variation - jitter->value) / 16;
    jitter->timestamp = timestamp;
    jitter->arrival = arrival;
}

#endif
