#include "signalling/model/description.h"

#include "common/metadata/viewpoint.h"
#include "common/text/utf8.h"
#include "signalling/base/descriptors.h"
#include "signalling/omaf/descriptors.h"
#include "signalling/private/delivery.h"
#include "signalling/private/viewpoint.h"
#include "signalling/smt/panoramic.h"
#include "signalling/smt/volumetric.h"

#define FIND(type) SYNTAX_FIND(type, asset->descriptors, asset->descriptor_count)

const mmt_description plain_description = {.volumetric_type = -1, .group = -1, .camera = -1};

const struct general_location *asset_location(const struct mp_asset *asset)
{
    for (size_t i = 0; i < asset->location_count; i++)
        if (asset->locations[i].location_type <= LOCATION_IPV6)
            return &asset->locations[i];
    return NULL;
}

static void set_view(mmt_description *description, const struct projection_format *projection,
                     const struct initial_orientation *initial)
{
    static const enum mmt_projection by_type[] = {MMT_PROJECTION_EQUIRECTANGULAR,
                                                  MMT_PROJECTION_CUBEMAP};
    uint8_t type = projection->projection_type;
    mmt_sphere_region centre = region_of_wire(&initial->centre, 0);
    description->projection = type < COUNT_OF(by_type) ? by_type[type] : MMT_PROJECTION_OTHER;
    description->initial_orientation =
        (mmt_pose){.azimuth = centre.azimuth, .elevation = centre.elevation, .tilt = centre.tilt};
}

static bool read_smt_view(mmt_description *description, const struct vr_information_descriptor *vr,
                          struct arena *arena)
{
    mmt_sphere_region *coverage = arena_take(arena, 1, sizeof *coverage);
    if (!coverage)
        return false;
    set_view(description, &vr->projection, &vr->initial_orientation);
    *coverage = region_of_wire(&vr->coverage, SPHERE_SHAPE_AZIMUTH_ELEVATION);
    description->coverage = coverage;
    description->coverage_count = 1;

    description->has_head_limits = vr->three_dof_plus_flag;
    const int millimetres[3][2] = {
        {-vr->hxmin, vr->hxmax}, {-vr->hymin, vr->hymax}, {-vr->hzmin, vr->hzmax}};
    for (int axis = 0; axis < 3; axis++) {
        description->head_min[axis] = millimetres[axis][0] / 1000.0;
        description->head_max[axis] = millimetres[axis][1] / 1000.0;
    }
    return true;
}

static void rank(mmt_description *description, const struct quality_ranking *ranking)
{
    for (size_t i = 0; i < ranking->num_regions; i++) {
        uint8_t quality = ranking->regions[i].quality_ranking;
        if (quality && (!description->quality || quality < description->quality))
            description->quality = quality;
    }
}

static void read_viewing_space(mmt_description *description, const struct viewing_space *space)
{
    if (space->viewing_space_shape_type != VIEWING_SPACE_CUBOID || !space->distance_scale)
        return;
    const int32_t limits[3][2] = {
        {space->x_min, space->x_max}, {space->y_min, space->y_max}, {space->z_min, space->z_max}};
    description->has_head_limits = true;
    for (int axis = 0; axis < 3; axis++) {
        description->head_min[axis] = limits[axis][0] / (100.0 * space->distance_scale);
        description->head_max[axis] = limits[axis][1] / (100.0 * space->distance_scale);
    }
}

static bool read_packing(mmt_description *description, const struct region_wise_packing *wire,
                         struct arena *arena)
{
    double width = wire->proj_picture_width, height = wire->proj_picture_height;
    double across = wire->packed_picture_width, down = wire->packed_picture_height;
    if (!wire->num_regions || width * height * across * down == 0)
        return true;
    mmt_packed_region *regions = arena_take(arena, 2 * wire->num_regions, sizeof *regions);
    if (!regions)
        return false;
    size_t count = 0;
    for (const struct packed_region *at = wire->regions; at < wire->regions + wire->num_regions;
         at++) {
        if (at->packing_type != 0)
            continue;
        regions[count++] = (mmt_packed_region){
            {at->packed_reg_left / across, at->packed_reg_top / down, at->packed_reg_width / across,
             at->packed_reg_height / down},
            {at->proj_reg_left / width, at->proj_reg_top / height, at->proj_reg_width / width,
             at->proj_reg_height / height},
            at->transform_type,
        };
        bool stacked = description->stereo == MMT_STEREO_TOP_BOTTOM;
        if (wire->constituent_picture_matching_flag &&
            (stacked || description->stereo == MMT_STEREO_SIDE_BY_SIDE)) {
            regions[count] = regions[count - 1];
            regions[count].packed[stacked] += 0.5;
            regions[count++].projected[stacked] += 0.5;
        }
    }
    description->packing = regions;
    description->packing_count = count;
    return true;
}

