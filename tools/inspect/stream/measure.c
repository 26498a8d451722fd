#include "tools/inspect/stream/measure.h"

#include <stdlib.h>

enum {
    NTP_SHORT_TIMESCALE = 1 << 16,
    JITTER_GAIN = 16,
};

void cadence_add(struct cadence *cadence, struct place place)
{
    if (cadence->count) {
        mmt_time interval = max64(place.time - cadence->last.time, 0);
        cadence->shortest = cadence->count > 1 ? min64(cadence->shortest, interval) : interval;
        cadence->longest = max64(cadence->longest, interval);
        place.time = cadence->last.time + interval;
    } else {
        cadence->first = place;
    }
    cadence->last = place;
    cadence->count++;
}

void traffic_add(struct traffic *traffic, size_t size, struct place place)
{
    if (place.time / BURST_WINDOW != traffic->packets.last.time / BURST_WINDOW)
        traffic->window_bytes = 0;
    cadence_add(&traffic->packets, place);
    traffic->bytes += size;
    traffic->window_bytes += size;
    if (traffic->window_bytes > traffic->peak_bytes)
        traffic->peak_bytes = traffic->window_bytes;
}

void jitter_add(struct jitter *jitter, uint32_t timestamp, mmt_time arrival)
{
    mmt_time sent_apart =
        time_of_ticks(serial_distance(timestamp, jitter->last_timestamp), NTP_SHORT_TIMESCALE);
    mmt_time difference = llabs(arrival - jitter->last_arrival - sent_apart);
    if (jitter->begun)
        jitter->value += (difference - jitter->value) / JITTER_GAIN;
    jitter->last_arrival = arrival;
    jitter->last_timestamp = timestamp;
    jitter->begun = true;
}
