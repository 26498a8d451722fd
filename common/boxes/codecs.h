/* What sample entries and items say of their coding: ISO/IEC 14496-12 12.1 and 14496-15. */
#ifndef COMMON_BOXES_CODECS_H
#define COMMON_BOXES_CODECS_H

#include "common/boxes/boxes.h"

struct nal_unit {
    struct bytes nal_unit;
};

struct nal_array {
    bool array_completeness;
    uint8_t nal_unit_type;
    const struct nal_unit *units;
    size_t num_nalus;
    uint8_t odd_bits;
};

struct hevc_record {
    uint8_t general_profile_space, general_tier_flag, general_profile_idc, general_level_idc;
    uint32_t general_profile_compatibility_flags;
    uint64_t general_constraint_indicator_flags;
    uint16_t min_spatial_segmentation_idc, avg_frame_rate;
    uint8_t parallelism_type, chroma_format_idc, bit_depth_luma_minus8, bit_depth_chroma_minus8;
    uint8_t constant_frame_rate, num_temporal_layers, temporal_id_nested, length_size_minus_one;
    const struct nal_array *arrays;
    size_t num_of_arrays;
    uint32_t odd_bits;
};
extern const struct syntax box_hvcc;

struct avc_record {
    uint8_t avc_profile_indication, profile_compatibility, avc_level_indication;
    uint8_t length_size_minus_one;
    const struct nal_unit *sequence_sets, *picture_sets;
    size_t num_of_sequence_parameter_sets, num_of_picture_parameter_sets;
    struct bytes extension;
    uint16_t odd_bits;
};
extern const struct syntax box_avcc;

struct aspect_ratio {
    uint32_t h_spacing, v_spacing;
};
extern const struct syntax box_pasp;

struct bit_rates {
    uint32_t buffer_size_db, max_bitrate, avg_bitrate;
};
extern const struct syntax box_btrt;

struct colour_info {
    uint32_t colour_type;
    uint16_t colour_primaries, transfer_characteristics, matrix_coefficients;
    struct bytes data;
};
extern const struct syntax box_colr;

#endif
