#include "common/boxes/viewports.h"

#include "common/boxes/describe.h"

/* clang-format off */

const struct syntax entry_6vpt = PLAIN_SAMPLE_ENTRY("viewport_info_sample_entry");
const struct syntax entry_avpt = PLAIN_SAMPLE_ENTRY("avspcc_viewport_info_sample_entry");

#define SELF struct viewport_configuration
static const struct syntax static_camera_syntax = SYNTAX("static_camera",
    FLAG(dynamic_int_camera_flag),
    FLAG(dynamic_ext_camera_flag),
    RESERVED_ZEROS(6),
    IF(NOT(FIELD(dynamic_int_camera_flag)),
        NESTED(intrinsics, &camera_intrinsics_syntax)),
    IF(NOT(FIELD(dynamic_ext_camera_flag)),
        NESTED(extrinsics, &camera_extrinsics_syntax)));

/* The text has the flag after the description, which would then not start on a byte. */
const struct syntax box_6vpc = SYNTAX("viewport_info_configuration_box", FULL,
    UINT(viewport_type, 7, DEFAULT(0)),
    FLAG(camera_info_flag),
    STRING(viewport_description),
    IF(FIELD(camera_info_flag),
        SAME(&static_camera_syntax)),
    ELSE(
        UINT(camera_id, 8)));

const struct syntax box_avpc = SYNTAX("avspcc_viewport_info_configuration_box", FULL,
    UINT(viewport_type, 8, DEFAULT(0)),
    STRING(viewport_description),
    SAME(&static_camera_syntax));
#undef SELF

/* The two formats differ in their last two flags, and in the lists that these announce. */
#define SELF struct timed_viewport
#define VIEWPORT(third_flag, fourth_flag, ...) SYNTAX("viewport", \
    UINT(viewport_id, 7, DEFAULT(0)), \
    FLAG(viewport_cancel_flag), \
    IF(NOT(FIELD(viewport_cancel_flag)), \
        FLAG(camera_extrinsic_flag), \
        FLAG(camera_intrinsic_flag), \
        FLAG(third_flag), \
        FLAG(fourth_flag), \
        RESERVED_ZEROS(4), \
        IF(FIELD(camera_extrinsic_flag), \
            FLAG(center_view_flag), \
            RESERVED_ZEROS(6), \
            IF(FIELD(center_view_flag), \
                RESERVED_ZEROS(1)), \
            ELSE( \
                FLAG(left_view_flag)), \
            NESTED(extrinsics, &camera_extrinsics_syntax)), \
        IF(FIELD(camera_intrinsic_flag), \
            NESTED(intrinsics, &camera_intrinsics_syntax)), \
        __VA_ARGS__))

static const struct syntax v3c_viewport_syntax = VIEWPORT(view_info_flag, freeview_camera_info_flag,
    IF(FIELD(view_info_flag),
        COUNTED_NUMBERS(view_id, num_views, 8, 16)),
    IF(FIELD(freeview_camera_info_flag),
        COUNTED_NUMBERS(freeview_camera_id, num_freeview_cameras, 8, 16)));

static const struct syntax avs_viewport_syntax = VIEWPORT(slice_info_flag, object_flag,
    IF(FIELD(slice_info_flag),
        COUNTED_NUMBERS(slice_id, num_slices, 8, 16)),
    IF(FIELD(object_flag),
        COUNTED_NUMBERS(ref_object_info_id, num_objects, 16, 16)));
#undef SELF

#define SELF struct viewport_sample
const struct syntax sample_6vpt = SYNTAX("viewport_info_sample",
    COUNTED(viewports, num_viewports, 8, "viewport", &v3c_viewport_syntax));

const struct syntax sample_avpt = SYNTAX("avspcc_viewport_info_sample",
    COUNTED(viewports, num_viewports, 8, "viewport", &avs_viewport_syntax));
#undef SELF
