/* An object's regions: from `vpsr`, `apsr` or `vpbb`, and from where its <object> puts it. */
#include <math.h>

#include "common/avspcc/boxes.h"
#include "common/metadata/timed.h"
#include "common/v3c/boxes.h"
#include "sender/volumetric/inference.h"

#define METRES_IN_UNIT 0.001 /* of content that nothing places */

enum {
    MOST_REGIONS = 4096 /* in all; an asset group message has room for a few more */
};

struct content {
    const struct spatial_region *regions;
    size_t count;
    struct spatial_region bounds; /* from the origin; of size 0 if nothing says */
};

static void grow(uint16_t *size, unsigned end)
{
    *size = (uint16_t)(end < *size ? *size : end < UINT16_MAX ? end : UINT16_MAX);
}

/* The boxes of a dynamic region track's entry, from the one with its regions on. */
static struct bytes initial_boxes(const mmt_track *mover, struct arena *arena)
{
    struct syntax_item entry;
    if (!timed_entry_read(mover, 1, arena, &entry))
        return (struct bytes){0};
    const struct syntax_item *box = box_descendant(&entry, "vpsr");
    box = box ? box : box_descendant(&entry, "apsr");
    size_t size;
    const uint8_t *start = mmt_track_sample_entry(mover, 1, &size);
    return box ? (struct bytes){box->origin, size - (size_t)(box->origin - start)}
               : (struct bytes){0};
}

/* The index of the dynamic region track of an entry point, or -1. */
static int mover_of(const struct inference *inference, size_t entry_point)
{
    for (size_t i = 0; i < inference->count; i++)
        if (track_is_metadata(inference->tracks[i], "dyvm apdy") &&
            track_describes(inference->tracks[i], inference->tracks[entry_point]))
            return (int)i;
    return -1;
}

static struct content read_content(struct inference *inference, const mmt_track *track, int mover)
{
    struct arena *arena = &inference->document->arena;
    struct bytes own = entry_extension(track, 1);
    struct bytes boxes = mover < 0 ? own : initial_boxes(inference->tracks[mover], arena);
    struct content content = {.bounds.region_id = 1};
    struct avspcc_spatial_regions avs;
    struct v3c_spatial_regions v3c;
    struct v3c_bounding_box box;
    struct spatial_region *regions;
    if (described_box_read(boxes, &apsr_box, arena, &avs)) {
        content.regions = avs.regions;
        content.count = avs.num_region;
    } else if (described_box_read(boxes, &vpsr_box, arena, &v3c) &&
               (regions = inference_take(inference, v3c.num_regions, sizeof *regions))) {
        for (; content.count < v3c.num_regions; content.count++)
            regions[content.count] = v3c.regions[content.count].region;
        content.regions = regions;
    }
    if (described_box_read(own, &vpbb_box, arena, &box))
        content.bounds = (struct spatial_region){1, 0, 0, 0, box.bb_dx, box.bb_dy, box.bb_dz};
    for (size_t i = 0; i < content.count; i++) {
        const struct spatial_region *region = &content.regions[i];
        grow(&content.bounds.cuboid_dx, (unsigned)region->x + region->cuboid_dx);
        grow(&content.bounds.cuboid_dy, (unsigned)region->y + region->cuboid_dy);
        grow(&content.bounds.cuboid_dz, (unsigned)region->z + region->cuboid_dz);
    }
    return content;
}

static bool ids_repeat(const struct content *content)
{
    for (size_t i = 0; i < content->count; i++)
        for (size_t j = 0; j < i; j++)
            if (content->regions[i].region_id == content->regions[j].region_id)
                return true;
    return false;
}

/* The content's bounds fill the place. */
static void measure(struct described_region *region, const struct spatial_region *bounds,
                    const struct object_place *place)
{
    const struct spatial_region *wire = &region->wire;
    const double corner[] = {wire->x, wire->y, wire->z};
    const double size[] = {wire->cuboid_dx, wire->cuboid_dy, wire->cuboid_dz};
    const double whole[] = {bounds->cuboid_dx, bounds->cuboid_dy, bounds->cuboid_dz};
    for (size_t axis = 0; axis < 3; axis++) {
        double origin = place ? place->position[axis] - place->size[axis] / 2 : 0;
        double scale = place ? place->size[axis] / fmax(whole[axis], 1) : METRES_IN_UNIT;
        region->low[axis] = origin + corner[axis] * scale;
        region->high[axis] = region->low[axis] + (place && !whole[axis] ? 1 : size[axis]) * scale;
    }
}

/* What one unit from the content's origin measures is how all its regions are moved. */
static void set_mover(struct described_group *group, const char *id,
                      const struct spatial_region *bounds, const struct object_place *place)
{
    struct described_region unit = {.wire = {.cuboid_dx = 1, .cuboid_dy = 1, .cuboid_dz = 1}};
    measure(&unit, bounds, place);
    group->mover = id;
    for (size_t axis = 0; axis < 3; axis++) {
        group->origin[axis] = unit.low[axis];
        group->scale[axis] = unit.high[axis] - unit.low[axis];
    }
}

void infer_regions(struct inference *inference, size_t entry_point, uint8_t group,
                   const struct object_place *place)
{
    struct service_document *document = inference->document;
    for (size_t i = 0; i < document->region_count; i++)
        if (document->regions[i].group == group)
            return;
    int mover = mover_of(inference, entry_point);
    struct content content = read_content(inference, inference->tracks[entry_point], mover);
    if (mover >= 0)
        set_mover(&document->groups[group], inference->ids[mover], &content.bounds, place);
    else if (!place && !content.count && !content.bounds.cuboid_dx)
        return;
    if (mover >= 0 || !content.count || document->region_count + content.count > MOST_REGIONS ||
        ids_repeat(&content)) {
        content.regions = &content.bounds;
        content.count = 1;
    }

    struct described_region *regions =
        inference_take(inference, document->region_count + content.count, sizeof *regions);
    if (!regions)
        return;
    for (size_t i = 0; i < document->region_count; i++)
        regions[i] = document->regions[i];
    document->regions = regions;
    for (size_t i = 0; i < content.count; i++) {
        struct described_region *region = &regions[document->region_count++];
        *region = (struct described_region){.line = place ? place->line : 0,
                                            .group = group,
                                            .end = MMT_NEVER,
                                            .in_metres = place != NULL,
                                            .wire = content.regions[i]};
        measure(region, &content.bounds, place);
    }
}

/* Unplaced content keeps its own numbers on the wire, unless it shares a scene in metres. */
int settle_regions(struct inference *inference)
{
    struct service_document *document = inference->document;
    bool has_metres = false;
    for (size_t i = 0; i < document->region_count; i++)
        has_metres |= document->regions[i].in_metres;
    for (size_t i = 0; i < document->region_count; i++) {
        struct described_region *region = &document->regions[i];
        region->in_metres |= has_metres && !region->line;
        document->groups[region->group].in_metres = region->in_metres;
    }
    return document->region_count ? document_settle_regions(document, inference->error) : MMT_OK;
}
