#include "common/boxes/fragments.h"

#include "common/boxes/describe.h"

/* clang-format off */

const struct syntax box_mvex = CONTAINER("movie_extends_box");
const struct syntax box_moof = CONTAINER("movie_fragment_box");
const struct syntax box_traf = CONTAINER("track_fragment_box");
const struct syntax box_mfra = CONTAINER("movie_fragment_random_access_box");

#define SELF struct box_number
#define VERSIONED(title) IF(VERSION, UINT_AS(title, number, 64)), ELSE(UINT_AS(title, number, 32))

const struct syntax box_mehd = SYNTAX("movie_extends_header_box", FULL_UP_TO(1),
    VERSIONED("fragment_duration"));

const struct syntax box_tfdt = SYNTAX("track_fragment_base_media_decode_time_box", FULL_UP_TO(1),
    VERSIONED("base_media_decode_time"));

const struct syntax box_mfhd = SYNTAX("movie_fragment_header_box", FULL,
    UINT_AS("sequence_number", number, 32));

const struct syntax box_mfro = SYNTAX("movie_fragment_random_access_offset_box", FULL,
    UINT_AS("parent_size", number, 32));
#undef SELF

#define SELF struct fragment_defaults
const struct syntax box_trex = SYNTAX("track_extends_box", FULL,
    UINT(track_id, 32),
    UINT_AS("default_sample_description_index", sample_description_index, 32, DEFAULT(1)),
    UINT(default_sample_duration, 32, DEFAULT(0)),
    UINT(default_sample_size, 32, DEFAULT(0)),
    UINT(default_sample_flags, 32, IN_HEX, DEFAULT(0)));

const struct syntax box_trep = SYNTAX("track_extension_properties_box", FULL,
    UINT(track_id, 32),
    BOXES(boxes));

const struct syntax box_tfhd = SYNTAX("track_fragment_header_box", FULL,
    UINT(track_id, 32),
    IF(HAS_FLAGS(0x01), UINT(base_data_offset, 64)),
    IF(HAS_FLAGS(0x02), UINT(sample_description_index, 32)),
    IF(HAS_FLAGS(0x08), UINT(default_sample_duration, 32)),
    IF(HAS_FLAGS(0x10), UINT(default_sample_size, 32)),
    IF(HAS_FLAGS(0x20), UINT(default_sample_flags, 32, IN_HEX)));
#undef SELF

#define SELF struct run_sample
static const struct syntax run_sample_syntax = SYNTAX("sample",
    IF(HAS_FLAGS(0x100), UINT(sample_duration, 32)),
    IF(HAS_FLAGS(0x200), UINT(sample_size, 32)),
    IF(HAS_FLAGS(0x400), UINT(sample_flags, 32, IN_HEX)),
    IF(HAS_FLAGS(0x800), SINT(sample_composition_time_offset, 32)));
#undef SELF

#define SELF struct track_run
const struct syntax box_trun = SYNTAX("track_run_box", FULL_UP_TO(1),
    IF(HAS_FLAGS(0xF00),
        COUNT(sample_count, 32)),
    ELSE(
        UINT_AS("sample_count", bare_count, 32)),
    IF(HAS_FLAGS(0x01), SINT(data_offset, 32)),
    IF(HAS_FLAGS(0x04), UINT(first_sample_flags, 32, IN_HEX)),
    IF(HAS_FLAGS(0xF00), LIST(samples, sample_count, "sample", &run_sample_syntax)));
#undef SELF

#define SELF struct segment_reference
static const struct syntax segment_reference_syntax = SYNTAX("reference",
    FLAG(reference_type),
    UINT(referenced_size, 31),
    UINT(subsegment_duration, 32),
    FLAG(starts_with_sap),
    UINT(sap_type, 3, DEFAULT(0)),
    UINT(sap_delta_time, 28, DEFAULT(0)));
#undef SELF

#define SELF struct segment_references
const struct syntax box_sidx = SYNTAX("segment_index_box", FULL_UP_TO(1),
    UINT(reference_id, 32),
    UINT(timescale, 32),
    WIDER_IF(VERSION, earliest_presentation_time, 32),
    WIDER_IF(VERSION, first_offset, 32),
    RESERVED_ZEROS(16),
    COUNTED(references, reference_count, 16, "reference", &segment_reference_syntax));
#undef SELF

#define SELF struct access_point
#define SIZED(m, size) \
    IF(ONE_OF(OUTER(struct access_points, size), 0), UINT(m, 8)), \
    IF(ONE_OF(OUTER(struct access_points, size), 1), UINT(m, 16)), \
    IF(ONE_OF(OUTER(struct access_points, size), 2), UINT(m, 24)), \
    IF(ONE_OF(OUTER(struct access_points, size), 3), UINT(m, 32))
static const struct syntax access_point_syntax = SYNTAX("access_point",
    WIDER_IF(VERSION, time, 32),
    WIDER_IF(VERSION, moof_offset, 32),
    SIZED(traf_number, length_size_of_traf_num),
    SIZED(trun_number, length_size_of_trun_num),
    SIZED(sample_number, length_size_of_sample_num));
#undef SELF

#define SELF struct access_points
const struct syntax box_tfra = SYNTAX("track_fragment_random_access_box", FULL_UP_TO(1),
    UINT(track_id, 32),
    RESERVED_ZEROS(26),
    UINT(length_size_of_traf_num, 2),
    UINT(length_size_of_trun_num, 2),
    UINT(length_size_of_sample_num, 2),
    COUNTED(entries, number_of_entry, 32, "entry", &access_point_syntax));
#undef SELF

#define SELF struct media_reference
static const struct syntax media_reference_syntax = SYNTAX("reference",
    UINT(media_data_offset, 32),
    UINT(media_data_size, 31),
    FLAG(sap_size_flag),
    IF(FIELD(sap_size_flag),
        UINT(sap_size, 31),
        FLAG(sap_id_flag),
        IF(FIELD(sap_id_flag),
            UINT(sap_id, 32))));
#undef SELF

#define SELF struct media_offsets
const struct syntax box_meof = SYNTAX("media_offset_box", FULL,
    COUNTED(references, media_ref_count, 16, "reference", &media_reference_syntax));
#undef SELF
