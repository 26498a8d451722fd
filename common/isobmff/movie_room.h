/*
 * Room in a regular file for a `moov` that grows. There are two slots, after a `free` header whose
 * size either stops short of the first or skips it:
 *
 *     free(8) moov free...................      free............... moov free.......
 *             |first slot | second slot |               |first slot | second slot |
 *
 * A new `moov` is written into the slot that lies hidden in a `free` box, and then that one size is
 * changed. However the process ends, the file has exactly one whole `moov`.
 */
#ifndef COMMON_ISOBMFF_MOVIE_ROOM_H
#define COMMON_ISOBMFF_MOVIE_ROOM_H

#include "common/bytes/buffer.h"
#include "common/isobmff/output.h"

/* Zeroed, there is none. */
struct movie_room {
    uint64_t position; /* of the `free` header */
    uint32_t slot_size;
    bool in_second;
};

/*
 * Appends `moov` with room to grow by `spare` bytes to `out`, whose first byte is going to be at
 * `position` in the file.
 */
void movie_room_lay_out(struct movie_room *room, struct buffer *out, uint64_t position,
                        struct bytes moov, size_t spare);

bool movie_room_fits(const struct movie_room *room, size_t moov_size);

/* `moov` holds a box that fits, and is left changed. */
int movie_room_replace(struct movie_room *room, const struct output *output, struct buffer *moov,
                       mmt_error *error);

#endif
