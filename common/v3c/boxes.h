/* The boxes of V3C tracks (T/AI 109.1 8.1.2 and 8.2.2). */
#ifndef COMMON_V3C_BOXES_H
#define COMMON_V3C_BOXES_H

#include "common/volumetric/entry.h"

struct stored_unit {
    struct bytes unit;
};

struct setup_unit_array {
    bool array_completeness;
    uint8_t nal_unit_type;
    const struct stored_unit *units;
    size_t num_nal_units;
    uint8_t odd_bits;
};

struct v3c_configuration {
    uint8_t length_size_minus_one;
    const struct stored_unit *parameter_sets; /* whole V3C units */
    size_t num_of_v3c_parameter_sets;
    const struct setup_unit_array *arrays;
    size_t num_of_setup_unit_arrays;
    uint8_t odd_bits;
};
extern const struct described_box v3cc_box;
extern const struct syntax v3cc_syntax;

struct v3c_unit_header {
    uint32_t unit_header;
};
extern const struct described_box vunt_box;
extern const struct syntax vunt_syntax;

/* The `vunt` of an atlas or component track under this sample entry. False if it has none. */
bool v3c_track_header(const mmt_track *track, uint32_t entry_index, uint32_t *header);

struct v3c_bounding_box {
    uint16_t bb_dx, bb_dy, bb_dz;
};
extern const struct described_box vpbb_box;
extern const struct syntax vpbb_syntax;

/* A packed video track, or a group of component tracks, and its tiles in a region. */
struct tile_carrier {
    uint32_t id;
    const uint16_t *tile_id;
    size_t num_tiles;
};

struct v3c_region {
    struct spatial_region region;
    const struct tile_carrier *carriers;
    size_t num_carriers;
    const uint32_t *tile_track_id;
    size_t num_tile_tracks;
};

/* What follows `region`. Its argument is all_tiles_in_single_track_flag. */
extern const struct syntax v3c_region_mapping_syntax;

struct v3c_spatial_regions {
    bool all_tiles_in_single_track_flag;
    bool packed_video_track_flag;
    const struct v3c_region *regions;
    size_t num_regions;
    uint8_t odd_bits;
};
extern const struct described_box vpsr_box;
extern const struct syntax vpsr_syntax;

/* `valg` and `potg`. Only the first can name a codec. */
struct v3c_ranked_group {
    uint32_t track_group_id;
    bool quality_ranking_flag;
    bool codec_type_flag;
    uint8_t quality_ranking;
    uint32_t codec_type;
    uint8_t odd_bits;
};
extern const struct described_box valg_box, potg_box;
extern const struct syntax valg_syntax;
extern const struct syntax potg_syntax;

/* The same two without the track_group_id. */
extern const struct syntax v3c_alternative_syntax, v3c_ranking_syntax;

/* The fields of a `v3t1` sample entry. */
struct v3c_tile_entry {
    uint8_t length_size_minus_one;
    const uint16_t *tile_id;
    size_t num_tiles;
    uint8_t odd_bits;
};
extern const struct syntax v3c_tile_entry_syntax;

/*
 * Ours: a sample group description on the entry point's first sample in each group of frames. It
 * holds what the tracks would lose of the sample stream.
 */
#define V3C_GROUP_LAYOUT MMT_FOURCC('m', 'c', 'g', 'l')

struct v3c_group_layout {
    uint8_t unit_size_precision_bytes_minus1;
    uint32_t duration;
    const uint32_t *unit_header; /* of its units, in order; none in a single track */
    size_t num_units;
    uint8_t odd_bits;
};
extern const struct syntax v3c_group_layout_syntax;

#endif
