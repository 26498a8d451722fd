#include "signalling/model/scene.h"

#include "signalling/model/description.h"

static void place_on_sphere(struct scene *scene, struct scene_asset *asset,
                            const mmt_description *description)
{
    size_t first = scene->regions.size / sizeof(struct prepared_region);
    struct prepared_region *regions =
        buffer_try_extend(&scene->regions, description->coverage_count * sizeof *regions);
    if (!regions)
        return;
    for (size_t i = 0; i < description->coverage_count; i++)
        region_prepare_public(&regions[i], &description->coverage[i]);
    asset->placement = PLACED_ON_SPHERE;
    asset->first_region = first;
    asset->region_count = description->coverage_count;
}

static void place(struct scene *scene, struct scene_asset *asset,
                  const mmt_description *description)
{
    const double *position = description->camera_position;
    if (description->camera >= 0) {
        asset->placement = PLACED_AT_CAMERA;
        asset->camera = description->camera;
        asset->position = (struct vector){position[0], position[1], position[2]};
    } else if (description->coverage_count) {
        place_on_sphere(scene, asset, description);
    } else {
        asset->placement = PLACED_IN_SPACE;
        asset->group = (uint8_t)description->group;
    }
}

/* Returns its own selection level among its equivalents. */
static uint8_t relate(struct scene *scene, size_t index, const mmt_description *description,
                      const uint16_t *packet_ids)
{
    uint8_t level = 0;
    for (size_t i = 0; i < description->relation_count; i++) {
        const mmt_relation *relation = &description->relations[i];
        size_t other = 0;
        while (other < scene->count && packet_ids[other] != relation->packet_id)
            other++;
        if (other == scene->count)
            continue;
        if (relation->type == MMT_RELATION_DEPENDENCY || relation->type == MMT_RELATION_LIBRARY)
            set_add(&scene->assets[index].needs, other);
        if (relation->type == MMT_RELATION_EQUIVALENCE && scene->assets[index].placement &&
            scene->assets[other].placement) {
            set_add(&scene->assets[index].equivalents, other);
            set_add(&scene->assets[other].equivalents, index);
            level = relation->own_level;
        }
    }
    return level;
}

/* Warshall's transitive closure, of both relations. */
static void close_relations(struct scene *scene)
{
    for (size_t via = 0; via < scene->count; via++) {
        for (struct scene_asset *asset = scene->assets; asset < scene->assets + scene->count;
             asset++) {
            if (set_has(&asset->needs, via))
                set_add_all(&asset->needs, &scene->assets[via].needs);
            if (set_has(&asset->equivalents, via))
                set_add_all(&asset->equivalents, &scene->assets[via].equivalents);
        }
    }
}

/* The components of one quality of an object share a selection level, and must rank alike. */
static uint64_t rate_of_quality(const struct scene *scene, const uint8_t *levels, size_t index)
{
    const struct scene_asset *asset = &scene->assets[index];
    uint64_t rate = asset->bit_rate;
    for (size_t i = 0; asset->placement == PLACED_IN_SPACE && i < scene->count; i++) {
        const struct scene_asset *other = &scene->assets[i];
        if (other->placement == PLACED_IN_SPACE && other->group == asset->group &&
            other->last_step && levels[i] == levels[index] && !set_has(&asset->equivalents, i))
            rate += other->bit_rate;
    }
    return rate;
}

/* The higher rate is the better quality; where that does not tell, the lower selection level. */
static void rank_equivalents(struct scene *scene, const uint8_t *levels)
{
    uint64_t rates[MMT_MAX_ASSETS];
    for (size_t i = 0; i < scene->count; i++)
        for (size_t j = 0; j < scene->count; j++)
            scene->assets[i].last_step += j != i && set_has(&scene->assets[i].equivalents, j);
    for (size_t i = 0; i < scene->count; i++)
        rates[i] = rate_of_quality(scene, levels, i);
    for (size_t i = 0; i < scene->count; i++) {
        for (size_t j = 0; j < scene->count; j++) {
            bool better = rates[j] != rates[i]     ? rates[j] > rates[i]
                          : levels[j] != levels[i] ? levels[j] < levels[i]
                                                   : j < i;
            scene->assets[i].step += better && set_has(&scene->assets[i].equivalents, j);
        }
    }
}

