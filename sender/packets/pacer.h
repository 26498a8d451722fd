/*
 * Decides how large the next burst may be, and when it may leave.
 *
 * A sample is released at its decode time. The rate is what was released in the last
 * PACER_WINDOW, divided by it: that spreads a key frame out, and still gets every sample away
 * within the window. It never falls below a little more than the stream's mean, so an even stream
 * is hardly delayed at all.
 */
#ifndef SENDER_PACKETS_PACER_H
#define SENDER_PACKETS_PACER_H

#include "sender/packets/burst.h"

#define PACER_WINDOW (400 * MMT_MILLISECOND)
#define PACER_SLOTS  16

/* Rates are in bytes on the wire a second. Stream time is media time since the start. */
struct pacer {
    double speed; /* 0: only the peak rate holds it back */
    double peak_rate;
    double fec;         /* repair adds this share to the two rates below */
    bool hurries;       /* for low delay, all that waits goes at the peak rate */
    double mean_rate;   /* of the fragments now on air, a second of stream time */
    double steady_rate; /* the same, but no more than the assets' long-run means */
    uint64_t released[PACER_SLOTS];
    int64_t newest_slot;
    mmt_time next_burst;
};

void pacer_init(struct pacer *pacer, double speed, uint64_t peak_bits_per_second);

/* Moves the window to end at this stream time, if that is later, and adds bytes to it. */
void pacer_release(struct pacer *pacer, mmt_time stream_time, size_t size);

size_t pacer_allowance(const struct pacer *pacer);

enum backlog {
    BACKLOG_NONE,
    BACKLOG_IN_TIME,
    BACKLOG_LATE, /* after a stall, or while the repair of several flows waits */
};

/* Notes a burst that was `due` at one time and left at another, and what is left to send. */
void pacer_sent(struct pacer *pacer, const struct burst *burst, mmt_time due, mmt_time now,
                enum backlog backlog);

#endif
