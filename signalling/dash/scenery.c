/* Views and viewing spaces (T/AI 109.1 9.2.3.5 to 9.2.3.7), and objects (T/AI 128.1 9.5.6). */
#include "common/boxes/point_cloud.h"
#include "common/boxes/viewing_spaces.h"
#include "common/metadata/camera.h"
#include "signalling/dash/offer.h"

enum {
    CUBOID,
    SPHEROID,
    HALFSPACE,
};

static void set_lens(struct element camera, const struct camera_intrinsics *lens)
{
    element_set_number(camera, "cameraType", lens->camera_type);
    if (lens->camera_type == CAMERA_EQUIRECTANGULAR) {
        element_set_number(camera, "erp_horizontal_fov", lens->erp_horizontal_fov);
        element_set_number(camera, "erp_vertical_fov", lens->erp_vertical_fov);
    } else if (lens->camera_type == CAMERA_PERSPECTIVE) {
        element_set_number(camera, "perspective_horizontal_fov", lens->perspective_horizontal_fov);
        element_set_real(camera, "perspective_aspect_ratio", lens->perspective_aspect_ratio);
    } else if (lens->camera_type == CAMERA_ORTHOGRAPHIC) {
        element_set_real(camera, "ortho_aspect_ratio", lens->ortho_aspect_ratio);
        element_set_real(camera, "ortho_horizontal_size", lens->ortho_horizontal_size);
    }
    if (!lens->camera_depth_present)
        return;
    element_set_real(camera, "clipping_near_plan", lens->camera_near_depth / CAMERA_UNITS_IN_METRE);
    element_set_real(camera, "clipping_far_plane", lens->camera_far_depth / CAMERA_UNITS_IN_METRE);
}

/* The names are spelt as in the clause. */
static void add_view(struct element descriptor, const struct view_info *view)
{
    const struct camera_extrinsics *place = &view->extrinsics;
    struct element element = element_add(descriptor, "V3Cview");
    element_set_number(element, "viewId", view->view_id);
    element_set_number(element, "viewGroupId", view->view_group_id);
    element_set_flag(element, "is_basic_View", view->basic_view_flag);
    struct buffer tracks = {0};
    for (size_t i = 0; i < view->num_v3c_tracks; i++)
        words_add(&tracks, "%u", view->v3c_track_id[i]);
    element_set_words(element, "v3cTrackIds", &tracks);

    struct element camera = element_add(element, "cameralParameter");
    element_set_number(camera, "cameraId", view->intrinsics.camera_id);
    element_set_axes(camera, "camera_pos_", place->camera_pos_x, place->camera_pos_y,
                     place->camera_pos_z);
    element_set_real(camera, "camera_quat_x", place->camera_quat_x / QUATERNION_ONE);
    element_set_real(camera, "camera_quat_y", place->camera_quat_y / QUATERNION_ONE);
    element_set_real(camera, "camera_quat_z", place->camera_quat_z / QUATERNION_ONE);
    set_lens(camera, &view->intrinsics);
}

static void add_views(struct element set, const struct views *all)
{
    if (!all || !all->num_views)
        return;
    struct element descriptor = element_add_descriptor(set, V3C_VIEWS);
    for (size_t i = 0; i < all->num_views; i++)
        add_view(descriptor, &all->views[i]);
}

static void add_directions(struct element primitive, const struct space_shape *shape,
                           const struct primitive_shape *part)
{
    struct element limits = element_add(primitive, "DirectionConstrain");
    if (!shape->camera_inferred_flag)
        element_set_axes(limits, "direction_center_", part->viewing_direction_center_x,
                         part->viewing_direction_center_y, part->viewing_direction_center_z);
    element_set_number(limits, "direction_yaw_range", part->viewing_direction_yaw_range);
    element_set_number(limits, "direction_pitch_range", part->viewing_direction_pitch_range);
    if (shape->guard_band_present_flag)
        element_set_number(element_add(primitive, "rotation"), "guard_band_direction_size",
                           part->guard_band_direction_size);
}

