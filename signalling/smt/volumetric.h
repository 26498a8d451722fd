/* T/AI 109.1 10.3 and 10.4, T/AI 128.1 8.2 to 8.5: volumetric and free-view video. */
#ifndef SIGNALLING_SMT_VOLUMETRIC_H
#define SIGNALLING_SMT_VOLUMETRIC_H

#include "common/volumetric/entry.h"
#include "signalling/base/asset_id.h"

struct viewdependent_packet_message {
    uint16_t packet_id;
    const struct spatial_region *regions;
    size_t num_regions;
};
extern const struct syntax viewdependent_packet_message_syntax;

enum volumetric_data_type {
    VOLUMETRIC_ALL,
    VOLUMETRIC_ATLAS,
    VOLUMETRIC_OCCUPANCY,
    VOLUMETRIC_GEOMETRY,
    VOLUMETRIC_ATTRIBUTE,
    VOLUMETRIC_TIMED_METADATA,
};

struct volumetric_media_descriptor {
    uint8_t data_type;
    bool all_tiles_slices_present_flag;
    const uint16_t *tile_slice_id;
    size_t num_tiles_slices;
    uint8_t odd_bits;
};
extern const struct syntax volumetric_media_descriptor_syntax;

struct asset_group {
    uint8_t asset_group_id;
    bool pending_flag; /* set when the group is ready to render */
    bool spatial_region_info_flag;
    const struct spatial_region *regions;
    size_t num_regions;
    uint8_t odd_bits;
};

struct asset_group_message {
    uint16_t start_time; /* the low bits of NTP seconds */
    const struct asset_group *asset_groups;
    size_t num_asset_groups;
};
extern const struct syntax asset_group_message_syntax;

struct ranked_asset {
    struct asset_id asset_id;
    uint8_t selection_level; /* 0 is the default; then the lower the sooner */
};

/* Each relation counts only if its flag is set. */
struct asset_relationship_information_descriptor {
    bool dependency_flag, composition_flag, equivalence_flag, similarity_flag;
    bool combine_quality_flag, library_flag;
    bool asset_group_id_flag; /* part of the composition */
    uint8_t asset_group_id;
    uint8_t equivalence_selection_level, similarity_selection_level; /* of this asset */
    uint8_t combine_quality_ranking;
    uint16_t odd_bits;

    const struct asset_id *dependencies, *compositions, *combine_assets, *libraries;
    size_t num_dependencies, num_compositions, num_combine_assets, num_libraries;
    const struct ranked_asset *equivalences, *similarities;
    size_t num_equivalences, num_similarities;
};
extern const struct syntax asset_relationship_information_descriptor_syntax;

struct avs_freeview_camera_descriptor {
    uint16_t camera_id;
    float camera_pos_x, camera_pos_y, camera_pos_z;
    bool virtual_flag;
    const uint16_t *related_camera_id;
    size_t num_related_camera;
    uint8_t odd_bits;
};
extern const struct syntax avs_freeview_camera_descriptor_syntax;

#endif
