/* Figures that take the same memory however long a stream runs. Zeroed, each is empty. */
#ifndef TOOLS_INSPECT_STREAM_MEASURE_H
#define TOOLS_INSPECT_STREAM_MEASURE_H

#include "common/time/time.h"

/* Where a datagram is in the source. */
struct place {
    uint64_t frame; /* from 1, as Wireshark counts; 0 on the network */
    mmt_time time;  /* from the first datagram; never falls */
};

/* Something that happens again and again. */
struct cadence {
    uint64_t count;
    struct place first, last;
    mmt_time shortest, longest; /* from one time to the next */
};

void cadence_add(struct cadence *cadence, struct place place);

static inline mmt_time cadence_span(const struct cadence *cadence)
{
    return cadence->last.time - cadence->first.time;
}

#define BURST_WINDOW (10 * MMT_MILLISECOND)

struct traffic {
    struct cadence packets;
    uint64_t bytes;
    uint64_t peak_bytes; /* in one BURST_WINDOW */
    uint64_t window_bytes;
};

void traffic_add(struct traffic *traffic, size_t size, struct place place);

/* Interarrival jitter as in RFC 3550 6.4.1, on MMTP's timestamps. */
struct jitter {
    mmt_time value;
    mmt_time last_arrival;
    uint32_t last_timestamp;
    bool begun;
};

void jitter_add(struct jitter *jitter, uint32_t timestamp, mmt_time arrival);

#endif
