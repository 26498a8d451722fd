/* The boxes of a file, its movie and its tracks (ISO/IEC 14496-12), and `mmpu`. */
#ifndef COMMON_BOXES_MOVIE_H
#define COMMON_BOXES_MOVIE_H

#include "common/boxes/boxes.h"

/* Each is a struct box_list. */
extern const struct syntax box_moov, box_trak, box_edts, box_mdia, box_minf, box_dinf, box_udta,
    box_trgr, box_dref;

struct brand {
    uint32_t brand;
};

/* `ftyp` and `styp`. */
struct file_type {
    uint32_t major_brand, minor_version;
    const struct brand *compatible_brands;
    size_t brand_count;
};
extern const struct syntax box_ftyp;

struct box_data {
    struct bytes data;
};
extern const struct syntax box_mdat, box_free, box_idat, box_url;

struct user_box {
    struct bytes usertype, data;
};
extern const struct syntax box_uuid;

/* `mvhd`, `tkhd` and `mdhd` use the members that they have. */
struct timed_header {
    uint64_t creation_time, modification_time, duration;
    uint32_t timescale, track_id, next_track_id, width, height;
    int32_t rate;
    int16_t volume, layer, alternate_group;
    uint16_t language, quality;
    const int32_t *matrix;
    size_t matrix_size;
    struct bytes unused, pre_defined;
    uint64_t odd_bits;
};
extern const struct syntax box_mvhd, box_tkhd, box_mdhd;

struct edit {
    uint64_t segment_duration;
    int64_t media_time;
    int16_t media_rate_integer, media_rate_fraction;
};

struct edits {
    const struct edit *entries;
    size_t entry_count;
};
extern const struct syntax box_elst;

struct handler {
    struct bytes pre_defined;
    uint32_t handler_type;
    struct bytes unused;
    bool unterminated; /* as QuickTime's names are, which start with their length */
    struct bytes name;
};
extern const struct syntax box_hdlr;

struct media_header {
    uint16_t graphicsmode, red, green, blue;
    int16_t balance;
    uint16_t max_pdu_size, avg_pdu_size;
    uint32_t maxbitrate, avgbitrate;
    uint32_t odd_bits;
};
extern const struct syntax box_vmhd, box_smhd, box_hmhd, box_nmhd;

/* Any type may name a reference, so these are plain structures and not items. */
struct track_reference {
    uint32_t reference_type;
    const uint32_t *track_ids;
    size_t track_count;
};

struct track_references {
    const struct track_reference *references;
    size_t reference_count;
};
extern const struct syntax box_tref;

struct mpu_box {
    bool is_complete, is_adc_present;
    uint32_t mpu_sequence_number, asset_id_scheme;
    struct bytes asset_id_value;
    uint8_t odd_bits;
};
extern const struct syntax box_mmpu;

#endif
