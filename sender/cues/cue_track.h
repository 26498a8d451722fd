/*
 * A timed metadata track that the service's signalling follows. Its samples are copied as they are
 * cut, which is before they leave, and wait as cues for their time. So it is all one whether they
 * are read, authored, looped or live.
 */
#ifndef SENDER_CUES_CUE_TRACK_H
#define SENDER_CUES_CUE_TRACK_H

#include "common/bytes/fifo.h"
#include "common/metadata/timed.h"
#include "common/omaf/sphere.h"
#include "mmtcast/immersive.h"

struct sender_asset;
struct cut;

enum cue_kind {
    CUE_ORIENTATION,
    CUE_VIEWPOINT,
    CUE_GUIDE,
    CUE_REGIONS,
};

/* Its times are on the inputs' common timeline. */
struct cue {
    mmt_time start, end;
    mmt_sample sample; /* its data is the cue's own */
};

struct cue_track {
    enum cue_kind kind;
    const struct sender_asset *asset;
    struct fifo cues;
    mmt_time *due; /* is set to the past when an empty queue gets a cue */

    bool has_value;
    struct initial_orientation orientation;
    uint32_t viewpoint;

    struct buffer regions; /* struct spatial_region, in the content's units */
    mmt_time pass;         /* of the loop, that they are of */

    mmt_sphere_region guided; /* the last guide */
    mmt_time next_guide;      /* the earliest start of the next */
    bool has_previous;
    mmt_sphere_region previous; /* the last sample, to interpolate from */
    mmt_time previous_start;
};

/* Queues the samples of a cut, if the asset has a cue track. */
int cue_track_take(struct sender_asset *asset, const struct cut *cut, mmt_error *error);

/* The first that waits, or NULL. */
static inline const struct cue *cue_track_front(const struct cue_track *track)
{
    return track->cues.count ? fifo_at(&track->cues, 0) : NULL;
}

/* As timed_sample_read, for the first cue. */
const void *cue_track_read(const struct cue_track *track, struct arena *arena,
                           struct syntax_item *entry);
void cue_track_pop(struct cue_track *track);

/* Accepts NULL. */
void cue_track_free(struct cue_track *track);

#endif