/* OMAF's coverage can have several regions and either shape, so it wins over SMT's. */
static bool read_omaf_view(mmt_description *description,
                           const struct omaf_vr_information_descriptor *vr, struct arena *arena)
{
    const struct content_coverage *wire = &vr->content_coverage;
    set_view(description, &vr->projection, &vr->initial_orientation);
    rank(description, vr->srqr_flag ? &vr->sphere_quality_ranking : &vr->picture_quality_ranking);
    description->rearranged = packing_rearranges(&vr->region_wise_packing);
    if (vr->viewingspace_info_flag && !description->has_head_limits)
        read_viewing_space(description, &vr->viewing_space);
    if (!wire->num_regions)
        return true;
    mmt_sphere_region *coverage = arena_take(arena, wire->num_regions, sizeof *coverage);
    if (!coverage)
        return false;
    for (size_t i = 0; i < wire->num_regions; i++)
        coverage[i] = region_of_wire(&wire->regions[i].sphere_region, wire->coverage_shape_type);
    description->coverage = coverage;
    description->coverage_count = wire->num_regions;
    return true;
}

/* Filled twice: first to count, with no room, and then for real. */
struct relation_list {
    const struct mp_table *table;
    mmt_relation *relations;
    size_t count;
};

static void relate(struct relation_list *list, const struct asset_id *other, mmt_relation relation)
{
    relation.packet_id = -1;
    for (size_t i = 0; list->relations && i < list->table->number_of_assets; i++) {
        const struct mp_asset *asset = &list->table->assets[i];
        const struct general_location *location = asset_location(asset);
        if (location && asset_id_equal(&asset->asset_id, other))
            relation.packet_id = location->packet_id;
    }
    if (list->relations)
        list->relations[list->count] = relation;
    list->count++;
}

static void relate_all(struct relation_list *list, enum mmt_relation_type type, uint8_t level,
                       const struct asset_id *others, size_t count)
{
    for (size_t i = 0; i < count; i++)
        relate(list, &others[i], (mmt_relation){type, 0, level, level});
}

static void relate_ranked(struct relation_list *list, enum mmt_relation_type type, uint8_t level,
                          const struct ranked_asset *others, size_t count)
{
    for (size_t i = 0; i < count; i++)
        relate(list, &others[i].asset_id,
               (mmt_relation){type, 0, level, others[i].selection_level});
}

/* A service in both dialects gives each dependency twice. */
static bool smt_lists_dependency(const struct mp_asset *asset, const struct asset_id *other)
{
    const struct asset_relationship_information_descriptor *smt =
        FIND(asset_relationship_information_descriptor);
    for (size_t i = 0; smt && i < smt->num_dependencies; i++)
        if (asset_id_equal(&smt->dependencies[i], other))
            return true;
    return false;
}

static void list_relations(struct relation_list *list, mmt_description *description,
                           const struct mp_asset *asset)
{
    for (size_t i = 0; i < asset->descriptor_count; i++) {
        const struct dependency_descriptor *base =
            SYNTAX_BODY_OF(dependency_descriptor, &asset->descriptors[i]);
        const struct asset_relationship_information_descriptor *smt =
            SYNTAX_BODY_OF(asset_relationship_information_descriptor, &asset->descriptors[i]);
        for (size_t j = 0; base && j < base->num_dependencies; j++)
            if (!smt_lists_dependency(asset, &base->dependencies[j]))
                relate_all(list, MMT_RELATION_DEPENDENCY, 0, &base->dependencies[j], 1);
        if (!smt)
            continue;
        if (smt->composition_flag && smt->asset_group_id_flag)
            description->group = smt->asset_group_id;
        relate_all(list, MMT_RELATION_DEPENDENCY, 0, smt->dependencies, smt->num_dependencies);
        relate_all(list, MMT_RELATION_COMPOSITION, 0, smt->compositions, smt->num_compositions);
        relate_ranked(list, MMT_RELATION_EQUIVALENCE, smt->equivalence_selection_level,
                      smt->equivalences, smt->num_equivalences);
        relate_ranked(list, MMT_RELATION_SIMILARITY, smt->similarity_selection_level,
                      smt->similarities, smt->num_similarities);
        relate_all(list, MMT_RELATION_COMBINED_QUALITY, smt->combine_quality_ranking,
                   smt->combine_assets, smt->num_combine_assets);
        relate_all(list, MMT_RELATION_LIBRARY, 0, smt->libraries, smt->num_libraries);
    }
}

static bool read_relations(mmt_description *description, const struct mp_asset *asset,
                           const struct mp_table *table, struct arena *arena)
{
    struct relation_list list = {.table = table};
    list_relations(&list, description, asset);
    if (!list.count)
        return true;
    list.relations = arena_take(arena, list.count, sizeof *list.relations);
    if (!list.relations)
        return false;
    list.count = 0;
    list_relations(&list, description, asset);
    description->relations = list.relations;
    description->relation_count = list.count;
    return true;
}

