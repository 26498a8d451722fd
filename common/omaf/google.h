/* Google's Spherical Video: version 1, which is XML in the `trak`, and version 2's boxes. */
#ifndef COMMON_OMAF_GOOGLE_H
#define COMMON_OMAF_GOOGLE_H

#include "common/bytes/buffer.h"
#include "common/omaf/spherical.h"

/*
 * Adds what the track says to `spherical`, which has its size. A crop, and Google's order of the
 * cube's faces, become region-wise packing. False if memory runs out.
 */
bool google_read(struct spherical *spherical, const mmt_track *track, struct arena *arena);

/* Each appends one box: for a frame-packed stereo kind, and for a projection that is mapped. */
void google_put_stereo(struct buffer *out, enum mmt_stereo stereo);
void google_put_projection(struct buffer *out, enum mmt_projection projection,
                           struct orientation pose);

#endif
