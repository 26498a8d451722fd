/* How an asset lies on the sphere, in the detail that its boxes need. */
#ifndef SIGNALLING_MODEL_PICTURE_H
#define SIGNALLING_MODEL_PICTURE_H

#include "common/omaf/spherical.h"
#include "common/syntax/syntax.h"

/* An asset's descriptors in the MP table. */
struct descriptor_list {
    const struct syntax_item *items;
    size_t count;
};

/*
 * What the descriptors say, and where they are silent the track's boxes. The picture points into
 * all three.
 */
int announced_picture(struct spherical *picture, const mmt_track *track,
                      struct descriptor_list descriptors, struct arena *arena, mmt_error *error);

#endif
