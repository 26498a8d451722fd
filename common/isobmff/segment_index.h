/*
 * A `sidx` (ISO/IEC 14496-12 8.16.3) that names all of a growing file's fragments as one
 * subsegment. Only encrypted files get it: unless an index reaches the end of the file, FFmpeg 5.1
 * reads every `moof` at once and then applies the last one's `senc` to all samples.
 */
#ifndef COMMON_ISOBMFF_SEGMENT_INDEX_H
#define COMMON_ISOBMFF_SEGMENT_INDEX_H

#include "common/isobmff/output.h"
#include "mmtcast/media.h"

/* Zeroed, it does nothing. */
struct segment_index {
    const mmt_track *track; /* whose times it states */
    uint64_t position;
    uint64_t first_fragment;
    int64_t start, end; /* composition times */
};

/* Sets room aside, after `moov`. The track must outlive the index. */
int segment_index_open(struct segment_index *index, struct output *output, const mmt_track *track,
                       mmt_error *error);

void segment_index_add(struct segment_index *index, const mmt_track *track,
                       const mmt_sample *sample);

/* Makes it cover all that was written. One that outgrows its fields becomes a `free` box for good.
 */
int segment_index_update(struct segment_index *index, struct output *output, mmt_error *error);

#endif
