/* An authored track, held in memory and read as a media file. */
#ifndef SENDER_AUTHORING_MADE_TRACK_H
#define SENDER_AUTHORING_MADE_TRACK_H

#include "common/media/source.h"

/* A sample as it was written. It lasts until the next. */
struct made_sample {
    int64_t start;
    uint32_t at, size; /* in `media` */
    /* What is said again each second while it lasts, for those who join. 0: nothing. */
    uint32_t repeat_at, repeat_size;
};

struct made_track {
    mmt_track *track;
    struct buffer samples; /* struct made_sample, by start */
    struct buffer media;
    int64_t end;

    size_t next;
    int64_t offset; /* of the next sample to give, from the start of that one */
};

/* It frees the track, which came from calloc, and all that it holds. */
extern const struct media_source made_track_source;

#endif
