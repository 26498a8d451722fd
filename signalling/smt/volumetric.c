#include "signalling/smt/volumetric.h"

#include "common/syntax/describe.h"

static const char *const data_type_names[] = {"all",      "atlas",     "occupancy",
                                              "geometry", "attribute", "timed_metadata"};

/* clang-format off */

#define SELF struct viewdependent_packet_message
const struct syntax viewdependent_packet_message_syntax = SYNTAX("viewdependent_packet_message",
    UINT(packet_id, 16, IN_HEX),
    COUNT(num_regions, 16),
    LIST(regions, num_regions, "region", &spatial_region_syntax));
#undef SELF

#define SELF struct volumetric_media_descriptor
const struct syntax volumetric_media_descriptor_syntax = SYNTAX("volumetric_media_descriptor",
    UINT(data_type, 8, NAMES(data_type_names)),
    FLAG(all_tiles_slices_present_flag),
    RESERVED_ONES(7),
    IF(NOT(FIELD(all_tiles_slices_present_flag)),
        COUNT(num_tiles_slices, 16),
        NUMBERS(tile_slice_id, num_tiles_slices, 16)));
#undef SELF

#define SELF struct asset_group
static const struct syntax asset_group_syntax = SYNTAX("asset_group",
    UINT(asset_group_id, 8),
    FLAG(pending_flag),
    FLAG_AS("3d_spatial_region_info_flag", spatial_region_info_flag),
    RESERVED_ONES(6),
    IF(FIELD(spatial_region_info_flag),
        COUNT(num_regions, 16),
        LIST(regions, num_regions, "region", &spatial_region_syntax)));
#undef SELF

#define SELF struct asset_group_message
const struct syntax asset_group_message_syntax = SYNTAX("asset_group_message",
    COUNT(num_asset_groups, 8),
    UINT(start_time, 16, NTP_SECONDS),
    LIST(asset_groups, num_asset_groups, "asset_group", &asset_group_syntax));
#undef SELF

#define SELF struct ranked_asset
static const struct syntax equivalence_syntax = SYNTAX("equivalence",
    INLINE(asset_id, &asset_id_syntax),
    UINT_AS("equivalence_selection_level", selection_level, 8));

static const struct syntax similarity_syntax = SYNTAX("similarity",
    INLINE(asset_id, &asset_id_syntax),
    UINT_AS("similarity_selection_level", selection_level, 8));
#undef SELF

#define SELF struct asset_relationship_information_descriptor
const struct syntax asset_relationship_information_descriptor_syntax =
    SYNTAX("asset_relationship_information_descriptor",
    FLAG(library_flag),
    RESERVED_ONES(2),
    FLAG(combine_quality_flag),
    FLAG(dependency_flag),
    FLAG(composition_flag),
    FLAG(equivalence_flag),
    FLAG(similarity_flag),
    IF(FIELD(dependency_flag),
        COUNT(num_dependencies, 8),
        LIST(dependencies, num_dependencies, "dependency", &asset_id_syntax)),
    IF(FIELD(composition_flag),
        FLAG(asset_group_id_flag),
        RESERVED_ONES(7),
        IF(FIELD(asset_group_id_flag),
            UINT(asset_group_id, 8)),
        COUNT(num_compositions, 8),
        LIST(compositions, num_compositions, "composition", &asset_id_syntax)),
    IF(FIELD(equivalence_flag),
        UINT(equivalence_selection_level, 8),
        COUNT(num_equivalences, 8),
        LIST(equivalences, num_equivalences, "equivalence", &equivalence_syntax)),
    IF(FIELD(similarity_flag),
        UINT(similarity_selection_level, 8),
        COUNT(num_similarities, 8),
        LIST(similarities, num_similarities, "similarity", &similarity_syntax)),
    IF(FIELD(combine_quality_flag),
        UINT(combine_quality_ranking, 8),
        COUNT(num_combine_assets, 8),
        LIST(combine_assets, num_combine_assets, "combine_asset", &asset_id_syntax)),
    IF(FIELD(library_flag),
        COUNT(num_libraries, 8),
        LIST(libraries, num_libraries, "library", &asset_id_syntax)));
#undef SELF

#define SELF struct avs_freeview_camera_descriptor
const struct syntax avs_freeview_camera_descriptor_syntax = SYNTAX("avs_freeview_camera_descriptor",
    UINT(camera_id, 16),
    FLOAT(camera_pos_x),
    FLOAT(camera_pos_y),
    FLOAT(camera_pos_z),
    FLAG(virtual_flag),
    RESERVED_ONES(7),
    IF(FIELD(virtual_flag),
        COUNT(num_related_camera, 8),
        NUMBERS(related_camera_id, num_related_camera, 16)));
#undef SELF
