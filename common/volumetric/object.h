/* An object: the tracks of one V3C or AVS stream, which its entry point refers to. */
#ifndef COMMON_VOLUMETRIC_OBJECT_H
#define COMMON_VOLUMETRIC_OBJECT_H

#include "common/volumetric/entry.h"

enum volumetric_codec {
    VOLUMETRIC_NONE,
    VOLUMETRIC_V3C,
    VOLUMETRIC_AVS,
};

/* The kind of stream that the track is a part of. */
enum volumetric_codec volumetric_codec_of(const mmt_track *track);

bool track_is_entry_point(const mmt_track *track);

struct object_parts {
    size_t count;
    uint8_t tracks[MMT_MAX_ASSETS];  /* the entry point first, and each before those it refers to */
    uint8_t parents[MMT_MAX_ASSETS]; /* for each, the track that refers to it */
    bool complete;                   /* no reference leads outside the tracks that were given */
};

/* Follows the references from tracks[entry_point]. Up to MMT_MAX_ASSETS; any may be NULL. */
void object_find_parts(struct object_parts *parts, const mmt_track *const *tracks, size_t count,
                       size_t entry_point);

/* The index of the track with this id, or -1. */
int track_index_of_id(const mmt_track *const *tracks, size_t count, uint32_t id);

/* One track's samples in a run: the frames that go back into a stream together or not at all. */
struct run_part {
    const mmt_track *track;
    const mmt_sample *samples;
    size_t count;
};

/* What rebuilding carries from one run to the next. Zeroed, nothing has been written. */
struct rebuild_state {
    unsigned size_precision;
    struct buffer parameter_sets; /* the configuration that was written last */
    bool interrupted;             /* this run is the first, or does not follow on from the last */
};

static inline void rebuild_state_note(struct rebuild_state *state, struct bytes configuration)
{
    buffer_clear(&state->parameter_sets);
    buffer_put(&state->parameter_sets, configuration.data, configuration.size);
}

#endif
