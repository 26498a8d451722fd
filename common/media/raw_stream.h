/*
 * A file without a container, seen as tracks. Its format's splitter passes over it once and notes
 * where each sample lies. That index is all that stays in memory.
 */
#ifndef COMMON_MEDIA_RAW_STREAM_H
#define COMMON_MEDIA_RAW_STREAM_H

#include <inttypes.h>

#include "common/error/error.h"
#include "common/isobmff/input.h"
#include "common/isobmff/sample_list.h"
#include "common/isobmff/track.h"
#include "common/media/file.h"

#define RAW_MAX_ENTRIES    256u /* every MPU repeats them all */
#define RAW_MAX_INDEX_SIZE (256u << 20)

/* Both name the byte of the file. A stream that is only "unsplittable" can travel as one track. */
#define fail_at(error, position, format, ...)                                                      \
    fail_with(error, MMT_ERR_FORMAT, "byte %" PRIu64 ": " format, (uint64_t)(position), __VA_ARGS__)
#define unsupported_at(error, position, text)                                                      \
    fail_with(error, MMT_ERR_UNSUPPORTED, "byte %" PRIu64 ": %s", (uint64_t)(position), text)

struct raw_track {
    /* For the splitter to fill in. The track's id is its index plus 1. */
    uint32_t handler;
    bool not_in_movie;
    struct buffer media_header;
    struct buffer references;
    bool gathered; /* its samples are put together from pieces, and come with their data */

    struct buffer entries;
    uint32_t entry_count;
    struct sample_list samples;
    struct buffer pieces;
    size_t first_piece;    /* of the sample in the making */
    uint64_t pending_size; /* of that sample */
    int64_t end;

    mmt_track *track;
    size_t next;
    struct buffer data;
};

struct raw_stream {
    char *path;
    struct input input;
    uint32_t timescale;
    uint32_t frame_duration;
    struct budget budget;
    struct raw_track *tracks[MMT_MAX_ASSETS];
    size_t count;
};

struct raw_format {
    const char *name;
    bool syncs_start_groups;
    bool (*recognises)(struct bytes start);
    /* The layout is never LAYOUT_DEFAULT. MMT_ERR_UNSUPPORTED: the stream does not fit it. */
    int (*split)(struct raw_stream *stream, const struct media_options *options, mmt_error *error);
};

/* Errors name `path`. The stream is used and closed through raw_source. */
int raw_stream_open(struct raw_stream **made, const char *path, const struct raw_format *format,
                    const struct media_options *options, mmt_error *error);

/* Returns the new track's index. */
int raw_add_track(struct raw_stream *stream, uint32_t handler, mmt_error *error);

/* Returns the index of this sample entry, from 1. It is added unless the track has it. */
int raw_add_entry(struct raw_track *track, const struct buffer *entry, mmt_error *error);

/* Adds the track with this index to those that `track` refers to. A type's calls come together. */
void raw_add_reference(struct raw_track *track, const char *type, size_t index);

/* Each adds to the sample in the making. Unless the track is gathered, that is one run of bytes. */
void raw_take_bytes(struct raw_track *track, uint64_t position, uint64_t size);
void raw_put_number(struct raw_track *track, uint32_t value, unsigned size);

/* Ends the sample in the making. Its place, size and decode time are filled in. */
int raw_end_sample(struct raw_track *track, mmt_sample sample, mmt_error *error);

#endif
