#include "common/boxes/codecs.h"

#include "common/boxes/describe.h"

/* clang-format off */

#define SELF struct nal_unit
static const struct syntax nal_unit_syntax = SYNTAX("nal_unit",
    BYTES(nal_unit, 16));
#undef SELF

#define SELF struct nal_array
static const struct syntax nal_array_syntax = SYNTAX("nal_array",
    FLAG(array_completeness),
    RESERVED_ZEROS(1),
    UINT(nal_unit_type, 6),
    COUNTED(units, num_nalus, 16, "unit", &nal_unit_syntax));
#undef SELF

#define SELF struct hevc_record
const struct syntax box_hvcc = SYNTAX("hevc_configuration_box",
    CONSTANT("configuration_version", 8, 1),
    UINT(general_profile_space, 2),
    UINT(general_tier_flag, 1),
    UINT(general_profile_idc, 5),
    UINT(general_profile_compatibility_flags, 32, IN_HEX),
    UINT(general_constraint_indicator_flags, 48, IN_HEX),
    UINT(general_level_idc, 8),
    RESERVED_ONES(4),
    UINT(min_spatial_segmentation_idc, 12),
    RESERVED_ONES(6),
    UINT(parallelism_type, 2),
    RESERVED_ONES(6),
    UINT(chroma_format_idc, 2),
    RESERVED_ONES(5),
    UINT(bit_depth_luma_minus8, 3),
    RESERVED_ONES(5),
    UINT(bit_depth_chroma_minus8, 3),
    UINT(avg_frame_rate, 16),
    UINT(constant_frame_rate, 2),
    UINT(num_temporal_layers, 3),
    UINT(temporal_id_nested, 1),
    UINT(length_size_minus_one, 2),
    COUNTED(arrays, num_of_arrays, 8, "array", &nal_array_syntax));
#undef SELF

#define SELF struct avc_record
const struct syntax box_avcc = SYNTAX("avc_configuration_box",
    CONSTANT("configuration_version", 8, 1),
    UINT(avc_profile_indication, 8),
    UINT(profile_compatibility, 8, IN_HEX),
    UINT(avc_level_indication, 8),
    RESERVED_ONES(6),
    UINT(length_size_minus_one, 2),
    RESERVED_ONES(3),
    COUNTED(sequence_sets, num_of_sequence_parameter_sets, 5, "sps", &nal_unit_syntax),
    COUNTED(picture_sets, num_of_picture_parameter_sets, 8, "pps", &nal_unit_syntax),
    REST_BYTES(extension));
#undef SELF

#define SELF struct aspect_ratio
const struct syntax box_pasp = SYNTAX("pixel_aspect_ratio_box",
    UINT(h_spacing, 32),
    UINT(v_spacing, 32));
#undef SELF

#define SELF struct bit_rates
const struct syntax box_btrt = SYNTAX("bit_rate_box",
    UINT(buffer_size_db, 32),
    UINT(max_bitrate, 32),
    UINT(avg_bitrate, 32));
#undef SELF

#define SELF struct colour_info
const struct syntax box_colr = SYNTAX("colour_information_box",
    FOURCC(colour_type),
    IF(IS(colour_type, MMT_FOURCC('n', 'c', 'l', 'x'), MMT_FOURCC('n', 'c', 'l', 'c')),
        UINT(colour_primaries, 16),
        UINT(transfer_characteristics, 16),
        UINT(matrix_coefficients, 16)),
    REST_BYTES(data));
#undef SELF
