/* AVS3 video (T/AI 109.2) in ISOBMFF (T/AI 109.6), which FFmpeg 5.1 does not write. */
#ifndef TOOLS_FFMPEG_AVS3_H
#define TOOLS_FFMPEG_AVS3_H

#include "tools/ffmpeg/ffmpeg.h"

/* The sequence header that a picture starts with, with its start code; else nothing. */
struct bytes avs3_sequence_header(struct bytes picture);

/* False for a stream with library pictures, which is not carried, or a header that is cut short. */
bool avs3_picture_size(struct bytes sequence_header, int *width, int *height);

/* From a picture with a sequence header. The caller frees *track. */
int avs3_make_track(mmt_track **track, struct bytes picture, mmt_error *error);

#endif
