#include "receiver/media/joiner.h"

void joiner_init(struct joiner *joiner, struct receiver_context *context, size_t limit)
{
    *joiner = (struct joiner){.context = context, .parts.budget = &context->budget, .limit = limit};
}

bool joiner_reset(struct joiner *joiner)
{
    bool unfinished = joiner->packets;
    joiner->context->count.dropped_incomplete += joiner->packets;
    joiner->packets = 0;
    buffer_free(&joiner->parts);
    return unfinished;
}

bool joiner_add(struct joiner *joiner, uint64_t key, enum mmtp_part part, struct bytes *data)
{
    if (part == PART_WHOLE)
        return true;
    if (part == PART_FIRST) {
        if (joiner->packets)
            joiner_reset(joiner);
        buffer_clear(&joiner->parts);
        joiner->key = key;
    } else if (!joiner->packets || key != joiner->key) {
        joiner->context->count.dropped_incomplete++;
        return false;
    }

    bool too_large = data->size > joiner->limit - joiner->parts.size;
    if (!too_large)
        buffer_put(&joiner->parts, data->data, data->size);
    if (too_large || joiner->parts.failed) {
        joiner->context->count.dropped_over_limit++;
        joiner_reset(joiner);
        return false;
    }
    joiner->packets = part == PART_LAST ? 0 : joiner->packets + 1;
    *data = buffer_bytes(&joiner->parts);
    return part == PART_LAST;
}
