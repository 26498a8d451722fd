#include "sender/cues/cues.h"

#include <stdlib.h>

#include "common/boxes/sphere_tracks.h"
#include "common/boxes/viewpoints.h"
#include "common/error/error.h"
#include "common/time/time.h"
#include "sender/media/asset.h"

static const char *const types_of_kind[] = {
    [CUE_ORIENTATION] = "invo",
    [CUE_VIEWPOINT] = "invp",
    [CUE_GUIDE] = "rcvp rvp2",
    [CUE_REGIONS] = "dyvm apdy",
};

static struct cue_track *first_of(const struct cues *cues, enum cue_kind kind)
{
    for (size_t i = 0; i < cues->count; i++)
        if (cues->tracks[i]->kind == kind)
            return cues->tracks[i];
    return NULL;
}

static bool names_viewpoint(const struct syntax_item *entry)
{
    return entry->syntax == &entry_invp || entry->syntax == &entry_tai_invp;
}

static void read_entry(struct cue_track *track, struct arena *arena)
{
    struct syntax_item entry;
    if (track->kind == CUE_REGIONS)
        region_cues_reset(track, arena);
    if (timed_entry_read(track->asset->settings.track, 1, arena, &entry) &&
        names_viewpoint(&entry)) {
        track->viewpoint = ((const struct initial_viewpoint_entry *)entry.body)->viewpoint_id;
        track->has_value = true;
    }
}

/* A service has one guide and one initial viewpoint at a time, so the first such track counts. */
int cues_add(struct cues *cues, struct sender_asset *asset, mmt_error *error)
{
    for (enum cue_kind kind = 0; !asset->cues && kind < COUNT_OF(types_of_kind); kind++) {
        if (!track_is_metadata(asset->settings.track, types_of_kind[kind]) ||
            ((kind == CUE_GUIDE || kind == CUE_VIEWPOINT) && first_of(cues, kind)))
            continue;
        asset->cues = malloc(sizeof *asset->cues);
        if (!asset->cues)
            return fail_memory(error);
        *asset->cues = (struct cue_track){.kind = kind,
                                          .asset = asset,
                                          .cues = FIFO_OF(struct cue),
                                          .due = &cues->due,
                                          .next_guide = -TIME_LIMIT};
        cues->tracks[cues->count++] = asset->cues;
        read_entry(asset->cues, &cues->arena);
    }
    return MMT_OK;
}

static bool take_orientation(struct cue_track *track, const struct initial_orientation *given)
{
    const struct sphere_region *now = &given->centre, *was = &track->orientation.centre;
    bool same = track->has_value && now->centre_azimuth == was->centre_azimuth &&
                now->centre_elevation == was->centre_elevation &&
                now->centre_tilt == was->centre_tilt &&
                given->refresh_flag == track->orientation.refresh_flag;
    track->orientation =
        (struct initial_orientation){.centre = {.centre_azimuth = now->centre_azimuth,
                                                .centre_elevation = now->centre_elevation,
                                                .centre_tilt = now->centre_tilt},
                                     .refresh_flag = given->refresh_flag};
    track->has_value = true;
    return !same;
}

static void apply_front(struct cues *cues, struct cue_track *track)
{
    struct syntax_item entry;
    const void *sample = cue_track_read(track, &cues->arena, &entry);
    if (!sample)
        return;
    if (track->kind == CUE_REGIONS) {
        region_cues_apply(track, &entry, sample);
        cues->regions_moved = true;
    } else if (track->kind == CUE_ORIENTATION && entry.syntax == &entry_invo) {
        const struct initial_orientation_sample *initial = sample;
        cues->table_is_stale |= take_orientation(track, &initial->orientation);
    } else if (track->kind == CUE_VIEWPOINT && names_viewpoint(&entry)) {
        uint32_t id = ((const struct initial_viewpoint_sample *)sample)->viewpoint_id;
        cues->table_is_stale |= id != track->viewpoint;
        track->viewpoint = id;
    }
}

/* These take effect as their media is sent, so that a receiver has them when it is shown. */
static mmt_time advance_states(struct cues *cues, struct cue_track *track,
                               const struct moment *moment, mmt_time zero)
{
    for (const struct cue *cue; (cue = cue_track_front(track)); cue_track_pop(track)) {
        mmt_time start = max64(cue->start - zero, 0);
        if (start > max64(moment->sent, 0))
            return start;
        /* Its time and the period were rounded apart. */
        mmt_time pass = pass_start(moment, start + MMT_MILLISECOND);
        if (track->kind == CUE_REGIONS && pass != track->pass)
            region_cues_reset(track, &cues->arena);
        track->pass = pass;
        apply_front(cues, track);
    }
    return MMT_NEVER;
}

int cues_advance(struct cues *cues, const struct moment *moment, mmt_time zero, mmt_error *error)
{
    cues->due = MMT_NEVER;
    for (size_t i = 0; i < cues->count; i++) {
        struct cue_track *track = cues->tracks[i];
        mmt_time due = track->kind == CUE_GUIDE ? guide_cues_advance(cues, track, moment, zero)
                                                : advance_states(cues, track, moment, zero);
        cues->due = min64(cues->due, due);
        if (track->regions.failed)
            return fail_memory(error);
    }
    return MMT_OK;
}

const struct initial_orientation *cues_orientation(const struct cues *cues, const mmt_track *track)
{
    for (size_t i = 0; i < cues->count; i++) {
        const struct cue_track *each = cues->tracks[i];
        if (each->kind == CUE_ORIENTATION && each->has_value &&
            track_describes(each->asset->settings.track, track))
            return &each->orientation;
    }
    return NULL;
}

bool cues_name_initial_viewpoint(const struct cues *cues, uint32_t id)
{
    const struct cue_track *track = first_of(cues, CUE_VIEWPOINT);
    return track && track->has_value && track->viewpoint == id;
}

struct bytes cues_regions(const struct cues *cues, const char *id)
{
    for (size_t i = 0; i < cues->count; i++)
        if (strcmp(cues->tracks[i]->asset->settings.id, id) == 0)
            return buffer_bytes(&cues->tracks[i]->regions);
    return (struct bytes){0};
}
