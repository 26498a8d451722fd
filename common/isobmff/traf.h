/* Steps through the samples of a track fragment (ISO/IEC 14496-12 8.8.6 to 8.8.8). */
#ifndef COMMON_ISOBMFF_TRAF_H
#define COMMON_ISOBMFF_TRAF_H

#include "common/isobmff/side_walk.h"
#include "common/isobmff/timeline.h"

enum tfhd_flags {
    TFHD_BASE_DATA_OFFSET = 0x1,
    TFHD_ENTRY_INDEX = 0x2,
    TFHD_DURATION = 0x8,
    TFHD_SIZE = 0x10,
    TFHD_FLAGS = 0x20,
    TFHD_DURATION_IS_EMPTY = 0x10000,
    TFHD_BASE_IS_MOOF = 0x20000,
};

enum trun_flags {
    TRUN_DATA_OFFSET = 0x1,
    TRUN_FIRST_FLAGS = 0x4,
    TRUN_DURATION = 0x100,
    TRUN_SIZE = 0x200,
    TRUN_FLAGS = 0x400,
    TRUN_COMPOSITION_OFFSET = 0x800,
};

/* Where the data of a `moof` has got to. Both fields start as the position of the `moof`. */
struct moof_layout {
    uint64_t position;
    uint64_t data_end;
};

struct traf_extent {
    uint64_t base; /* what its offsets count from */
    uint64_t samples;
};

struct trun {
    uint32_t flags;
    uint32_t count;
    uint32_t first_flags;
    int32_t data_offset;
    struct cursor rows;
};

struct traf_walk {
    const mmt_track *track;
    struct side_walk *side;
    struct timeline *timeline;
    struct sample_defaults defaults;
    struct cursor rest; /* the children not yet searched for a `trun` */
    struct trun run;
    uint32_t runs_begun;
    uint32_t done_in_run;
    uint64_t base;
    uint64_t position;
};

/* 0 if it has no `tfhd`. Here and below, `traf` is the body of the box. */
uint32_t traf_track_id(struct bytes traf);

/* Checks the next `traf` of a `moof` and moves the layout past it. Its track may be NULL. */
int traf_measure(struct bytes traf, const mmt_track *track, struct moof_layout *layout,
                 struct traf_extent *extent, mmt_error *error);

/*
 * The walk's track, side and timeline are set, and it borrows the bytes of `traf`, which was
 * measured. The source's base is that of the extent.
 */
int traf_open(struct traf_walk *walk, struct bytes traf, const struct auxiliary_source *source,
              mmt_error *error);

/* Returns 1, or 0 after the last sample. A zeroed walk has none. */
int traf_next(struct traf_walk *walk, mmt_sample *sample, mmt_error *error);

#endif
