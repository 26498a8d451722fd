#include "common/v3c/boxes.h"

#include "common/syntax/describe.h"

/* clang-format off */

#define SELF struct stored_unit
static const struct syntax stored_unit_syntax = SYNTAX("stored_unit",
    BYTES(unit, 16));
#undef SELF

#define SELF struct setup_unit_array
static const struct syntax setup_unit_array_syntax = SYNTAX("setup_unit_array",
    FLAG(array_completeness),
    RESERVED_ZEROS(1),
    UINT(nal_unit_type, 6),
    COUNT(num_nal_units, 8),
    LIST(units, num_nal_units, "setup_unit", &stored_unit_syntax));
#undef SELF

#define SELF struct v3c_configuration
const struct syntax v3cc_syntax = SYNTAX("v3c_configuration",
    CONSTANT("configuration_version", 8, 1),
    UINT(length_size_minus_one, 2),
    RESERVED_ZEROS(1),
    COUNT(num_of_v3c_parameter_sets, 5),
    LIST(parameter_sets, num_of_v3c_parameter_sets, "parameter_set", &stored_unit_syntax),
    COUNT(num_of_setup_unit_arrays, 8),
    LIST(arrays, num_of_setup_unit_arrays, "array", &setup_unit_array_syntax));
#undef SELF

#define SELF struct v3c_unit_header
const struct syntax vunt_syntax = SYNTAX("v3c_unit_header",
    UINT(unit_header, 32, IN_HEX));
#undef SELF

#define SELF struct v3c_bounding_box
const struct syntax vpbb_syntax = SYNTAX("v3c_bounding_information",
    UINT(bb_dx, 16),
    UINT(bb_dy, 16),
    UINT(bb_dz, 16));
#undef SELF

#define SELF struct tile_carrier
static const struct syntax tile_carrier_syntax = SYNTAX("tile_carrier",
    UINT(id, 32),
    COUNT(num_tiles, 8),
    NUMBERS(tile_id, num_tiles, 16));
#undef SELF

#define SELF struct v3c_region
const struct syntax v3c_region_mapping_syntax = SYNTAX("v3c_region_mapping",
    IF(ARGUMENT(0),
        COUNT(num_carriers, 8),
        LIST(carriers, num_carriers, "carrier", &tile_carrier_syntax)),
    ELSE(
        COUNT(num_tile_tracks, 8),
        NUMBERS(tile_track_id, num_tile_tracks, 32)));

static const struct syntax v3c_region_syntax = SYNTAX("v3c_region",
    INLINE(region, &spatial_region_syntax),
    SAME(&v3c_region_mapping_syntax,
         WITH(OUTER(struct v3c_spatial_regions, all_tiles_in_single_track_flag))));
#undef SELF

#define SELF struct v3c_spatial_regions
const struct syntax vpsr_syntax = SYNTAX("v3c_spatial_regions",
    FLAG(all_tiles_in_single_track_flag),
    FLAG(packed_video_track_flag),
    RESERVED_ZEROS(6),
    COUNT(num_regions, 16),
    LIST(regions, num_regions, "region", &v3c_region_syntax));
#undef SELF

#define SELF struct v3c_ranked_group
const struct syntax v3c_alternative_syntax = SYNTAX("v3c_alternative_info",
    FLAG(quality_ranking_flag),
    FLAG(codec_type_flag),
    RESERVED_ZEROS(6),
    IF(FIELD(quality_ranking_flag),
        UINT(quality_ranking, 8)),
    IF(FIELD(codec_type_flag),
        FOURCC(codec_type)));

const struct syntax v3c_ranking_syntax = SYNTAX("quality_ranking",
    FLAG(quality_ranking_flag),
    RESERVED_ZEROS(7),
    IF(FIELD(quality_ranking_flag),
        UINT(quality_ranking, 8)));

const struct syntax valg_syntax = SYNTAX("v3c_alternative_track_group",
    UINT(track_group_id, 32),
    SAME(&v3c_alternative_syntax));

const struct syntax potg_syntax = SYNTAX("playout_track_group",
    UINT(track_group_id, 32),
    SAME(&v3c_ranking_syntax));
#undef SELF

#define SELF struct v3c_tile_entry
const struct syntax v3c_tile_entry_syntax = SYNTAX("atlas_tile_sample_entry",
    CONSTANT("configuration_version", 8, 1),
    UINT(length_size_minus_one, 2),
    RESERVED_ZEROS(6),
    COUNT(num_tiles, 16),
    NUMBERS(tile_id, num_tiles, 16));
#undef SELF

#define SELF struct v3c_group_layout
const struct syntax v3c_group_layout_syntax = SYNTAX("v3c_group_layout",
    UINT(unit_size_precision_bytes_minus1, 3),
    RESERVED_ZEROS(5),
    UINT(duration, 32),
    COUNT(num_units, 16),
    NUMBERS(unit_header, num_units, 32, IN_HEX));
#undef SELF

/* clang-format on */

const struct described_box v3cc_box = {"v3cc", false, 0, &v3cc_syntax};
const struct described_box vunt_box = {"vunt", true, 0, &vunt_syntax};
const struct described_box vpbb_box = {"vpbb", true, 0, &vpbb_syntax};
const struct described_box vpsr_box = {"vpsr", true, 0, &vpsr_syntax};
const struct described_box valg_box = {"valg", true, 0, &valg_syntax};
const struct described_box potg_box = {"potg", true, 0, &potg_syntax};

bool v3c_track_header(const mmt_track *track, uint32_t entry_index, uint32_t *header)
{
    struct bytes boxes = entry_extension(track, entry_index);
    if (mmt_track_handler(track) != VOLUMETRIC_HANDLER)
        boxes = box_find(boxes, "rinf/schi");
    struct arena arena = {0};
    struct v3c_unit_header box;
    bool found = described_box_read(boxes, &vunt_box, &arena, &box);
    arena_free(&arena);
    *header = box.unit_header;
    return found;
}
