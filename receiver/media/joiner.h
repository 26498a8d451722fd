/* Joins the parts of a fragmented message, item or metadata unit. */
#ifndef RECEIVER_MEDIA_JOINER_H
#define RECEIVER_MEDIA_JOINER_H

#include "common/bytes/buffer.h"
#include "common/mmtp/payload.h"
#include "receiver/context.h"

struct joiner {
    struct receiver_context *context;
    struct buffer parts;
    size_t limit;
    uint32_t packets; /* joined so far; 0 between units */
    uint64_t key;
};

void joiner_init(struct joiner *joiner, struct receiver_context *context, size_t limit);

/* Drops an unfinished unit, as after a gap, and frees its memory. True if there was one. */
bool joiner_reset(struct joiner *joiner);

/*
 * Takes the next part of the unit that `key` names. True when the unit is whole: *data is then
 * all of it, until the next call.
 */
bool joiner_add(struct joiner *joiner, uint64_t key, enum mmtp_part part, struct bytes *data);

#endif
