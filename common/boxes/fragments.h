/* Movie fragments and their indexes (ISO/IEC 14496-12 8.8 and 8.16), and OMAF 7.1.4. */
#ifndef COMMON_BOXES_FRAGMENTS_H
#define COMMON_BOXES_FRAGMENTS_H

#include "common/boxes/boxes.h"

/* Each is a struct box_list. */
extern const struct syntax box_mvex, box_moof, box_traf, box_mfra;

/* The one number of `mehd`, `mfhd`, `tfdt` or `mfro`. */
struct box_number {
    uint64_t number;
};
extern const struct syntax box_mehd, box_mfhd, box_tfdt, box_mfro;

/* `trex`, `tfhd` and `trep` use the members that they have. */
struct fragment_defaults {
    uint32_t track_id;
    uint64_t base_data_offset;
    uint32_t sample_description_index;
    uint32_t default_sample_duration, default_sample_size, default_sample_flags;
    struct box_list boxes;
};
extern const struct syntax box_trex, box_tfhd, box_trep;

struct run_sample {
    uint32_t sample_duration, sample_size, sample_flags;
    int32_t sample_composition_time_offset;
};

/* Where the flags give samples no fields there is only `bare_count`. */
struct track_run {
    int32_t data_offset;
    uint32_t first_sample_flags, bare_count;
    const struct run_sample *samples;
    size_t sample_count;
};
extern const struct syntax box_trun;

struct segment_reference {
    bool reference_type, starts_with_sap;
    uint32_t referenced_size, subsegment_duration, sap_delta_time;
    uint8_t sap_type;
};

struct segment_references {
    uint32_t reference_id, timescale;
    uint64_t earliest_presentation_time, first_offset;
    const struct segment_reference *references;
    size_t reference_count;
    uint16_t odd_bits;
};
extern const struct syntax box_sidx;

struct access_point {
    uint64_t time, moof_offset;
    uint32_t traf_number, trun_number, sample_number;
};

struct access_points {
    uint32_t track_id;
    uint8_t length_size_of_traf_num, length_size_of_trun_num, length_size_of_sample_num;
    const struct access_point *entries;
    size_t number_of_entry;
    uint32_t odd_bits;
};
extern const struct syntax box_tfra;

struct media_reference {
    uint32_t media_data_offset, media_data_size, sap_size, sap_id;
    bool sap_size_flag, sap_id_flag;
};

struct media_offsets {
    const struct media_reference *references;
    size_t media_ref_count;
};
extern const struct syntax box_meof;

#endif
