/* Reads fragmented MP4 as it arrives, from a pipe. A later `moov` replaces the tracks. */
#ifndef COMMON_ISOBMFF_STREAM_READER_H
#define COMMON_ISOBMFF_STREAM_READER_H

#include "common/isobmff/box.h"
#include "common/isobmff/sample_list.h"

struct stream_track {
    mmt_track *track;
    struct sample_list samples; /* of the latest `moof` */
    size_t samples_done;
    int64_t next_time;
};

/* Zeroed, it is at the start of a stream. */
struct stream_reader {
    struct buffer data;
    uint64_t data_at; /* positions count from the start of the stream */
    uint64_t box_at;  /* of the next box to look at */
    bool ended;
    size_t track_count;
    struct stream_track tracks[MMT_MAX_ASSETS];
};

enum stream_item_type {
    STREAM_NOTHING, /* until more is read; or for good, once the reader has ended */
    STREAM_TRACKS,
    STREAM_SAMPLE,
    STREAM_NOTE,
};

/* A box of our own, by which one of our programs tells another something. */
#define STREAM_NOTE_BOX "mmtn"

/* What it points to lasts until the reader is next used. */
struct stream_item {
    size_t track;
    mmt_sample sample; /* its decode time is as the stream states it, and so may fall */
    uint32_t note_type;
    struct bytes note;
};

void stream_reader_free(struct stream_reader *reader);

/* Calls read() once. */
int stream_reader_fill(struct stream_reader *reader, int fd, mmt_error *error);

/*
 * Returns a stream_item_type. The samples of a `moof` come in order of time, whatever their track,
 * and each comes again until it is popped.
 */
int stream_reader_next(struct stream_reader *reader, struct stream_item *item, mmt_error *error);

static inline void stream_reader_pop(struct stream_reader *reader, const struct stream_item *item)
{
    reader->tracks[item->track].samples_done++;
}

#endif
