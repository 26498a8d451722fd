#include "common/boxes/volumetric.h"

#include "common/boxes/describe.h"

/* clang-format off */

const struct syntax box_vunt =
    FULL_BOX_OF("v3c_unit_header_box", struct v3c_unit_header, &vunt_syntax);
const struct syntax box_vutp =
    FULL_BOX_OF("v3c_unit_header_property", struct v3c_unit_header, &vunt_syntax);
const struct syntax box_vpbb =
    FULL_BOX_OF("v3c_bounding_information_box", struct v3c_bounding_box, &vpbb_syntax);
const struct syntax box_vpsr =
    FULL_BOX_OF("v3c_spatial_regions_box", struct v3c_spatial_regions, &vpsr_syntax);
const struct syntax box_v3sp =
    FULL_BOX_OF("v3c_spatial_info_property", struct spatial_region, &spatial_region_syntax);
const struct syntax box_afvi =
    FULL_BOX_OF("avs_free_view_info_box", struct free_view_info, &afvi_syntax);
const struct syntax group_valg =
    FULL_BOX_OF("v3c_alternative_track_group_box", struct v3c_ranked_group, &valg_syntax);
const struct syntax group_potg =
    FULL_BOX_OF("playout_track_group_box", struct v3c_ranked_group, &potg_syntax);
const struct syntax entry_dyvw = PLAIN_SAMPLE_ENTRY("dynamic_view_sample_entry");
const struct syntax entry_dyvg = PLAIN_SAMPLE_ENTRY("dynamic_view_group_sample_entry");
const struct syntax entry_dyvm = PLAIN_SAMPLE_ENTRY("dynamic_volumetric_metadata_sample_entry");

#define SELF struct volumetric_media_header
const struct syntax box_vvhd = SYNTAX("volumetric_visual_media_header_box", FULL_WITH(0, 0, 1),
    SAME(&vvhd_syntax));
#undef SELF

#define SELF struct v3c_configuration
const struct syntax box_v3cc = SYNTAX("v3c_configuration_box",
    SAME(&v3cc_syntax));
#undef SELF

#define SELF struct volumetric_entry
const struct syntax volumetric_entry_syntax = SYNTAX("volumetric_entry",
    SAME(&sample_entry_syntax),
    UINT(compressorname_length, 8, RANGE(0, 31), DEFAULT(0)),
    FIXED_TEXT(compressorname, 31));

const struct syntax entry_volumetric = SYNTAX("volumetric_visual_sample_entry",
    SAME(&volumetric_entry_syntax),
    BOXES(entry.boxes));
#undef SELF

#define SELF struct atlas_tile_entry
const struct syntax entry_v3t1 = SYNTAX("atlas_tile_sample_entry",
    SAME(&volumetric_entry_syntax),
    INLINE(tiles, &v3c_tile_entry_syntax),
    BOXES(volumetric.entry.boxes));
#undef SELF

#define SELF struct atlas_tile_group
const struct syntax group_vtcg = SYNTAX("v3c_atlas_tile_component_group_box", FULL,
    UINT(track_group_id, 32),
    UINT(atlas_id, 6, DEFAULT(0)),
    FLAG_AS("3d_spatial_region_flag", spatial_region_flag),
    RESERVED_ZEROS(1),
    COUNTED_NUMBERS(tile_id, num_tiles, 8, 16),
    IF(FIELD(spatial_region_flag),
        INLINE(region, &spatial_region_syntax)));

const struct syntax box_rcti = SYNTAX("component_tile_info_box",
    COUNTED_NUMBERS(tile_id, num_tiles, 8, 16));

const struct syntax box_v3tp = SYNTAX("v3c_atlas_tile_configuration_property", FULL,
    COUNTED_NUMBERS(tile_id, num_tiles, 16, 16));
#undef SELF

#define SELF struct parameter_set_property
const struct syntax box_v3cp = SYNTAX("v3c_configuration_property", FULL,
    BYTES(v3c_parameter_set, 16));
#undef SELF

#define SELF struct ranked_entity_group
const struct syntax group_valy = ENTITY_GROUP("v3c_alternative_entity_to_group_box",
    INLINE(ranking, &v3c_alternative_syntax));

const struct syntax group_eply = ENTITY_GROUP("playout_entity_to_group_box",
    INLINE(ranking, &v3c_ranking_syntax));
#undef SELF

