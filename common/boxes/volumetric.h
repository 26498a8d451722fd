/* V3C and free-view video in files: T/AI 109.1 8.2.2, 8.2.3, 8.3.4, 8.3.5 and 8.4.2. */
#ifndef COMMON_BOXES_VOLUMETRIC_H
#define COMMON_BOXES_VOLUMETRIC_H

#include "common/boxes/samples.h"
#include "common/v3c/boxes.h"
#include "common/volumetric/free_view.h"

/* Each has for its body the struct of common/v3c or common/volumetric. `vutp` is as `vunt`. */
extern const struct syntax box_vvhd, box_v3cc, box_vunt, box_vutp, box_vpbb, box_vpsr, box_v3sp;
extern const struct syntax box_afvi, group_valg, group_potg;

/* VolumetricVisualSampleEntry. */
struct volumetric_entry {
    struct sample_entry entry;
    uint8_t compressorname_length;
    struct bytes compressorname;
};
extern const struct syntax volumetric_entry_syntax, entry_volumetric;

struct atlas_tile_entry {
    struct volumetric_entry volumetric;
    struct v3c_tile_entry tiles;
};
extern const struct syntax entry_v3t1;

/* The body of `rcti` and `v3tp` is the tiles alone. */
struct atlas_tile_group {
    uint32_t track_group_id;
    uint8_t atlas_id;
    bool spatial_region_flag;
    const uint16_t *tile_id;
    size_t num_tiles;
    struct spatial_region region;
    uint8_t odd_bits;
};
extern const struct syntax group_vtcg, box_rcti, box_v3tp;

struct parameter_set_property {
    struct bytes v3c_parameter_set;
};
extern const struct syntax box_v3cp;

struct ranked_entity_group {
    struct entity_group group;
    struct v3c_ranked_group ranking; /* without its track_group_id */
};
extern const struct syntax group_valy, group_eply;

/* ViewInfoStruct(1). In a group it has no group id or description, and only `vpvw` has tracks. */
struct view_info {
    uint16_t view_id, view_group_id;
    struct bytes view_description;
    bool basic_view_flag;
    struct camera_extrinsics extrinsics;
    struct camera_intrinsics intrinsics;
    const uint32_t *v3c_track_id;
    size_t num_v3c_tracks;
    uint8_t odd_bits;
};

struct views {
    struct sample_layout layout; /* of a sample */
    const struct view_info *views;
    size_t num_views;
};
extern const struct syntax box_vpvw, entry_dyvw, sample_dyvw;

struct view_group {
    uint16_t view_group_id;
    struct bytes view_group_description;
    const struct view_info *views;
    size_t num_views;
    uint32_t v3c_track_group_id; /* only in `vwvg` */
};

struct view_groups {
    struct sample_layout layout; /* of a sample */
    const struct view_group *groups;
    size_t num_view_groups;
};
extern const struct syntax box_vwvg, entry_dyvg, sample_dyvg;

struct v3c_region_update {
    struct v3c_region region;
    bool update_mapping_flag;
    uint8_t odd_bits;
};

struct v3c_regions_sample {
    struct sample_layout layout;
    bool region_updates_flag, all_tiles_in_single_track_flag, packed_video_track_flag;
    const struct v3c_region_update *regions;
    size_t num_regions;
    uint8_t odd_bits;
};
extern const struct syntax entry_dyvm, sample_dyvm;

struct camera_payload {
    uint16_t camera_id;
    uint8_t texture_padding_size;
    uint16_t texture_top_left_x, texture_top_left_y, texture_bottom_right_x, texture_bottom_right_y;
    uint8_t depth_padding_size;
    uint16_t depth_top_left_x, depth_top_left_y, depth_bottom_right_x, depth_bottom_right_y;
    uint8_t depth_downsample_factor;
};

struct payload_info {
    bool texture_info_flag, depth_info_flag;
    const struct camera_payload *cameras;
    size_t num_cameras;
    uint8_t odd_bits;
};
extern const struct syntax box_plin;

struct free_view_group {
    uint32_t track_group_id;
    const uint16_t *camera_id;
    size_t camera_count;
};
extern const struct syntax group_afvg;

#endif
