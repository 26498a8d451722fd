/*
 * Turns the samples of volumetric tracks back into streams, one for each object. A run of frames
 * (a V3C group, an AVS frame) comes out once every track has all of it. After a run that is not
 * whole, nothing comes out until one at which decoding can start.
 */
#ifndef COMMON_VOLUMETRIC_REBUILDER_H
#define COMMON_VOLUMETRIC_REBUILDER_H

#include "common/volumetric/object.h"

#define REBUILDER_MEMORY_LIMIT ((size_t)256 << 20)

/* Frames of an object that were left out. */
struct omission {
    mmt_time start, end;
    bool at_edge; /* before the first run that came out, or after the last */
    mmt_error cause;
};

/* An object is known by the slot of its entry point. */
struct rebuilder_output {
    int (*write)(void *opaque, size_t slot, struct bytes run, mmt_error *error);
    void (*omit)(void *opaque, size_t slot, const struct omission *omission);
    void *opaque;
};

struct rebuilder;

/* Takes the tracks of one kind of stream and passes over others. NULL when memory runs out. */
struct rebuilder *rebuilder_new(enum volumetric_codec codec, const struct rebuilder_output *output);

/* Accepts NULL. */
void rebuilder_free(struct rebuilder *rebuilder);

/* Slots are below MMT_MAX_ASSETS. The track is copied. What waited in its slot is left out. */
int rebuilder_set_track(struct rebuilder *rebuilder, size_t slot, const mmt_track *track,
                        mmt_error *error);

/* The sample is copied. Over the memory limit, the oldest of the longest queue make way. */
int rebuilder_add(struct rebuilder *rebuilder, size_t slot, const mmt_sample *sample,
                  mmt_error *error);

/* Writes the runs that are whole. With `final`, it also reports what is left. */
int rebuilder_drain(struct rebuilder *rebuilder, bool final, mmt_error *error);

size_t rebuilder_object_count(const struct rebuilder *rebuilder);

#endif
