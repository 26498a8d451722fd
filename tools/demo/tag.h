/* Marks the demo's clip as 360-degree video, which FFmpeg cannot do for raw frames. */
#ifndef TOOLS_DEMO_TAG_H
#define TOOLS_DEMO_TAG_H

#include "mmtcast/core.h"

/* Adds Google's `sv3d` to the first track of a file that ends with its `moov`. */
int tag_as_sphere(const char *path, mmt_error *error);

#endif
