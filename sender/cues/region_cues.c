/* The regions of a dynamic spatial region track (T/AI 109.1 8.3.5, T/AI 128.1 7.3.1.3). */
#include "common/boxes/point_cloud.h"
#include "sender/cues/cues.h"
#include "sender/media/asset.h"

enum {
    MOST_REGIONS = 4096
};

/* A region that is new is added. Without `has_size`, one keeps the size that it had. */
static void update(struct cue_track *track, struct spatial_region region, bool has_size)
{
    struct spatial_region *held = (void *)track->regions.data;
    size_t count = track->regions.size / sizeof *held;
    for (size_t i = 0; i < count; i++) {
        if (held[i].region_id != region.region_id)
            continue;
        if (!has_size) {
            region.cuboid_dx = held[i].cuboid_dx;
            region.cuboid_dy = held[i].cuboid_dy;
            region.cuboid_dz = held[i].cuboid_dz;
        }
        held[i] = region;
        return;
    }
    if (count < MOST_REGIONS)
        buffer_put(&track->regions, &region, sizeof region);
}

void region_cues_reset(struct cue_track *track, struct arena *arena)
{
    struct syntax_item entry;
    buffer_clear(&track->regions);
    arena_reset(arena);
    if (!timed_entry_read(track->asset->settings.track, 1, arena, &entry))
        return;
    const struct v3c_spatial_regions *v3c = box_body_at(&entry, "vpsr", &box_vpsr);
    const struct avspcc_spatial_regions *avs = box_body_at(&entry, "apsr", &box_apsr);
    for (size_t i = 0; v3c && i < v3c->num_regions; i++)
        update(track, v3c->regions[i].region, true);
    for (size_t i = 0; avs && i < avs->num_region; i++)
        update(track, avs->regions[i], true);
}

void region_cues_apply(struct cue_track *track, const struct syntax_item *entry, const void *sample)
{
    const struct v3c_regions_sample *v3c = entry->syntax == &entry_dyvm ? sample : NULL;
    const struct pcc_regions_sample *avs = entry->syntax == &entry_apdy ? sample : NULL;
    for (size_t i = 0; v3c && i < v3c->num_regions; i++)
        update(track, v3c->regions[i].region.region, true);
    for (size_t i = 0; avs && i < avs->num_region; i++) {
        const struct pcc_region_update *each = &avs->regions[i];
        if (each->region_updates_flag && each->coordinate_flag)
            update(track, each->region, each->dimensions_included_flag);
    }
}
