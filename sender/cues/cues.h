/* What the timed metadata tracks of a service say at the moment, for its signalling to follow. */
#ifndef SENDER_CUES_CUES_H
#define SENDER_CUES_CUES_H

#include "mmtcast/sender.h"
#include "sender/announcement/moment.h"
#include "sender/cues/cue_track.h"

/* Zeroed, there are none. The tracks belong to their assets. */
struct cues {
    struct cue_track *tracks[MMT_MAX_ASSETS];
    size_t count;
    mmt_time due; /* the next cue, as a `sent` time; valid if there are tracks */
    struct arena arena;

    /* For the announcer to act on and clear. */
    bool table_is_stale;
    bool regions_moved;
    bool has_guide;
    mmt_roi guide; /* its times are presentation times */
};

/* Gives the asset a cue track, if it is of a kind that acts and has none. */
int cues_add(struct cues *cues, struct sender_asset *asset, mmt_error *error);

/* Takes the cues that are due, but no more than one guide. `zero` is the moment's time 0. */
int cues_advance(struct cues *cues, const struct moment *moment, mmt_time zero, mmt_error *error);

/* The initial orientation that a track has now, or NULL. */
const struct initial_orientation *cues_orientation(const struct cues *cues, const mmt_track *track);

bool cues_name_initial_viewpoint(const struct cues *cues, uint32_t id);

/* The struct spatial_region that the asset with this id gives now. */
struct bytes cues_regions(const struct cues *cues, const char *id);

/* For this folder alone. The first returns when it next has a cue due. */
mmt_time guide_cues_advance(struct cues *cues, struct cue_track *track, const struct moment *moment,
                            mmt_time zero);
void region_cues_reset(struct cue_track *track, struct arena *arena);
void region_cues_apply(struct cue_track *track, const struct syntax_item *entry,
                       const void *sample);

#endif
