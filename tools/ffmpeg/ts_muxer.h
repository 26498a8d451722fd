/* Samples as TS packets, by FFmpeg's muxer, which is made afresh when the tracks change. */
#ifndef TOOLS_FFMPEG_TS_MUXER_H
#define TOOLS_FFMPEG_TS_MUXER_H

#include "tools/ffmpeg/ts_pacer.h"

struct ts_stream {
    AVCodecParameters *codec; /* NULL if there is no such stream */
    char language[4];
    int index; /* in FFmpeg's muxer */
    int64_t last_dts;
};

/* Zeroed, it has no streams. */
struct ts_muxer {
    struct ts_stream streams[MMT_MAX_ASSETS];
    AVFormatContext *output; /* NULL until the next packet, after a change */
    int version;             /* of the PMT */
    bool changed;            /* in a way that the PMT shows */
    struct throttle throttle;
};

bool codec_fits_ts(const AVCodecParameters *codec);

/* Takes over the codec. */
void ts_muxer_set(struct ts_muxer *muxer, size_t index, AVCodecParameters *codec,
                  const char language[4]);

/* The packet's times are in TS_TIMESCALE. One that is not valid for its codec is left out. */
int ts_muxer_write(struct ts_muxer *muxer, size_t index, AVPacket *packet, struct ts_pacer *pacer,
                   mmt_time deadline, mmt_error *error);

void ts_muxer_free(struct ts_muxer *muxer);

#endif
