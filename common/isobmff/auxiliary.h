/*
 * Sample auxiliary information, `saiz` and `saio` (ISO/IEC 14496-12 8.7.8, 8.7.9), and its best
 * known use, `senc` (ISO/IEC 23001-7 7.2).
 */
#ifndef COMMON_ISOBMFF_AUXILIARY_H
#define COMMON_ISOBMFF_AUXILIARY_H

#include "common/isobmff/side_data.h"
#include "common/isobmff/trak.h"

/* Where the offsets in `saio` point. */
struct auxiliary_source {
    int (*read)(void *context, uint64_t position, void *out, size_t size, mmt_error *error);
    void *context;
    uint64_t base;
};

struct auxiliary_walk {
    uint32_t left; /* samples */
    uint8_t default_size;
    bool wide;
    struct cursor sizes;
    struct bytes offsets; /* one in all, or one a run */
    uint64_t next_run;
    uint64_t position;
};

struct encryption_walk {
    struct side_kind kind; /* its type is 0 without a `senc` */
    uint32_t left;         /* samples */
    struct cursor entries;
    struct auxiliary_walk auxiliary; /* the data without a `senc`; with one, just the sizes */
};

/* Opens a `saiz` with its `saio`, which is among `boxes`. */
int auxiliary_open(struct auxiliary_walk *walk, struct side_kind *kind, struct bytes saiz,
                   struct bytes boxes, mmt_error *error);

/* Fetches the data of the next sample, which is in this chunk or `trun`, and returns its size. */
int auxiliary_next(struct auxiliary_walk *walk, const struct auxiliary_source *source, uint32_t run,
                   uint8_t data[UINT8_MAX], mmt_error *error);

bool auxiliary_is_encryption(const struct side_kind *kind, const mmt_track *track);

/* `senc` may be absent. */
int encryption_open(struct encryption_walk *walk, struct bytes senc, mmt_error *error);
void encryption_set_auxiliary(struct encryption_walk *walk, const struct auxiliary_walk *auxiliary);

/* Appends the next sample's record, if it has one. */
int encryption_next(struct encryption_walk *walk, const struct auxiliary_source *source,
                    uint32_t run, uint8_t iv_size, struct buffer *records, mmt_error *error);

/* For a sample with this entry, in this one of the track's `seig` groups or, with 0, in none. */
uint8_t encryption_iv_size(const mmt_track *track, uint32_t entry_index, uint32_t group);

#endif
