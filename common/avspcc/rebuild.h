/* Puts the samples of AVS point cloud tracks back into a start-code stream. */
#ifndef COMMON_AVSPCC_REBUILD_H
#define COMMON_AVSPCC_REBUILD_H

#include "common/volumetric/object.h"

/* Appends one frame. The parts are in the order of object_find_parts. */
int avspcc_rebuild(struct rebuild_state *state, const struct run_part *parts, size_t count,
                   struct buffer *out, mmt_error *error);

#endif
