#include "common/boxes/movie.h"

#include "common/boxes/describe.h"

/* clang-format off */

const struct syntax box_moov = CONTAINER("movie_box");
const struct syntax box_trak = CONTAINER("track_box");
const struct syntax box_edts = CONTAINER("edit_box");
const struct syntax box_mdia = CONTAINER("media_box");
const struct syntax box_minf = CONTAINER("media_information_box");
const struct syntax box_dinf = CONTAINER("data_information_box");
const struct syntax box_udta = CONTAINER("user_data_box");
const struct syntax box_trgr = CONTAINER_OF("track_group_box", &track_group_family);
const struct syntax box_nmhd = EMPTY_FULL_BOX("null_media_header_box");

#define SELF struct box_list
const struct syntax box_dref = SYNTAX("data_reference_box", FULL,
    COUNT_AS("entry_count", count, 32),
    BOX_LIST(&box_family));
#undef SELF

#define SELF struct brand
static const struct syntax brand_syntax = SYNTAX("brand",
    FOURCC(brand));
#undef SELF

#define SELF struct file_type
const struct syntax box_ftyp = SYNTAX("file_type_box",
    FOURCC(major_brand),
    UINT(minor_version, 32, DEFAULT(0)),
    LIST(compatible_brands, brand_count, "compatible", &brand_syntax, TO_END));
#undef SELF

#define SELF struct box_data
const struct syntax box_mdat = SYNTAX("media_data_box", REST_BYTES(data));
const struct syntax box_idat = SYNTAX("item_data_box", REST_BYTES(data));
const struct syntax box_free = SYNTAX("free_space_box", REST_BYTES(data));
const struct syntax box_url = SYNTAX("data_entry_box", FULL_WITH(0, 0, 1), REST_BYTES(data));
#undef SELF

#define SELF struct user_box
const struct syntax box_uuid = SYNTAX("user_extension_box",
    FIXED_BYTES(usertype, 16),
    REST_BYTES(data));
#undef SELF

#define SELF struct timed_header
#define TIMES_OF_MAKING \
    WIDER_IF(VERSION, creation_time, 32, DEFAULT(0)), \
    WIDER_IF(VERSION, modification_time, 32, DEFAULT(0))
#define DURATION WIDER_IF(VERSION, duration, 32, DEFAULT(0))
#define MATRIX   NUMBERS(matrix, matrix_size, 32, SIGNED, TIMES(LITERAL(9)))

const struct syntax box_mvhd = SYNTAX("movie_header_box", FULL_UP_TO(1),
    TIMES_OF_MAKING,
    UINT(timescale, 32, RANGE(1, UINT32_MAX)),
    DURATION,
    SINT(rate, 32, DEFAULT(0x10000)),
    SINT(volume, 16, DEFAULT(0x100)),
    FIXED_BYTES(unused, 10),
    MATRIX,
    FIXED_BYTES(pre_defined, 24),
    UINT(next_track_id, 32));

const struct syntax box_tkhd = SYNTAX("track_header_box", FULL_WITH(1, 0, 3),
    TIMES_OF_MAKING,
    UINT(track_id, 32, RANGE(1, UINT32_MAX)),
    RESERVED_ZEROS(32),
    DURATION,
    FIXED_BYTES(unused, 8),
    SINT(layer, 16, DEFAULT(0)),
    SINT(alternate_group, 16, DEFAULT(0)),
    SINT(volume, 16, DEFAULT(0)),
    RESERVED_ZEROS(16),
    MATRIX,
    UINT(width, 32, DEFAULT(0)),
    UINT(height, 32, DEFAULT(0)));

const struct syntax box_mdhd = SYNTAX("media_header_box", FULL_UP_TO(1),
    TIMES_OF_MAKING,
    UINT(timescale, 32, RANGE(1, UINT32_MAX)),
    DURATION,
    UINT(language, 16, IN_HEX, DEFAULT(0x55C4)),
    UINT_AS("pre_defined", quality, 16, DEFAULT(0)));
#undef SELF

#define SELF struct edit
static const struct syntax edit_syntax = SYNTAX("edit",
    WIDER_IF(VERSION, segment_duration, 32),
    WIDER_IF(VERSION, media_time, 32, SIGNED),
    SINT(media_rate_integer, 16, DEFAULT(1)),
    SINT(media_rate_fraction, 16, DEFAULT(0)));
#undef SELF

#define SELF struct edits
const struct syntax box_elst = SYNTAX("edit_list_box", FULL_UP_TO(1),
    COUNTED(entries, entry_count, 32, "entry", &edit_syntax));
#undef SELF

#define SELF struct handler
const struct syntax box_hdlr = SYNTAX("handler_box", FULL,
    FIXED_BYTES(pre_defined, 4),
    FOURCC(handler_type),
    FIXED_BYTES(unused, 12),
    LAST_STRING(name, unterminated));
#undef SELF

#define SELF struct media_header
const struct syntax box_vmhd = SYNTAX("video_media_header_box", FULL_WITH(0, 0, 1),
    UINT(graphicsmode, 16, DEFAULT(0)),
    UINT(red, 16, DEFAULT(0)),
    UINT(green, 16, DEFAULT(0)),
    UINT(blue, 16, DEFAULT(0)));

const struct syntax box_smhd = SYNTAX("sound_media_header_box", FULL,
    SINT(balance, 16, DEFAULT(0)),
    RESERVED_ZEROS(16));

const struct syntax box_hmhd = SYNTAX("hint_media_header_box", FULL,
    UINT(max_pdu_size, 16),
    UINT(avg_pdu_size, 16),
    UINT(maxbitrate, 32),
    UINT(avgbitrate, 32),
    RESERVED_ZEROS(32));
#undef SELF

#define SELF struct track_reference
static const struct syntax track_reference_syntax = SYNTAX("track_reference",
    SIZE("size", 32,
        FOURCC(reference_type),
        NUMBERS(track_ids, track_count, 32, TO_END)));
#undef SELF

#define SELF struct track_references
const struct syntax box_tref = SYNTAX("track_reference_box",
    LIST(references, reference_count, "reference", &track_reference_syntax, TO_END));
#undef SELF

#define SELF struct mpu_box
const struct syntax box_mmpu = SYNTAX("mpu_box", FULL,
    FLAG(is_complete),
    FLAG(is_adc_present),
    RESERVED_ZEROS(6),
    UINT(mpu_sequence_number, 32),
    UINT(asset_id_scheme, 32),
    TEXT(asset_id_value, 32));
#undef SELF
