/* The tables of a track (ISO/IEC 14496-12 8.5 to 8.7). */
#ifndef COMMON_BOXES_SAMPLE_TABLES_H
#define COMMON_BOXES_SAMPLE_TABLES_H

#include "common/boxes/boxes.h"

/* Each is a struct box_list. */
extern const struct syntax box_stbl, box_stsd;

/* An entry of `stts`, `ctts` or `stsc`. */
struct table_entry {
    uint32_t sample_count, sample_delta;
    int32_t sample_offset;
    uint32_t first_chunk, samples_per_chunk, sample_description_index;
};

struct entry_table {
    const struct table_entry *entries;
    size_t entry_count;
};
extern const struct syntax box_stts, box_ctts, box_stsc;

/* A table of plain numbers. With a default size, `stsz` and `saiz` have only their count. */
struct number_table {
    uint32_t aux_info_type, aux_info_type_parameter;
    uint32_t default_size, sample_count;
    const uint64_t *numbers;
    size_t count;
};
extern const struct syntax box_stsz, box_stco, box_co64, box_stss, box_sdtp, box_saiz, box_saio;

struct composition_shift {
    int64_t composition_to_dts_shift, least_decode_to_display_delta;
    int64_t greatest_decode_to_display_delta, composition_start_time, composition_end_time;
};
extern const struct syntax box_cslg;

struct subsample {
    uint32_t subsample_size;
    uint8_t subsample_priority, discardable;
    uint32_t codec_specific_parameters;
};

struct divided_sample {
    uint32_t sample_delta;
    const struct subsample *subsamples;
    size_t subsample_count;
};

struct subsample_table {
    const struct divided_sample *entries;
    size_t entry_count;
};
extern const struct syntax box_subs;

#endif
