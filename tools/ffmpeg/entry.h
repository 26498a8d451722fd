/* Between FFmpeg's description of a codec and a track, by way of FFmpeg's own MP4 code. */
#ifndef TOOLS_FFMPEG_ENTRY_H
#define TOOLS_FFMPEG_ENTRY_H

#include "tools/ffmpeg/ffmpeg.h"

bool codec_fits_mp4(const AVCodecParameters *codec);

/*
 * Video gets TS_TIMESCALE and audio its sample rate. `first` is the first sample, from which some
 * entries are made. The language may be NULL. The caller frees *track.
 */
int track_of_codec(mmt_track **track, const AVCodecParameters *codec, const char *language,
                   struct bytes first, mmt_error *error);

/* The caller frees *codec, which is NULL if FFmpeg does not know the track's. */
int codec_of_track(AVCodecParameters **codec, char language[4], const mmt_track *track,
                   mmt_error *error);

/* Replaces the codec's extradata with a copy. */
int set_extradata(AVCodecParameters *codec, struct bytes data, mmt_error *error);

#endif
