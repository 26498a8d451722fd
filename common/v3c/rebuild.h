/* Puts the samples of V3C tracks back into a sample stream. */
#ifndef COMMON_V3C_REBUILD_H
#define COMMON_V3C_REBUILD_H

#include "common/volumetric/object.h"

/* In ticks: that of the group which the entry point's sample starts, else the sample's own. */
uint32_t v3c_run_duration(const mmt_track *track, const mmt_sample *sample);

/*
 * Appends the units of a run, and before the first run the stream's header. The entry point is the
 * first part. A failure leaves the state as it was.
 */
int v3c_rebuild(struct rebuild_state *state, const struct run_part *parts, size_t count,
                struct buffer *out, mmt_error *error);

#endif
