/* Overlays: OMAF 7.14. */
#ifndef COMMON_BOXES_OVERLAYS_H
#define COMMON_BOXES_OVERLAYS_H

#include "common/boxes/meshes.h"
#include "common/boxes/samples.h"

/* The bit indices of table 16. */
enum overlay_control_index {
    OVERLAY_VIEWPORT_RELATIVE,
    OVERLAY_SPHERE_RELATIVE_OMNI,
    OVERLAY_SPHERE_RELATIVE_2D,
    OVERLAY_MESH,
    OVERLAY_WHOLE_PICTURE,
    OVERLAY_SOURCE_REGION,
    OVERLAY_RECOMMENDED_VIEWPORT,
    OVERLAY_LAYERING_ORDER,
    OVERLAY_OPACITY,
    OVERLAY_INTERACTION,
    OVERLAY_LABEL,
    OVERLAY_PRIORITY,
    OVERLAY_ASSOCIATED_REGION,
    OVERLAY_ALPHA,
    OVERLAY_EXTERNAL,
    OVERLAY_RESERVED,
    OVERLAY_CONTROLS
};

/* Only the members of its index count. */
struct overlay_control {
    bool overlay_control_essential_flag;
    bool inherited; /* it has no bytes, so the sample entry's applies */
    uint16_t rect_left_percent, rect_top_percent, rect_width_percent, rect_height_percent;
    uint8_t media_alignment;
    bool relative_disparity_flag, region_indication_type, timeline_change_flag, eye_present_flag;
    int16_t disparity_in_percent, disparity_in_pixels, layering_order;
    uint32_t proj_picture_width, proj_picture_height;
    uint32_t proj_reg_width, proj_reg_height, proj_reg_top, proj_reg_left;
    struct sphere_region sphere_region;
    uint16_t region_depth_minus1;
    int32_t overlay_rot_yaw, overlay_rot_pitch, overlay_rot_roll;
    const struct mesh_region *regions;
    size_t num_regions;
    uint16_t packed_picture_width, packed_picture_height;
    uint16_t packed_reg_width, packed_reg_height, packed_reg_top, packed_reg_left;
    uint8_t transform_type, opacity, overlay_priority, shape_type, alpha_blending_mode;
    bool change_position_flag, change_depth_flag, switch_on_off_flag, change_opacity_flag;
    bool resize_flag, rotation_flag, source_switching_flag, crop_flag;
    struct bytes overlay_label, externally_specified_overlay_scheme_uri, scheme_bytes, data;
    uint8_t odd_bits;
};

struct overlay {
    uint16_t overlay_id;
    size_t present[OVERLAY_CONTROLS]; /* overlay_control_flag: 0 or 1 */
    const struct overlay_control *control[OVERLAY_CONTROLS];
    const uint8_t *further_flags; /* the flag bytes after the second */
    size_t further_flag_count;
    const struct overlay_control *further_controls;
    size_t further_count;
};

/* OverlayStruct. */
struct overlays {
    uint8_t num_flag_bytes;
    const struct overlay *overlays;
    size_t num_overlays;
};
extern const struct syntax box_ovly;

struct overlay_sample {
    struct sample_layout layout;
    bool addl_active_overlays_flag;
    const uint16_t *active_overlay_id;
    size_t num_active_overlays_by_id;
    struct overlays additional;
};
extern const struct syntax entry_dyol, sample_dyol;

struct overlay_alternatives {
    struct entity_group group;
    const uint16_t *ref_overlay_id; /* one for each entity, or none */
    size_t id_count;
};
extern const struct syntax group_oval;

struct overlay_role {
    bool overlay_flag, overlay_subset_flag, background_flag;
    const uint16_t *ovbg_overlay_id;
    size_t ovbg_num_overlays;
    uint8_t odd_bits;
};

struct overlays_and_background {
    struct entity_group group;
    uint32_t unit_sphere_distance_in_mm;
    const struct overlay_role *entities;
    size_t entity_count;
};
extern const struct syntax group_ovbg;

#endif
