#include "tools/cli/state_json.h"

#include "common/text/utf8.h"
#include "common/time/time.h"
#include "tools/cli/describe.h"

static json_object *add_object(json_object *array)
{
    return json_append(array, json_object_new_object());
}

static void put_region(json_object *object, const mmt_sphere_region *region)
{
    json_put_count(object, "shape_type", region->shape);
    json_put_real(object, "azimuth", region->azimuth);
    json_put_real(object, "elevation", region->elevation);
    json_put_real(object, "tilt", region->tilt);
    json_put_real(object, "azimuth_range", region->azimuth_range);
    json_put_real(object, "elevation_range", region->elevation_range);
}

static void put_point(json_object *object, const char *key, const double point[3])
{
    json_object *axes = json_put(object, key, json_object_new_object());
    json_put_real(axes, "x", point[0]);
    json_put_real(axes, "y", point[1]);
    json_put_real(axes, "z", point[2]);
}

static void put_view(json_object *object, const mmt_description *description)
{
    json_put_text(object, "projection", projection_name(description->projection));
    json_object *initial = json_put(object, "initial_orientation", json_object_new_object());
    json_put_real(initial, "azimuth", description->initial_orientation.azimuth);
    json_put_real(initial, "elevation", description->initial_orientation.elevation);
    json_put_real(initial, "tilt", description->initial_orientation.tilt);
    json_object *coverage = json_put(object, "coverage", json_object_new_array());
    for (size_t i = 0; i < description->coverage_count; i++)
        put_region(add_object(coverage), &description->coverage[i]);
    if (description->quality)
        json_put_count(object, "quality_ranking", description->quality);
    if (description->rearranged)
        json_put(object, "rearranged", json_object_new_boolean(true));
    if (description->has_head_limits) {
        put_point(object, "head_min", description->head_min);
        put_point(object, "head_max", description->head_max);
    }
}

static void put_relations(json_object *object, const mmt_description *description)
{
    static const char *const names[] = {"dependency", "composition",      "equivalence",
                                        "similarity", "combined_quality", "library"};
    json_object *relations = json_put(object, "relations", json_object_new_array());
    for (size_t i = 0; i < description->relation_count; i++) {
        const mmt_relation *relation = &description->relations[i];
        json_object *entry = add_object(relations);
        json_put_text(entry, "type", names[relation->type]);
        json_put(entry, "packet_id",
                 relation->packet_id < 0 ? NULL : json_object_new_int(relation->packet_id));
        json_put_count(entry, "own_level", relation->own_level);
        json_put_count(entry, "other_level", relation->other_level);
    }
}

static void put_description(json_object *object, const mmt_description *description)
{
    if (description->projection)
        put_view(object, description);
    if (description->projection || description->stereo)
        json_put_text(object, "stereo", stereo_name(description->stereo));
    if (description->bit_rate || description->on_demand) {
        json_put_count(object, "bit_rate", description->bit_rate);
        json_put(object, "on_demand", json_object_new_boolean(description->on_demand));
    }
    if (description->volumetric_type >= 0)
        json_put_count(object, "data_type", (uint64_t)description->volumetric_type);
    if (description->group >= 0)
        json_put_count(object, "asset_group_id", (uint64_t)description->group);
    if (description->relation_count)
        put_relations(object, description);
    if (description->has_viewpoint) {
        json_put_count(object, "viewpoint_id", description->viewpoint);
        json_put_text(object, "viewpoint_label", description->viewpoint_label);
        json_put(object, "viewpoint_is_initial",
                 json_object_new_boolean(description->viewpoint_is_initial));
        put_point(object, "viewpoint_position", description->viewpoint_position);
    }
    if (description->camera >= 0) {
        json_put_count(object, "camera_id", (uint64_t)description->camera);
        json_put(object, "camera_is_virtual",
                 json_object_new_boolean(description->camera_is_virtual));
        put_point(object, "camera_position", description->camera_position);
    }
}

void json_put_asset(json_object *object, const mmt_asset *asset)
{
    json_put_count(object, "packet_id", asset->packet_id);
    json_put_address(object, "flow", &asset->flow);
    json_put(object, "announced", json_object_new_boolean(asset->announced));
    if (asset->track)
        json_put_text(object, "track", phrase_of_track(asset->track).text);
    if (!asset->announced)
        return;
    struct buffer id = {0};
    utf8_put_repaired(&id, (struct bytes){asset->id, asset->id_size});
    json_put(object, "asset_id",
             json_object_new_string_len(id.size ? (const char *)id.data : "", (int)id.size));
    buffer_free(&id);
    json_put_text(object, "asset_type", phrase_of_fourcc(asset->type).text);
    if (asset->selectable)
        json_put(object, "selected", json_object_new_boolean(asset->selected));
    put_description(object, asset->description);
}

void json_put_group(json_object *object, uint8_t id, const mmt_asset_group *group)
{
    json_put_count(object, "asset_group_id", id);
    json_put(object, "announced", json_object_new_boolean(group != NULL));
    if (!group)
        return;
    json_put(object, "ready", json_object_new_boolean(group->ready));
    json_object *regions = json_put(object, "regions", json_object_new_array());
    for (size_t i = 0; i < group->region_count; i++) {
        const mmt_cuboid *cuboid = &group->regions[i];
        json_object *entry = add_object(regions);
        json_put_count(entry, "id", cuboid->id);
        put_point(entry, "origin",
                  (double[]){cuboid->origin[0], cuboid->origin[1], cuboid->origin[2]});
        put_point(entry, "size", (double[]){cuboid->size[0], cuboid->size[1], cuboid->size[2]});
    }
}

void json_put_text_place(json_object *object, const mmt_text_place *place)
{
    static const char *const anchors[] = {"sphere", "viewport", "roi"};
    json_put_text(object, "region_id", place->region_id);
    json_put_text(object, "anchor", anchors[place->anchor]);
    if (place->anchor == MMT_TEXT_ON_VIEWPORT) {
        json_put_real(object, "disparity_share", place->disparity_share);
        json_put_real(object, "disparity_pixels", place->disparity_pixels);
        return;
    }
    json_put_real(object, "depth", place->depth);
    if (place->anchor == MMT_TEXT_ON_ROI) {
        json_put_count(object, "roi_id", place->roi_id);
        return;
    }
    json_put_real(object, "azimuth", place->azimuth);
    json_put_real(object, "elevation", place->elevation);
    json_put_real(object, "tilt", place->tilt);
    json_put(object, "interpolate", json_object_new_boolean(place->interpolate));
}

void json_put_roi(json_object *object, const mmt_roi *roi)
{
    json_put_text(object, "description", roi->text);
    json_put_real(object, "start", seconds_of_time(roi->start));
    if (roi->end != MMT_NEVER)
        json_put_real(object, "end", seconds_of_time(roi->end));
    json_put(object, "exclusive", json_object_new_boolean(roi->exclusive));
    put_region(json_put(object, "region", json_object_new_object()), &roi->region);
}
