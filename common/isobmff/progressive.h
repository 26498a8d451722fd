/* Lays out a progressive MP4: `moov` first, and then the tracks interleaved. It does no I/O. */
#ifndef COMMON_ISOBMFF_PROGRESSIVE_H
#define COMMON_ISOBMFF_PROGRESSIVE_H

#include "common/isobmff/file_notes.h"
#include "common/isobmff/table_write.h"

struct progressive_track {
    struct table_draft table;
    mmt_time time_offset; /* added to its times to line it up with the others */
};

/* A chunk, by its track and its samples. */
struct progressive_run {
    size_t track;
    size_t first, count;
};

/*
 * Takes 1 to MMT_MAX_ASSETS tracks, whose ids differ, and two empty buffers. `header` gets all of
 * the file up to its media, and `runs` the struct progressive_run that have to follow, in order.
 * The file starts when its first track does; an edit list holds back those that start later.
 */
int progressive_lay_out(struct progressive_track *tracks, size_t count,
                        const struct file_notes *notes, struct buffer *header, struct buffer *runs,
                        mmt_error *error);

#endif
