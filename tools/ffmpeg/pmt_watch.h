/* Notes where a PMT gives a PID another stream_type, which FFmpeg 5.1 does not follow. */
#ifndef TOOLS_FFMPEG_PMT_WATCH_H
#define TOOLS_FFMPEG_PMT_WATCH_H

#include "tools/ffmpeg/ffmpeg.h"

/* Zeroed, it is at the start of a stream. */
struct pmt_watch {
    int64_t position;
    uint8_t packet[TS_PACKET_SIZE];
    size_t packet_size;
    uint8_t types[TS_PID_COUNT];
    int64_t changed_at[TS_PID_COUNT]; /* 0 if it never has */
};

/* Takes the bytes at this position, and passes over those that it has seen. */
void pmt_watch_take(struct pmt_watch *watch, int64_t position, struct bytes bytes);

#endif
