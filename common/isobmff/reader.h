/* Reads a progressive or fragmented MP4, MOV or MPU file, holding only its index in memory. */
#ifndef COMMON_ISOBMFF_READER_H
#define COMMON_ISOBMFF_READER_H

#include <sys/uio.h>

#include "mmtcast/media.h"

struct mp4_reader;

struct track_summary {
    uint64_t samples;
    uint64_t bytes;
    int64_t start; /* the first decode time */
    int64_t end;   /* the last decode time plus that sample's duration */
};

/* Checks every sample's place and size, so that a bad file is refused here. Errors name `path`. */
int mp4_reader_open(struct mp4_reader **reader, const char *path, mmt_error *error);
void mp4_reader_close(struct mp4_reader *reader);

/* Tracks are in file order, empty ones included and MMT hint tracks left out. */
size_t mp4_reader_track_count(const struct mp4_reader *reader);
const mmt_track *mp4_reader_track(const struct mp4_reader *reader, size_t track);
struct track_summary mp4_reader_summary(const struct mp4_reader *reader, size_t track);

/*
 * Describes the track's next sample and returns 1, or 0 after the last. Its data is NULL and its
 * side data lasts until the next call for that track. Decode times never fall.
 */
int mp4_reader_next(struct mp4_reader *reader, size_t track, mmt_sample *sample, mmt_error *error);
void mp4_reader_rewind(struct mp4_reader *reader, size_t track);

/* Fills all the parts with consecutive bytes from `position`. */
int mp4_reader_read(struct mp4_reader *reader, uint64_t position, const struct iovec *parts,
                    int count, mmt_error *error);

#endif
