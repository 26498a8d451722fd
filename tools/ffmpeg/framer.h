/*
 * Turns the packets of one stream into the bytes of ISOBMFF samples, and finds out what they are.
 *
 * In MPEG-TS a PES packet of video is taken as one picture. FFmpeg's own splitting would wait for
 * the next picture to be whole too, which costs a frame of delay.
 */
#ifndef TOOLS_FFMPEG_FRAMER_H
#define TOOLS_FFMPEG_FRAMER_H

#include <libavcodec/avcodec.h>

#include "tools/ffmpeg/ffmpeg.h"

/* What a new sample entry is needed for, when it changes. */
struct frame_form {
    int width, height, pixel_format, profile;
    int sample_rate, channels;
};

struct frame {
    struct bytes data;
    int64_t dts, pts; /* as the packet had them, or AV_NOPTS_VALUE */
    bool key;
    int audio_samples; /* 0 if that is not known */
    int order;         /* of a picture, by its picture order count */
};

struct framer {
    int (*on_frame)(void *opaque, const struct frame *frame, mmt_error *error);
    void *opaque;
    AVCodecParameters *codec; /* complete from the first key frame on */
    struct frame_form form;

    bool from_ts;
    bool in_band; /* the stream describes itself as it goes */
    AVCodecParserContext *parser;
    AVCodecContext *parsed;
    bool joins_packets; /* a picture has been seen to span several */
    AVPacket *picture;
    struct buffer sample;
};

/* The callback is set, and the rest zeroed or closed. Close it even if this fails. */
int framer_open(struct framer *framer, const AVCodecParameters *codec, bool from_ts,
                mmt_error *error);
void framer_close(struct framer *framer);

/* NULL is the end of the stream. */
int framer_take(struct framer *framer, const AVPacket *packet, mmt_error *error);

#endif
