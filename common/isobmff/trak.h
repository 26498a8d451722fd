/* The inside of a track, and its `trak` box (ISO/IEC 14496-12 8.3). For this folder alone. */
#ifndef COMMON_ISOBMFF_TRAK_H
#define COMMON_ISOBMFF_TRAK_H

#include "common/isobmff/box.h"
#include "common/isobmff/limits.h"
#include "common/isobmff/track.h"

#define STBL_PATH "mdia/minf/stbl"

/* As in `trex`. */
struct sample_defaults {
    uint32_t entry_index;
    uint32_t duration;
    uint32_t size;
    uint32_t flags;
};

struct track_entry {
    uint32_t at; /* in the track's boxes */
    uint32_t size;
    uint8_t iv_size;
};

struct group_default {
    uint32_t grouping_type;
    uint32_t index;
};

struct mmt_track {
    struct buffer boxes;          /* the children of `trak`: no samples, durations or `edts` */
    struct buffer edit_list;      /* the body of `elst`, or empty */
    struct buffer movie_boxes;    /* the `pssh`, `udta`, `meta` and `grpl` of its `moov` */
    struct buffer entries;        /* struct track_entry */
    struct buffer group_defaults; /* struct group_default */
    struct buffer group_iv_sizes; /* a byte for each `seig` description */
    struct sample_defaults defaults;
    size_t id_at; /* in its boxes */
    uint32_t handler;
    uint32_t timescale;
    uint32_t movie_timescale;
    bool quicktime;
    bool encrypted; /* under any of its sample entries */
    bool external;  /* its media was in another file */
};

/* Makes a track from the body of a `trak`. The caller frees *track. */
int trak_read(mmt_track **track, struct bytes trak, uint32_t movie_timescale, mmt_error *error);

/* Appends its `trak` under this id, with its edit list in this movie timescale. */
void trak_write(struct buffer *out, const mmt_track *track, uint32_t id, uint32_t movie_timescale);

/* Appends the smallest valid `trak` around its sample entries. */
void trak_write_outline(struct buffer *out, const struct trak_outline *outline);

/* Parts that several boxes share. */
void trak_write_unity_matrix(struct buffer *out);
void trak_write_data_references(struct buffer *out, uint32_t count);
void trak_write_empty_tables(struct buffer *out);

/* Whether the body of a `meta` box can move to another file: it locates nothing outside itself. */
bool meta_is_portable(struct bytes meta);

/* The children of a `meta` box, which is a full box in ISOBMFF but not in QuickTime. */
struct bytes meta_children(struct bytes meta);

static inline uint32_t track_entry_count(const mmt_track *track)
{
    return (uint32_t)(track->entries.size / sizeof(struct track_entry));
}

/* `index` is from 1 to the count. */
static inline const struct track_entry *track_entry(const mmt_track *track, uint32_t index)
{
    return (const struct track_entry *)track->entries.data + (index - 1);
}

/* Fails if the sample is too large, or names a sample entry that the track lacks. */
int track_check_sample(const mmt_track *track, const mmt_sample *sample, mmt_error *error);

/* The group of this type that a sample is in when no `sbgp` maps it, or 0. */
uint32_t track_default_group(const mmt_track *track, uint32_t grouping_type);

/* Fills `unused` with the smallest ids that none of the tracks has, refers to or is grouped by. */
int track_unused_ids(const mmt_track *const *tracks, size_t track_count, uint32_t *unused,
                     size_t count, mmt_error *error);

#endif