static void read_camera(mmt_description *description,
                        const struct avs_freeview_camera_descriptor *camera)
{
    const float position[3] = {camera->camera_pos_x, camera->camera_pos_y, camera->camera_pos_z};
    description->camera = camera->camera_id;
    description->camera_is_virtual = camera->virtual_flag;
    for (int axis = 0; axis < 3; axis++)
        description->camera_position[axis] = isfinite(position[axis]) ? position[axis] : 0;
}

static bool read_viewpoint(mmt_description *description, const struct viewpoint_descriptor *given,
                           struct arena *arena)
{
    const int32_t position[3] = {given->position.x, given->position.y, given->position.z};
    struct bytes label = {given->viewpoint_label.data, utf8_valid_size(given->viewpoint_label)};
    description->has_viewpoint = true;
    description->viewpoint_is_initial = given->initial_viewpoint_flag;
    description->viewpoint = given->viewpoint_id;
    for (int axis = 0; axis < 3; axis++)
        description->viewpoint_position[axis] = position[axis] / VIEWPOINT_UNITS_IN_METRE;
    description->viewpoint_label = arena_copy(arena, label);
    return description->viewpoint_label != NULL;
}

bool describe_asset(mmt_description *description, const struct mp_asset *asset,
                    const struct mp_table *table, struct arena *arena)
{
    const struct vr_information_descriptor *smt = FIND(vr_information_descriptor);
    const struct omaf_vr_information_descriptor *omaf = FIND(omaf_vr_information_descriptor);
    const struct stereo_video_descriptor *stereo = FIND(stereo_video_descriptor);
    const struct volumetric_media_descriptor *volumetric = FIND(volumetric_media_descriptor);
    const struct avs_freeview_camera_descriptor *camera = FIND(avs_freeview_camera_descriptor);
    const struct delivery_descriptor *delivery = FIND(delivery_descriptor);
    const struct viewpoint_descriptor *viewpoint = FIND(viewpoint_descriptor);

    *description = plain_description;
    if (delivery) {
        description->on_demand = delivery->on_demand_flag;
        description->bit_rate = delivery->kilobit_rate * UINT64_C(1000);
    }
    if (FIND(vr_fisheye_information_descriptor))
        description->projection = MMT_PROJECTION_FISHEYE;
    if (stereo)
        description->stereo = stereo_of_box(&stereo->stereo);
    if (volumetric)
        description->volumetric_type = volumetric->data_type;
    if (camera)
        read_camera(description, camera);
    return (!smt || read_smt_view(description, smt, arena)) &&
           (!omaf || read_omaf_view(description, omaf, arena)) &&
           (!omaf || read_packing(description, &omaf->region_wise_packing, arena)) &&
           (!viewpoint || read_viewpoint(description, viewpoint, arena)) &&
           read_relations(description, asset, table, arena);
}

bool region_equal(const mmt_sphere_region *a, const mmt_sphere_region *b)
{
    return a->shape == b->shape && a->azimuth == b->azimuth && a->elevation == b->elevation &&
           a->tilt == b->tilt && a->azimuth_range == b->azimuth_range &&
           a->elevation_range == b->elevation_range;
}

static bool is_tile(const mmt_description *description)
{
    for (size_t i = 0; i < description->coverage_count; i++)
        if (region_is_whole(&description->coverage[i]))
            return false;
    return description->coverage_count > 0;
}

bool viewpoints_differ(const mmt_description *a, const mmt_description *b)
{
    return a->has_viewpoint && b->has_viewpoint && a->viewpoint != b->viewpoint;
}

/* With no whole-sphere layer of its own, a tiled file uses its worst tiles as one. */
static bool is_background(const mmt_description *descriptions, size_t count, size_t index)
{
    uint8_t quality = descriptions[index].quality;
    bool has_better = false;
    for (size_t i = 0; i < count; i++) {
        if (viewpoints_differ(&descriptions[i], &descriptions[index]))
            continue;
        if (descriptions[i].quality > quality)
            return false;
        has_better |= is_tile(&descriptions[i]) && descriptions[i].quality &&
                      descriptions[i].quality < quality;
    }
    return has_better;
}

bool asset_has_place(const mmt_description *descriptions, size_t count, size_t index)
{
    const mmt_description *description = &descriptions[index];
    if (description->group >= 0 || description->camera >= 0)
        return true;
    return is_tile(description) && !is_background(descriptions, count, index);
}

bool asset_is_selectable(const mmt_description *descriptions, size_t count, size_t index)
{
    for (size_t i = 0; i < count; i++)
        if (viewpoints_differ(&descriptions[i], &descriptions[index]))
            return true;
    return asset_has_place(descriptions, count, index);
}
