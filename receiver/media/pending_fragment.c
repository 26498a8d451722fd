#include "receiver/media/pending_fragment.h"

#include <stdlib.h>

#include "common/isobmff/mpu.h"

enum {
    LARGEST_HINT = 64 << 10,
    KEPT_FOR_REUSE = 8 << 20,
};

struct pending_fragment *pending_new(struct budget *budget)
{
    struct pending_fragment *fragment = calloc(1, sizeof *fragment);
    if (!fragment || !budget_take(budget, sizeof *fragment)) {
        free(fragment);
        return NULL;
    }
    fragment->moof.budget = fragment->data.budget = fragment->pieces.budget = budget;
    return fragment;
}

void pending_free(struct pending_fragment *fragment)
{
    if (!fragment)
        return;
    budget_give(fragment->data.budget, sizeof *fragment);
    buffer_free(&fragment->moof);
    buffer_free(&fragment->data);
    buffer_free(&fragment->pieces);
    free(fragment);
}

static struct buffer recycled(struct buffer *buffer)
{
    const struct budget *budget = buffer->budget;
    if (buffer->capacity > KEPT_FOR_REUSE || budget->used > budget->limit / 2)
        buffer_free(buffer);
    buffer_clear(buffer);
    return *buffer;
}

void pending_recycle(struct pending_fragment *fragment)
{
    *fragment = (struct pending_fragment){.moof = recycled(&fragment->moof),
                                          .data = recycled(&fragment->data),
                                          .pieces = recycled(&fragment->pieces)};
}

static size_t piece_count(const struct pending_fragment *fragment)
{
    return fragment->pieces.size / sizeof(struct piece);
}

static struct piece *piece_at(const struct pending_fragment *fragment, size_t index)
{
    return (struct piece *)(void *)fragment->pieces.data + index;
}

static struct piece *piece_for(struct pending_fragment *fragment, const struct data_unit *unit)
{
    size_t count = piece_count(fragment);
    if (count && piece_at(fragment, count - 1)->sample_number == unit->sample_number)
        return piece_at(fragment, count - 1);
    struct piece *piece = buffer_try_extend(&fragment->pieces, sizeof *piece);
    if (piece) {
        struct mpu_hint hint;
        *piece = (struct piece){.sample_number = unit->sample_number,
                                .hint_size = (uint32_t)mpu_read_hint(unit->data, &hint),
                                .start = fragment->data.size};
    }
    return piece;
}

/* Senders count the hint sample, or do not, or give every part its data unit's offset, or 0. */
static bool offset_fits(const struct piece *piece, uint32_t offset)
{
    return offset == piece->size || offset + (uint64_t)piece->hint_size == piece->size ||
           offset == piece->last_offset || offset == 0;
}

bool pending_add(struct pending_fragment *fragment, const struct data_unit *unit, bool after_gap)
{
    struct piece *piece = piece_for(fragment, unit);
    if (!piece)
        return false;
    piece->spans_gap |= after_gap && piece->packets;
    piece->broken |= part_begins(unit->part) == piece->unfinished;
    piece->broken |= piece->packets && !offset_fits(piece, unit->offset);
    piece->packets++;
    piece->last_offset = unit->offset;
    piece->unfinished = !part_ends(unit->part);
    if (piece->broken)
        return true;

    bool fits = piece->size + unit->data.size <= MMT_MAX_SAMPLE_SIZE + LARGEST_HINT;
    uint8_t *at = fits ? buffer_try_extend(&fragment->data, unit->data.size) : NULL;
    if (at) {
        memcpy(at, unit->data.data, unit->data.size);
        piece->size += unit->data.size;
    } else {
        piece->broken = piece->over_limit = true;
        fragment->data.size = piece->start;
    }
    return true;
}

struct piece *pending_front(const struct pending_fragment *fragment, bool *last)
{
    size_t left = piece_count(fragment) - fragment->pieces_done;
    *last = left == 1;
    return left ? piece_at(fragment, fragment->pieces_done) : NULL;
}

void pending_pop(struct pending_fragment *fragment)
{
    if (++fragment->pieces_done < piece_count(fragment))
        return;
    fragment->pieces_done = 0;
    buffer_clear(&fragment->pieces);
    buffer_clear(&fragment->data);
}

bool pending_sample(const struct pending_fragment *fragment, const struct piece *piece,
                    uint32_t size, bool hinted, const uint8_t **data)
{
    if (piece->broken || piece->unfinished)
        return false;
    struct bytes joined = {fragment->data.data + piece->start, piece->size};
    struct mpu_hint hint;
    size_t hint_size = mpu_read_hint(joined, &hint);
    /* No flag announces a hint sample; without a hint track, it has to name this very size. */
    if (hint_size && !hinted && hint.length != size)
        hint_size = 0;
    *data = joined.data + hint_size;
    return joined.size - hint_size == size;
}
