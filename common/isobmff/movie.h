/* The `moov` box (ISO/IEC 14496-12 8.2), read into tracks and written from them. */
#ifndef COMMON_ISOBMFF_MOVIE_H
#define COMMON_ISOBMFF_MOVIE_H

#include "common/isobmff/trak.h"

/* What the tracks of a `moov` share. It borrows the bytes that it was opened on. */
struct movie {
    struct cursor rest; /* the children not yet searched for a `trak` */
    struct bytes mvex;
    struct buffer shared_boxes;
    uint32_t timescale;
    size_t traks_seen;
};

/* Takes the body of a `moov`. Close the movie whether or not this fails. */
int movie_open(struct movie *movie, struct bytes moov, mmt_error *error);
void movie_close(struct movie *movie);

/* Gives the body of the next `trak` and returns 1, or 0 after the last. */
int movie_next_trak(struct movie *movie, struct bytes *trak, mmt_error *error);

/* The caller frees *track. */
int movie_read_track(const struct movie *movie, struct bytes trak, mmt_track **track,
                     mmt_error *error);

bool trak_is_mmt_hint(struct bytes trak);

/* Appends the `pssh` boxes among these, or fails if they are above the limit. */
int collect_pssh(struct buffer *out, struct bytes boxes, mmt_error *error);

struct movie_plan {
    const mmt_track *const *tracks;
    const uint32_t *ids; /* one for each track */
    size_t count;
    const struct trak_outline *hint; /* an MPU's hint track, or NULL */
};

/* Appends a `moov` for fragments. */
void movie_write(struct buffer *out, const struct movie_plan *plan);

#endif