#define SELF struct view_info
static const struct syntax view_camera_syntax = SYNTAX("view_camera",
    FLAG(basic_view_flag),
    RESERVED_ZEROS(7),
    NESTED(extrinsics, &camera_extrinsics_syntax),
    NESTED(intrinsics, &camera_intrinsics_syntax));

static const struct syntax grouped_view_syntax = SYNTAX("view",
    UINT(view_id, 16),
    SAME(&view_camera_syntax));

/* The argument of this one and the next says whether it is in a box, and not in a sample. */
static const struct syntax view_syntax = SYNTAX("view",
    UINT(view_id, 16),
    UINT(view_group_id, 16, DEFAULT(0)),
    STRING(view_description),
    SAME(&view_camera_syntax),
    IF(ARGUMENT(0),
        COUNTED_NUMBERS(v3c_track_id, num_v3c_tracks, 8, 32)));
#undef SELF

#define SELF struct view_group
static const struct syntax view_group_syntax = SYNTAX("view_group",
    UINT(view_group_id, 16),
    STRING(view_group_description),
    COUNTED(views, num_views, 8, "view", &grouped_view_syntax),
    IF(ARGUMENT(0),
        UINT(v3c_track_group_id, 32)));
#undef SELF

#define SELF struct views
const struct syntax box_vpvw = SYNTAX("v3c_views_box", FULL,
    COUNTED(views, num_views, 16, "view", &view_syntax, WITH(YES)));

const struct syntax sample_dyvw = SYNTAX("dynamic_view_sample",
    COUNTED(views, num_views, 16, "view", &view_syntax, WITH(NO)));
#undef SELF

#define SELF struct view_groups
const struct syntax box_vwvg = SYNTAX("v3c_view_groups_box", FULL,
    COUNTED(groups, num_view_groups, 16, "view_group", &view_group_syntax, WITH(YES)));

const struct syntax sample_dyvg = SYNTAX("dynamic_view_group_sample",
    COUNTED(groups, num_view_groups, 16, "view_group", &view_group_syntax, WITH(NO)));
#undef SELF

#define SELF struct v3c_region_update
static const struct syntax region_update_syntax = SYNTAX("region_update",
    INLINE(region.region, &spatial_region_syntax),
    FLAG(update_mapping_flag),
    RESERVED_ZEROS(7),
    IF(FIELD(update_mapping_flag),
        INLINE(region, &v3c_region_mapping_syntax, WITH(ARGUMENT(0)))));
#undef SELF

#define SELF struct v3c_regions_sample
const struct syntax sample_dyvm = SYNTAX("v3c_volumetric_metadata_sample",
    FLAG(region_updates_flag),
    FLAG(all_tiles_in_single_track_flag),
    FLAG(packed_video_track_flag),
    RESERVED_ZEROS(5),
    IF(FIELD(region_updates_flag),
        COUNTED(regions, num_regions, 16, "region", &region_update_syntax,
                WITH(FIELD(all_tiles_in_single_track_flag)))));
#undef SELF

#define SELF struct camera_payload
static const struct syntax camera_payload_syntax = SYNTAX("camera_payload",
    UINT(camera_id, 16),
    IF(OUTER(struct payload_info, texture_info_flag),
        UINT(texture_padding_size, 8),
        UINT(texture_top_left_x, 16),
        UINT(texture_top_left_y, 16),
        UINT(texture_bottom_right_x, 16),
        UINT(texture_bottom_right_y, 16)),
    IF(OUTER(struct payload_info, depth_info_flag),
        UINT(depth_padding_size, 8),
        UINT(depth_top_left_x, 16),
        UINT(depth_top_left_y, 16),
        UINT(depth_bottom_right_x, 16),
        UINT(depth_bottom_right_y, 16),
        UINT(depth_downsample_factor, 8)));
#undef SELF

#define SELF struct payload_info
const struct syntax box_plin = SYNTAX("payload_info_box", FULL,
    FLAG(texture_info_flag),
    FLAG(depth_info_flag),
    RESERVED_ZEROS(6),
    COUNTED(cameras, num_cameras, 16, "camera", &camera_payload_syntax));
#undef SELF

#define SELF struct free_view_group
const struct syntax group_afvg = SYNTAX("avs_free_view_group_box", FULL,
    UINT(track_group_id, 32),
    COUNTED_NUMBERS(camera_id, camera_count, 8, 16));
#undef SELF