/* The one that the service names, or else the lowest (T/AI 109.1 8.3.2.2). */
static int64_t initial_viewpoint(const mmt_description *descriptions, size_t count)
{
    int64_t lowest = NO_VIEWPOINT;
    for (const mmt_description *each = descriptions; each < descriptions + count; each++) {
        if (each->viewpoint_is_initial)
            return each->viewpoint;
        if (each->has_viewpoint && (lowest == NO_VIEWPOINT || each->viewpoint < lowest))
            lowest = each->viewpoint;
    }
    return lowest;
}

bool scene_switch(struct scene *scene, int64_t viewpoint)
{
    for (size_t i = 0; viewpoint != NO_VIEWPOINT && i < scene->count; i++) {
        if (scene->assets[i].viewpoint == viewpoint) {
            scene->viewpoint = viewpoint;
            return true;
        }
    }
    return false;
}

void scene_build(struct scene *scene, const mmt_description *descriptions,
                 const uint16_t *packet_ids, size_t count)
{
    buffer_clear(&scene->regions);
    buffer_clear(&scene->boxes);
    memset(scene->has, 0, sizeof scene->has);
    scene->base = (struct asset_set){{0}};
    scene->count = count;
    scene->viewpoint = initial_viewpoint(descriptions, count);
    for (size_t i = 0; i < count; i++) {
        struct scene_asset *asset = &scene->assets[i];
        *asset = (struct scene_asset){.bit_rate = descriptions[i].bit_rate};
        asset->viewpoint = descriptions[i].has_viewpoint ? descriptions[i].viewpoint : NO_VIEWPOINT;
        set_add(&asset->needs, i);
        set_add(&asset->equivalents, i);
        if (asset_has_place(descriptions, count, i))
            place(scene, asset, &descriptions[i]);
        else if (asset_is_selectable(descriptions, count, i))
            asset->placement = PLACED_AT_VIEWPOINT;
        if (asset->placement == PLACED_NOWHERE)
            set_add(&scene->base, i);
        scene->has[asset->placement] = true;
    }
    uint8_t levels[MMT_MAX_ASSETS] = {0};
    for (size_t i = 0; i < count; i++)
        levels[i] = relate(scene, i, &descriptions[i], packet_ids);
    close_relations(scene);
    rank_equivalents(scene, levels);
}

mmt_cuboid cuboid_of_wire(const struct spatial_region *region)
{
    return (mmt_cuboid){region->region_id,
                        {region->x, region->y, region->z},
                        {region->cuboid_dx, region->cuboid_dy, region->cuboid_dz}};
}

struct scene_box box_of_cuboid(const mmt_cuboid *cuboid, const struct scene_mapping *mapping)
{
    static const struct scene_mapping millimetres = {.metres_per_unit = 0.001F};
    if (!mapping || !(mapping->metres_per_unit > 0) ||
        !isfinite(mapping->metres_per_unit + mapping->origin_x + mapping->origin_y +
                  mapping->origin_z))
        mapping = &millimetres;
    struct vector origin = {cuboid->origin[0], cuboid->origin[1], cuboid->origin[2]};
    struct vector size = {cuboid->size[0], cuboid->size[1], cuboid->size[2]};
    struct vector low =
        vector_add((struct vector){mapping->origin_x, mapping->origin_y, mapping->origin_z},
                   vector_scale(origin, mapping->metres_per_unit));
    return (struct scene_box){
        .low = low, .high = vector_add(low, vector_scale(size, mapping->metres_per_unit))};
}

void scene_add_box(struct scene *scene, uint8_t group, const mmt_cuboid *cuboid,
                   const struct scene_mapping *mapping)
{
    struct scene_box *box = buffer_try_extend(&scene->boxes, sizeof *box);
    if (box) {
        *box = box_of_cuboid(cuboid, mapping);
        box->group = group;
    }
}

void scene_free(struct scene *scene)
{
    buffer_free(&scene->regions);
    buffer_free(&scene->boxes);
}
