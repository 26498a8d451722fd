/*
 * Spreads TS packets over time, as slowly as their deadlines allow, and keeps the clock: a PCR
 * bears the time at which it leaves, and goes on leaving when there is nothing else.
 */
#ifndef TOOLS_FFMPEG_TS_PACER_H
#define TOOLS_FFMPEG_TS_PACER_H

#include "common/bytes/fifo.h"
#include "tools/ffmpeg/ffmpeg.h"

#define TS_PACKETS_A_DATAGRAM 7
#define TS_DATAGRAM_SIZE      ((size_t)TS_PACKETS_A_DATAGRAM * TS_PACKET_SIZE)

struct ts_pacer {
    mmt_time now; /* when the next datagram leaves */
    mmt_time pcr_due;
    uint16_t pcr_pid; /* 0 until there is a programme */
    struct fifo packets, deadlines;
    uint64_t sent;
    uint8_t counters[TS_PID_COUNT]; /* by PID, of the packet to come */
};

void ts_pacer_init(struct ts_pacer *pacer);
void ts_pacer_free(struct ts_pacer *pacer);

/* Takes whole packets. Their PCRs and continuity counters are replaced. */
int ts_pacer_add(struct ts_pacer *pacer, struct bytes packets, mmt_time deadline, mmt_error *error);

/* Fills a datagram and moves `now` on. Returns its size without the null packets that end it. */
size_t ts_pacer_take(struct ts_pacer *pacer, uint8_t out[TS_DATAGRAM_SIZE]);

#endif
