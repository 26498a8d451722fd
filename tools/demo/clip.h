/* The demo's clip: a labelled equirectangular sphere, and a tone that beeps each second. */
#ifndef TOOLS_DEMO_CLIP_H
#define TOOLS_DEMO_CLIP_H

#include "mmtcast/core.h"

#define CLIP_FRAME_RATE 25

/* Writes an MP4 file with H.264 and AAC. `width` is a multiple of 4. */
int clip_write(const char *path, uint32_t width, uint32_t seconds, mmt_error *error);

#endif
