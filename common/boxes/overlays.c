#include "common/boxes/overlays.h"

#include "common/boxes/describe.h"

static uint64_t further_flag_count(const struct syntax_frame *frame)
{
    return frame->arguments[0] > 2 ? frame->arguments[0] - 2 : 0;
}

static uint64_t further_count(const struct syntax_frame *frame)
{
    const struct overlay *overlay = frame->value;
    uint64_t count = 0;
    for (size_t i = 0; i < overlay->further_flag_count; i++)
        count += (unsigned)__builtin_popcount(overlay->further_flags[i]);
    return count;
}

/* clang-format off */

#define SELF struct overlay_control
#define CONTROL_OF(...) SYNTAX("control", \
    FLAG(overlay_control_essential_flag), \
    LENGTH("byte_count", 15, __VA_ARGS__))
#define CONTROL(...) CONTROL_OF(AT_END(inherited), IF(NOT(FIELD(inherited)), __VA_ARGS__))

static const struct syntax plain_control = CONTROL_OF(REST_BYTES(data));

static const struct syntax viewport_relative_control = CONTROL(
    UINT(rect_left_percent, 16),
    UINT(rect_top_percent, 16),
    UINT(rect_width_percent, 16),
    UINT(rect_height_percent, 16),
    UINT(media_alignment, 5, RANGE(0, 18), DEFAULT(0)),
    FLAG(relative_disparity_flag),
    RESERVED_ZEROS(2),
    IF(FIELD(relative_disparity_flag),
        SINT(disparity_in_percent, 16, DEFAULT(0))),
    ELSE(
        SINT(disparity_in_pixels, 16, DEFAULT(0))));

static const struct syntax sphere_relative_omni_control = CONTROL(
    FLAG(region_indication_type),
    FLAG(timeline_change_flag),
    RESERVED_ZEROS(6),
    IF(FIELD(region_indication_type),
        INLINE(sphere_region, SPHERE_REGION(YES, YES))),
    ELSE(
        UINT(proj_picture_width, 32),
        UINT(proj_picture_height, 32),
        UINT(proj_reg_width, 32),
        UINT(proj_reg_height, 32),
        UINT(proj_reg_top, 32),
        UINT(proj_reg_left, 32)),
    UINT(region_depth_minus1, 16));

static const struct syntax sphere_relative_2d_control = CONTROL(
    INLINE(sphere_region, SPHERE_REGION(YES, YES)),
    FLAG(timeline_change_flag),
    RESERVED_ZEROS(7),
    SINT(overlay_rot_yaw, 32, DEGREES, DEFAULT(0)),
    SINT(overlay_rot_pitch, 32, DEGREES, DEFAULT(0)),
    SINT(overlay_rot_roll, 32, DEGREES, DEFAULT(0)),
    UINT(region_depth_minus1, 16));

static const struct syntax mesh_control = CONTROL(
    FLAG(timeline_change_flag),
    FLAG(eye_present_flag),
    RESERVED_ZEROS(6),
    COUNTED(regions, num_regions, 8, "region", &mesh_region_syntax,
            WITH(FIELD(eye_present_flag), NO)));

static const struct syntax source_region_control = CONTROL(
    UINT(packed_picture_width, 16),
    UINT(packed_picture_height, 16),
    UINT(packed_reg_width, 16),
    UINT(packed_reg_height, 16),
    UINT(packed_reg_top, 16),
    UINT(packed_reg_left, 16),
    UINT(transform_type, 3, DEFAULT(0)),
    RESERVED_ZEROS(5));

static const struct syntax layering_control = CONTROL(
    SINT(layering_order, 16));

static const struct syntax opacity_control = CONTROL(
    UINT(opacity, 8, RANGE(0, 100)));

static const struct syntax interaction_control = CONTROL(
    FLAG(change_position_flag),
    FLAG(change_depth_flag),
    FLAG(switch_on_off_flag),
    FLAG(change_opacity_flag),
    FLAG(resize_flag),
    FLAG(rotation_flag),
    FLAG(source_switching_flag),
    FLAG(crop_flag));

static const struct syntax label_control = CONTROL(
    STRING(overlay_label));

static const struct syntax priority_control = CONTROL(
    UINT(overlay_priority, 8));

static const struct syntax associated_region_control = CONTROL(
    UINT(shape_type, 8, NAMES(sphere_shape_names), DEFAULT(0)),
    INLINE(sphere_region, SPHERE_REGION(YES, YES)));

static const struct syntax alpha_control = CONTROL(
    UINT(alpha_blending_mode, 8, RANGE(0, 0), DEFAULT(0)));

static const struct syntax external_control = CONTROL(
    STRING(externally_specified_overlay_scheme_uri),
    BYTES(scheme_bytes, 8));
#undef SELF

/* A control is a list of one entry or none, and its flag is that list's count. */
#define SELF struct overlay
#define PRESENCE(index, title) COUNT_AS(title "_flag", present[index], 1)
#define PRESENT(index, title, fields) \
    ROW(SYNTAX_LIST, title, control[index], .count = MEMBER(present[index]), \
        .entry_name = (title), .syntax = (fields))
#define HAS_FIRST_BYTE  ARGUMENT(0)
#define HAS_SECOND_BYTE NOT(ONE_OF(ARGUMENT(0), 0, 1))

