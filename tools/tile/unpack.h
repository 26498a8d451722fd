/*
 * FFmpeg filters that undo region-wise packing (OMAF 7.5.3), which is also how Google's order of
 * the cube's faces is read.
 */
#ifndef TOOLS_TILE_UNPACK_H
#define TOOLS_TILE_UNPACK_H

#include "common/omaf/picture.h"
#include "mmtcast/immersive.h"
#include "tools/child/arguments.h"

/* Fails unless each region is a rectangle inside both pictures. */
int unpack_check(const struct region_wise_packing *packing, enum mmt_stereo stereo,
                 mmt_error *error);

/* Appends filters, and a comma, to the last word. They give the projected picture. */
void unpack_append_filters(struct arguments *graph, const struct region_wise_packing *packing,
                           enum mmt_stereo stereo);

#endif
