/* The boxes of AVS point cloud tracks (T/AI 128.1 7.1 and 7.3). */
#ifndef COMMON_AVSPCC_BOXES_H
#define COMMON_AVSPCC_BOXES_H

#include "common/volumetric/entry.h"

struct avspcc_configuration {
    uint8_t profile_id;
    uint8_t level_id;
    uint8_t frame_rate_code;
    struct bytes sequence_header; /* with its start code */
    uint8_t odd_bits;
};
extern const struct described_box pccc_box;
extern const struct syntax pccc_syntax;

enum avspcc_component {
    AVS_GEOMETRY = 2,
    AVS_ATTRIBUTE = 4,
};

enum avspcc_attribute {
    AVS_COLOUR,
    AVS_REFLECTANCE,
};

struct avspcc_attribute_type {
    uint8_t attr_type;
    uint8_t odd_bits;
};

struct avspcc_component_info {
    uint8_t avs_pcc_type;
    bool attr_group_info_flag;
    const struct avspcc_attribute_type *attributes;
    size_t attr_type_num;
    uint8_t attr_group_id;
    uint8_t odd_bits;
};
extern const struct described_box acif_box;
extern const struct syntax acif_syntax;

/* The fields of an `apsl` sample entry. */
struct avspcc_slice_entry {
    bool dynamic_num_slices_flag;
    bool region_id_present;
    const uint16_t *region_id;
    size_t num_regions;
    const uint16_t *slice_id;
    size_t max_num_slices;
    uint8_t odd_bits;
};
extern const struct syntax avspcc_slice_entry_syntax;

/* The standard leaves the regions' flags open. Ours have coordinates and dimensions alone. */
struct avspcc_spatial_regions {
    const struct spatial_region *regions;
    size_t num_region;
};
extern const struct described_box apsr_box;
extern const struct syntax apsr_syntax;

struct avspcc_alternative_info {
    bool multi_alternative_bitstream_flag;
    bool quality_ranking_flag;
    uint8_t quality_ranking;
    uint16_t odd_bits;
};
extern const struct described_box apai_box;
extern const struct syntax apai_syntax;

#endif
