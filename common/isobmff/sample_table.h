/* Steps through the samples of a `stbl` (ISO/IEC 14496-12 8.5 to 8.7) without expanding it. */
#ifndef COMMON_ISOBMFF_SAMPLE_TABLE_H
#define COMMON_ISOBMFF_SAMPLE_TABLE_H

#include "common/isobmff/side_walk.h"
#include "common/isobmff/timeline.h"

/* Pairs of a count and a value, as in `stts` and `ctts`. */
struct run_lengths {
    struct cursor rows;
    uint32_t left;
    uint32_t value;
};

struct table_walk {
    const mmt_track *track;
    struct side_walk *side;
    struct timeline *timeline;
    uint32_t count; /* as `stsz` counts */
    uint32_t done;

    uint32_t constant_size;
    uint32_t size_bits;
    struct bytes sizes;
    bool counts_frames; /* see sound.h */

    struct run_lengths durations;
    struct run_lengths composition_offsets;
    uint64_t time_owed; /* what negative durations have yet to take back */

    struct cursor sync_samples;         /* `stss` */
    struct cursor partial_sync_samples; /* `stps` */
    uint32_t first_number;              /* 1, but some writers count from 0 */
    bool all_sync;
    bool first_is_sync;

    struct cursor chunk_runs; /* `stsc` */
    struct cursor chunk_offsets;
    bool wide_offsets;
    uint32_t chunks_begun;
    uint32_t samples_per_chunk;
    uint32_t left_in_chunk;
    uint32_t entry_index;
    uint64_t position;
};

/* The walk is zeroed but for its track, side and timeline. It borrows the bytes of `stbl`. */
int table_open(struct table_walk *walk, struct bytes stbl, const struct auxiliary_source *source,
               mmt_error *error);

/* Returns 1, or 0 after the last sample. */
int table_next(struct table_walk *walk, mmt_sample *sample, mmt_error *error);

#endif
