/*
 * Plays a track again and again with a period that all tracks share, so that they cannot drift
 * apart. Each pass starts at a whole number of periods. Audio alone stays unbroken instead, and
 * drops or repeats a frame at the seam to keep within half a frame of that.
 */
#ifndef SENDER_MEDIA_LOOPER_H
#define SENDER_MEDIA_LOOPER_H

#include "common/bytes/buffer.h"
#include "common/media/file.h"

struct period {
    int64_t ticks; /* 0: play once */
    uint32_t timescale;
};

struct looper {
    struct media_file *file;
    size_t track;
    struct period period;

    uint32_t pass;
    int64_t shift; /* added to the file's decode times in this pass */
    bool exhausted;
    unsigned repeats;
    bool has_last;
    mmt_sample last; /* as it was given out */
    struct buffer last_side_data;
};

/* Like media_next. */
int looper_next(struct looper *looper, mmt_sample *sample, mmt_error *error);

void looper_free(struct looper *looper);

#endif