static const struct syntax overlay_syntax = SYNTAX("overlay",
    UINT(overlay_id, 16),
    IF(HAS_FIRST_BYTE,
        PRESENCE(OVERLAY_VIEWPORT_RELATIVE, "viewport_relative"),
        PRESENCE(OVERLAY_SPHERE_RELATIVE_OMNI, "sphere_relative_omni"),
        PRESENCE(OVERLAY_SPHERE_RELATIVE_2D, "sphere_relative_2d"),
        PRESENCE(OVERLAY_MESH, "mesh"),
        PRESENCE(OVERLAY_WHOLE_PICTURE, "whole_picture"),
        PRESENCE(OVERLAY_SOURCE_REGION, "source_region"),
        PRESENCE(OVERLAY_RECOMMENDED_VIEWPORT, "recommended_viewport"),
        PRESENCE(OVERLAY_LAYERING_ORDER, "layering")),
    IF(HAS_SECOND_BYTE,
        PRESENCE(OVERLAY_OPACITY, "opacity"),
        PRESENCE(OVERLAY_INTERACTION, "interaction"),
        PRESENCE(OVERLAY_LABEL, "label"),
        PRESENCE(OVERLAY_PRIORITY, "priority"),
        PRESENCE(OVERLAY_ASSOCIATED_REGION, "associated_region"),
        PRESENCE(OVERLAY_ALPHA, "alpha"),
        PRESENCE(OVERLAY_EXTERNAL, "external"),
        PRESENCE(OVERLAY_RESERVED, "reserved_control")),
    IF(COMPUTED(further_flag_count),
        NUMBERS(further_flags, further_flag_count, 8, TIMES(COMPUTED(further_flag_count)))),
    IF(HAS_FIRST_BYTE,
        PRESENT(OVERLAY_VIEWPORT_RELATIVE, "viewport_relative", &viewport_relative_control),
        PRESENT(OVERLAY_SPHERE_RELATIVE_OMNI, "sphere_relative_omni",
                &sphere_relative_omni_control),
        PRESENT(OVERLAY_SPHERE_RELATIVE_2D, "sphere_relative_2d", &sphere_relative_2d_control),
        PRESENT(OVERLAY_MESH, "mesh", &mesh_control),
        PRESENT(OVERLAY_WHOLE_PICTURE, "whole_picture", &plain_control),
        PRESENT(OVERLAY_SOURCE_REGION, "source_region", &source_region_control),
        PRESENT(OVERLAY_RECOMMENDED_VIEWPORT, "recommended_viewport", &plain_control),
        PRESENT(OVERLAY_LAYERING_ORDER, "layering", &layering_control)),
    IF(HAS_SECOND_BYTE,
        PRESENT(OVERLAY_OPACITY, "opacity", &opacity_control),
        PRESENT(OVERLAY_INTERACTION, "interaction", &interaction_control),
        PRESENT(OVERLAY_LABEL, "label", &label_control),
        PRESENT(OVERLAY_PRIORITY, "priority", &priority_control),
        PRESENT(OVERLAY_ASSOCIATED_REGION, "associated_region", &associated_region_control),
        PRESENT(OVERLAY_ALPHA, "alpha", &alpha_control),
        PRESENT(OVERLAY_EXTERNAL, "external", &external_control),
        PRESENT(OVERLAY_RESERVED, "reserved_control", &plain_control)),
    IF(COMPUTED(further_flag_count),
        LIST(further_controls, further_count, "further_control", &plain_control,
             TIMES(COMPUTED(further_count)))));
#undef SELF

#define SELF struct overlays
static const struct syntax overlays_syntax = SYNTAX("overlays",
    COUNT(num_overlays, 16),
    UINT(num_flag_bytes, 8, DEFAULT(2)),
    LIST(overlays, num_overlays, "overlay", &overlay_syntax, WITH(FIELD(num_flag_bytes))));

const struct syntax box_ovly = FULL_BOX_OF("overlay_config_box", SELF, &overlays_syntax);
#undef SELF

const struct syntax entry_dyol = PLAIN_SAMPLE_ENTRY("overlay_sample_entry");

#define SELF struct overlay_sample
const struct syntax sample_dyol = SYNTAX("overlay_sample",
    COUNT(num_active_overlays_by_id, 15),
    FLAG(addl_active_overlays_flag),
    NUMBERS(active_overlay_id, num_active_overlays_by_id, 16),
    IF(FIELD(addl_active_overlays_flag),
        INLINE(additional, &overlays_syntax)));
#undef SELF

#define SELF struct overlay_alternatives
const struct syntax group_oval = ENTITY_GROUP("overlay_switch_alternatives_box",
    NUMBERS(ref_overlay_id, id_count, 16, TO_END));
#undef SELF

#define SELF struct overlay_role
static const struct syntax overlay_role_syntax = SYNTAX("overlay_role",
    RESERVED_ZEROS(5),
    FLAG(overlay_flag),
    FLAG(overlay_subset_flag),
    FLAG(background_flag),
    IF(FIELD(overlay_subset_flag),
        COUNTED_NUMBERS(ovbg_overlay_id, ovbg_num_overlays, 16, 16)));
#undef SELF

#define SELF struct overlays_and_background
const struct syntax group_ovbg = ENTITY_GROUP("overlay_and_background_grouping_box",
    UINT(unit_sphere_distance_in_mm, 32),
    LIST(entities, entity_count, "entity", &overlay_role_syntax, EACH_ENTITY));
#undef SELF
