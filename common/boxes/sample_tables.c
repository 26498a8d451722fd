#include "common/boxes/sample_tables.h"

#include "common/boxes/describe.h"

/* clang-format off */

const struct syntax box_stbl = CONTAINER("sample_table_box");

#define SELF struct box_list
const struct syntax box_stsd = SYNTAX("sample_description_box", FULL_UP_TO(1),
    COUNT_AS("entry_count", count, 32),
    BOX_LIST(&sample_entry_family));
#undef SELF

#define SELF struct table_entry
static const struct syntax time_run_syntax = SYNTAX("time_run",
    UINT(sample_count, 32),
    UINT(sample_delta, 32));

/* Files have negative offsets in version 0 too. */
static const struct syntax offset_run_syntax = SYNTAX("offset_run",
    UINT(sample_count, 32),
    SINT(sample_offset, 32));

static const struct syntax chunk_run_syntax = SYNTAX("chunk_run",
    UINT(first_chunk, 32, RANGE(1, UINT32_MAX)),
    UINT(samples_per_chunk, 32),
    UINT(sample_description_index, 32, RANGE(1, UINT32_MAX)));
#undef SELF

#define SELF struct entry_table
const struct syntax box_stts = SYNTAX("time_to_sample_box", FULL,
    COUNTED(entries, entry_count, 32, "entry", &time_run_syntax));

const struct syntax box_ctts = SYNTAX("composition_offset_box", FULL_UP_TO(1),
    COUNTED(entries, entry_count, 32, "entry", &offset_run_syntax));

const struct syntax box_stsc = SYNTAX("sample_to_chunk_box", FULL,
    COUNTED(entries, entry_count, 32, "entry", &chunk_run_syntax));
#undef SELF

#define SELF struct number_table
#define TABLE(title, ...) \
    ROW(SYNTAX_NUMBERS, title, numbers, .count = MEMBER(count), .entry_size = sizeof(uint64_t), \
        .bits = __VA_ARGS__)
#define ENTRY_COUNT COUNT_AS("entry_count", count, 32)
#define SIZES(default_title, title, width) \
    UINT_AS(default_title, default_size, width, DEFAULT(0)), \
    IF(FIELD(default_size), \
        UINT(sample_count, 32)), \
    ELSE( \
        COUNT_AS("sample_count", count, 32), \
        TABLE(title, width))
#define AUX_INFO_TYPE IF(HAS_FLAGS(1), FOURCC(aux_info_type), UINT(aux_info_type_parameter, 32))

const struct syntax box_stsz = SYNTAX("sample_size_box", FULL,
    SIZES("sample_size", "entry_size", 32));

const struct syntax box_stco = SYNTAX("chunk_offset_box", FULL,
    ENTRY_COUNT,
    TABLE("chunk_offset", 32));

const struct syntax box_co64 = SYNTAX("chunk_large_offset_box", FULL,
    ENTRY_COUNT,
    TABLE("chunk_offset", 64));

const struct syntax box_stss = SYNTAX("sync_sample_box", FULL,
    ENTRY_COUNT,
    TABLE("sample_number", 32));

const struct syntax box_sdtp = SYNTAX("sample_dependency_type_box", FULL,
    TABLE("sample_dependency", 8, TO_END));

const struct syntax box_saiz = SYNTAX("sample_auxiliary_information_sizes_box", FULL,
    AUX_INFO_TYPE,
    SIZES("default_sample_info_size", "sample_info_size", 8));

const struct syntax box_saio = SYNTAX("sample_auxiliary_information_offsets_box", FULL_UP_TO(1),
    AUX_INFO_TYPE,
    ENTRY_COUNT,
    IF(VERSION,
        TABLE("offset", 64)),
    ELSE(
        TABLE("offset", 32)));
#undef SELF

#define SELF struct composition_shift
const struct syntax box_cslg = SYNTAX("composition_to_decode_box", FULL_UP_TO(1),
    WIDER_IF(VERSION, composition_to_dts_shift, 32, SIGNED),
    WIDER_IF(VERSION, least_decode_to_display_delta, 32, SIGNED),
    WIDER_IF(VERSION, greatest_decode_to_display_delta, 32, SIGNED),
    WIDER_IF(VERSION, composition_start_time, 32, SIGNED),
    WIDER_IF(VERSION, composition_end_time, 32, SIGNED));
#undef SELF

#define SELF struct subsample
static const struct syntax subsample_syntax = SYNTAX("subsample",
    WIDER_IF(VERSION, subsample_size, 16),
    UINT(subsample_priority, 8, DEFAULT(0)),
    UINT(discardable, 8, DEFAULT(0)),
    UINT(codec_specific_parameters, 32, IN_HEX, DEFAULT(0)));
#undef SELF

#define SELF struct divided_sample
static const struct syntax divided_sample_syntax = SYNTAX("divided_sample",
    UINT(sample_delta, 32),
    COUNTED(subsamples, subsample_count, 16, "subsample", &subsample_syntax));
#undef SELF

#define SELF struct subsample_table
const struct syntax box_subs = SYNTAX("sub_sample_information_box", FULL_UP_TO(1),
    COUNTED(entries, entry_count, 32, "entry", &divided_sample_syntax));
#undef SELF
