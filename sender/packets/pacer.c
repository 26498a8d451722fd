#include "sender/packets/pacer.h"

#include <math.h>

#include "common/time/time.h"

#define SLOT_TIME (PACER_WINDOW / (PACER_SLOTS - 1))

#define BURST_SECONDS 0.004 /* leaves room under the 5 ms that we promise */
#define HEADROOM      1.25
#define CATCH_UP      1.5
#define LOWEST_RATE   (500e3 / 8)
#define HIGHEST_RATE  (100e9 / 8)

/* After a short burst, so that it and the next do not reach the network as one. */
#define SHORTEST_PAUSE 0.0012

void pacer_init(struct pacer *pacer, double speed, uint64_t peak_bits_per_second)
{
    *pacer = (struct pacer){
        .speed = speed,
        .peak_rate = peak_bits_per_second ? (double)peak_bits_per_second / 8 : HIGHEST_RATE,
    };
}

void pacer_release(struct pacer *pacer, mmt_time stream_time, size_t size)
{
    int64_t slot = max64(stream_time / SLOT_TIME, pacer->newest_slot);
    for (int64_t stale = max64(pacer->newest_slot, slot - PACER_SLOTS) + 1; stale <= slot; stale++)
        pacer->released[stale % PACER_SLOTS] = 0;
    pacer->newest_slot = slot;
    pacer->released[slot % PACER_SLOTS] += size;
}

static double current_rate(const struct pacer *pacer, enum backlog backlog)
{
    if (pacer->speed == 0 || pacer->hurries)
        return pacer->peak_rate;
    uint64_t released = 0;
    for (size_t i = 0; i < PACER_SLOTS; i++)
        released += pacer->released[i];
    double rate = fmax((double)released / seconds_of_time(PACER_WINDOW),
                       pacer->mean_rate * (HEADROOM + pacer->fec));
    rate *= pacer->speed * (backlog == BACKLOG_LATE ? CATCH_UP : 1);
    return fmin(fmax(rate, LOWEST_RATE), pacer->peak_rate);
}

size_t pacer_allowance(const struct pacer *pacer)
{
    double rate = pacer->speed == 0 ? pacer->peak_rate : pacer->steady_rate * pacer->speed;
    return (size_t)fmin(fmax(fmin(rate, pacer->peak_rate), 0) * BURST_SECONDS, BURST_LIMIT);
}

void pacer_sent(struct pacer *pacer, const struct burst *burst, mmt_time due, mmt_time now,
                enum backlog backlog)
{
    double rate = current_rate(pacer, backlog);
    double seconds = (double)burst->paced_size / rate;
    if (backlog == BACKLOG_NONE)
        seconds = fmax(seconds, fmin((double)burst->allowance / rate, SHORTEST_PAUSE));
    /* A late wake-up is made good, but never by more than halving the pause. */
    mmt_time pause = time_of_seconds(seconds);
    pacer->next_burst = max64(due + pause, now + pause / 2);
}
