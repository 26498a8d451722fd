#include "common/avspcc/boxes.h"

#include "common/syntax/describe.h"

static const char *const attribute_names[] = {"colour", "reflectance"};

/* clang-format off */

#define SELF struct avspcc_configuration
const struct syntax pccc_syntax = SYNTAX("avspcc_configuration",
    CONSTANT("configuration_version", 8, 1),
    UINT(profile_id, 4),
    RESERVED_ZEROS(4),
    UINT(level_id, 8),
    UINT(frame_rate_code, 4),
    RESERVED_ZEROS(4),
    REST_BYTES(sequence_header));
#undef SELF

#define SELF struct avspcc_attribute_type
static const struct syntax attribute_type_syntax = SYNTAX("attribute_type",
    UINT(attr_type, 4, NAMES(attribute_names)),
    RESERVED_ZEROS(4));
#undef SELF

#define SELF struct avspcc_component_info
const struct syntax acif_syntax = SYNTAX("avspcc_component_info",
    UINT(avs_pcc_type, 4),
    RESERVED_ZEROS(4),
    IF(IS(avs_pcc_type, AVS_ATTRIBUTE),
        COUNT(attr_type_num, 4),
        FLAG(attr_group_info_flag),
        RESERVED_ZEROS(3),
        LIST(attributes, attr_type_num, "attribute", &attribute_type_syntax),
        IF(FIELD(attr_group_info_flag),
            UINT(attr_group_id, 8))));
#undef SELF

#define SELF struct avspcc_slice_entry
const struct syntax avspcc_slice_entry_syntax = SYNTAX("avspcc_slice_sample_entry",
    FLAG(dynamic_num_slices_flag),
    FLAG(region_id_present),
    RESERVED_ZEROS(6),
    IF(FIELD(region_id_present),
        COUNT(num_regions, 16),
        NUMBERS(region_id, num_regions, 16)),
    COUNT(max_num_slices, 16),
    NUMBERS(slice_id, max_num_slices, 16));
#undef SELF

#define SELF struct avspcc_spatial_regions
const struct syntax apsr_syntax = SYNTAX("pcc_3d_spatial_region",
    COUNT(num_region, 16),
    LIST(regions, num_region, "region", &spatial_region_syntax));
#undef SELF

#define SELF struct avspcc_alternative_info
const struct syntax apai_syntax = SYNTAX("avspcc_alternative_info",
    FLAG(multi_alternative_bitstream_flag),
    RESERVED_ZEROS(7),
    IF(NOT(FIELD(multi_alternative_bitstream_flag)),
        FLAG(quality_ranking_flag),
        RESERVED_ZEROS(7),
        IF(FIELD(quality_ranking_flag),
            UINT(quality_ranking, 8))));
#undef SELF

/* clang-format on */

const struct described_box pccc_box = {"pccC", true, 0, &pccc_syntax};
const struct described_box acif_box = {"acif", true, 0, &acif_syntax};
const struct described_box apsr_box = {"apsr", true, 0, &apsr_syntax};
const struct described_box apai_box = {"apai", true, 0, &apai_syntax};