static void add_primitive(struct element parent, const struct space_shape *shape,
                          const struct primitive_shape *part)
{
    unsigned type = shape->viewing_space_shape_type;
    struct element primitive = element_add(parent, "primitive");
    element_set_number(primitive, "shape_type", type);
    element_set_number(primitive, "operation_type", shape->primitive_shape_operation);
    if (shape->camera_inferred_flag)
        element_set_number(primitive, "view_id", part->view_id);
    else if (type == CUBOID || type == SPHEROID)
        element_set_axes(primitive, "center_", part->center_x, part->center_y, part->center_z);
    if (type == CUBOID) {
        element_set_axes(primitive, "size_", part->size_x, part->size_y, part->size_z);
    } else if (type == SPHEROID) {
        element_set_axes(primitive, "radius_", part->radius_x, part->radius_y, part->radius_z);
    } else if (type == HALFSPACE) {
        element_set_axes(primitive, "normal_", part->normal_x, part->normal_y, part->normal_z);
        element_set_number(primitive, "size", part->distance);
    }
    if (shape->guard_band_present_flag)
        element_set_number(primitive, "guard_band", part->guard_band_size);
    add_directions(primitive, shape, part);
}

static void add_space(struct element descriptor, const struct handled_space *space)
{
    struct element vs = element_add(descriptor, "vs");
    element_set_number(vs, "ViewingSpaceid", space->viewing_space_id);
    for (size_t i = 0; i < space->num_shape_space; i++) {
        const struct space_shape *shape = &space->shapes[i];
        struct element element = element_add(vs, "struct");
        element_set_number(element, "shape_operation", shape->operation_type);
        for (size_t j = 0; j < shape->num_primitive_shape; j++)
            add_primitive(element, shape, &shape->primitives[j]);
    }
}

static void add_handling(struct element descriptor, const struct handled_space *space)
{
    for (size_t i = 0; i < space->num_handling_options; i++) {
        const struct space_handling *option = &space->options[i];
        struct element vwph = element_add(descriptor, "vwph");
        element_set_number(vwph, "spaceid", space->viewing_space_id);
        element_set_number(vwph, "deviceclass", option->handling_device_class);
        element_set_number(vwph, "applicationclass", option->handling_application_class);
        element_set_number(vwph, "handlingmethod", option->handling_method);
    }
}

static void add_spaces(struct element set, enum dash_scheme_name scheme,
                       const struct handled_spaces *all)
{
    if (!all || !all->num_viewing_space)
        return;
    struct element descriptor = element_add_descriptor(set, scheme);
    for (size_t i = 0; i < all->num_viewing_space; i++)
        (scheme == V3C_SPACES ? add_space : add_handling)(descriptor, &all->spaces[i]);
}

static void add_objects(struct element set, const struct object_list *all)
{
    if (!all || !all->num_objects)
        return;
    struct element apob = element_add(element_add_descriptor(set, AVS_OBJECTS), "apob");
    for (size_t i = 0; i < all->num_objects; i++) {
        const struct object_info *info = &all->objects[i];
        const struct spatial_region *region = &info->region;
        struct element object = element_add(apob, "object");
        element_set_number(object, "info_id", info->object_info_id);
        element_set_text(object, "oid", info->object_oid);
        element_set_text(object, "label", info->object_label);
        if (info->object_spatial_info_flag)
            element_set_axes(object, "", region->x, region->y, region->z);
        element_set_axes(object, "d", region->cuboid_dx, region->cuboid_dy, region->cuboid_dz);
        struct buffer slices = {0};
        words_add_numbers(&slices, info->slices.slice_id, info->slices.num_slices);
        element_set_words(object, "sliceIds", &slices);
    }
}

void scenery_add(struct element set, struct offer *offer, size_t index)
{
    struct cursor trak = cursor_over(track_boxes(offer->tracks[index]));
    const struct handled_spaces *spaces = offer_entry_box(offer, "vwsp", &box_vwsp);
    add_spaces(set, V3C_SPACES,
               spaces ? spaces : box_read_next(&trak, "vwsp", &box_vwsp, &offer->arena));
    /* The entries of timed metadata have these boxes too, for what then changes. */
    if (mmt_track_handler(offer->tracks[index]) != VOLUMETRIC_HANDLER)
        return;
    add_spaces(set, V3C_HANDLING, offer_entry_box(offer, "vshd", &box_vshd));
    add_views(set, offer_entry_box(offer, "vpvw", &box_vpvw));
    add_objects(set, offer_entry_box(offer, "objt", &box_objt));
}
