/*
 * The track that stands for a file of items among the assets. It has no samples and is never sent.
 * Its sample entry has the primary item's type, and holds the file's `ftyp` and `meta`.
 */
#ifndef COMMON_ITEMS_STAND_IN_H
#define COMMON_ITEMS_STAND_IN_H

#include "common/isobmff/track.h"

#define ITEMS_HANDLER MMT_FOURCC('i', 't', 'e', 'm')

static inline bool track_stands_for_items(const mmt_track *track)
{
    return mmt_track_handler(track) == ITEMS_HANDLER;
}

/* From the bodies of the two boxes. The caller frees *track. */
int stand_in_new(mmt_track **track, struct bytes ftyp, struct bytes meta, mmt_error *error);

/* The body of "ftyp" or "meta", or for "ipco" the properties of the primary item alone. */
struct bytes stand_in_box(const mmt_track *track, const char *type);

/* Whether the primary item is V3C or an AVS point cloud. */
bool stand_in_is_volumetric(const mmt_track *track);

/* Video, or a still picture. */
bool track_has_picture(const mmt_track *track);

#endif
