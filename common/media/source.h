/* What stands behind a media_file: one table of functions for each way of reading. */
#ifndef COMMON_MEDIA_SOURCE_H
#define COMMON_MEDIA_SOURCE_H

#include "common/bytes/buffer.h"
#include "common/media/file.h"

struct media_source {
    void (*close)(void *reader);
    size_t (*track_count)(const void *reader);
    const mmt_track *(*track)(const void *reader, size_t track);
    struct track_summary (*summary)(const void *reader, size_t track);
    int (*next)(void *reader, size_t track, mmt_sample *sample, mmt_error *error);
    void (*rewind)(void *reader, size_t track);
    int (*read)(void *reader, uint64_t position, const struct iovec *parts, int count,
                mmt_error *error);
};

/* Takes over the reader, and closes it if this fails. */
int media_adopt(struct media_file **file, const struct media_source *source, void *reader,
                mmt_error *error);

/* For sources that have one track, and those that hold their media. */
size_t media_one_track(const void *reader);
int media_read_memory(struct bytes media, uint64_t position, const struct iovec *parts, int count,
                      mmt_error *error);

extern const struct media_source mp4_source; /* of a struct mp4_reader */
extern const struct media_source raw_source; /* of a struct raw_stream */

#endif
