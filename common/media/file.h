/* Any media file, recognised by its content and seen as ISOBMFF tracks. */
#ifndef COMMON_MEDIA_FILE_H
#define COMMON_MEDIA_FILE_H

#include "common/isobmff/reader.h"

/* How a volumetric stream is laid out in tracks. */
enum media_layout {
    LAYOUT_DEFAULT, /* by component if it can be split, else as one track */
    LAYOUT_SINGLE,
    LAYOUT_COMPONENT,
    LAYOUT_SLICE,
    LAYOUT_SLICE_COMPONENT,
};

/* The names of the layouts from LAYOUT_SINGLE on, and then NULL. */
extern const char *const media_layout_names[];

struct frame_rate {
    uint32_t frames; /* 0 means 30 a second */
    uint32_t seconds;
};

/* Reads "30", "29.97" or "30000/1001", from 1 to 240. */
int frame_rate_parse(const char *text, struct frame_rate *rate, mmt_error *error);

/* What a raw stream does not say itself. Zeroed, it has the defaults. ISOBMFF needs none of it. */
struct media_options {
    enum media_layout layout;
    struct frame_rate frame_rate;
    uint8_t profile_id, level_id, frame_rate_code; /* for `pccC`, T/AI 128.1 7.1.1.1 */
    uint64_t carousel_rate; /* bits a second for a file of items; with 0 it is refused */
    /* Told why a stream is left as one track. May be NULL. */
    void (*on_notice)(const char *path, const char *text);
};

struct media_file;

/* Whether it is one of the raw streams that media_open makes tracks of. */
bool media_is_raw(const char *path);

/* Checks the whole file, so that a bad one is refused here. Errors name `path`. */
int media_open(struct media_file **file, const char *path, const struct media_options *options,
               mmt_error *error);

/* Accepts NULL. */
void media_close(struct media_file *file);

/* As their namesakes in isobmff/reader.h, except that a sample may come with its data. */
size_t media_track_count(const struct media_file *file);
const mmt_track *media_track(const struct media_file *file, size_t track);
struct track_summary media_summary(const struct media_file *file, size_t track);
int media_next(struct media_file *file, size_t track, mmt_sample *sample, mmt_error *error);
void media_rewind(struct media_file *file, size_t track);
int media_read(struct media_file *file, uint64_t position, const struct iovec *parts, int count,
               mmt_error *error);

/* Whether each sync sample starts a group of frames, which should be an MPU of its own. */
bool media_syncs_start_groups(const struct media_file *file);

#endif
