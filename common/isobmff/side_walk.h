/*
 * Steps through the boxes of a `stbl` or `traf` that say more about each sample than its place and
 * time, and turns them into sample flags and side data.
 */
#ifndef COMMON_ISOBMFF_SIDE_WALK_H
#define COMMON_ISOBMFF_SIDE_WALK_H

#include "common/isobmff/auxiliary.h"
#include "common/isobmff/descriptions.h"

struct group_walk {
    struct cursor runs;
    uint32_t left; /* in this run */
    uint32_t index;
    uint32_t track_default;
    struct descriptions local;
};

struct subsample_walk {
    struct cursor entries;
    uint32_t entries_left;
    uint64_t next_sample; /* from 1; 0 when no entry is left */
    bool wide;
};

struct side_table {
    struct side_kind kind;
    union {
        struct group_walk group;
        struct subsample_walk subsamples;
        struct auxiliary_walk auxiliary;
    };
};

/* Zeroed, with a budget in its buffers if it needs one, it is ready to be opened again and again.
 */
struct side_walk {
    const mmt_track *track;
    struct auxiliary_source source;
    bool in_fragment;
    uint64_t samples_done;
    struct cursor dependencies; /* `sdtp` */
    struct cursor priorities;   /* `stdp` */
    struct bytes padding;       /* `padb` */
    struct encryption_walk encryption;
    struct bytes pssh; /* for the next sample; the owner may set it after opening */
    struct buffer offsets;
    struct buffer records;
    size_t table_count;
    struct side_table tables[SIDE_MAX_KINDS];
};

int side_walk_open(struct side_walk *walk, struct bytes boxes, bool in_fragment,
                   const mmt_track *track, const struct auxiliary_source *source, mmt_error *error);
void side_walk_free(struct side_walk *walk);

/*
 * Completes the next sample, which has passed track_check_sample and is in this chunk or `trun`,
 * counted from 0. Its side data lasts until the next call.
 */
int side_walk_next(struct side_walk *walk, uint32_t run, mmt_sample *sample, mmt_error *error);

#endif
