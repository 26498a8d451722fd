#include "receiver/media/collector.h"

#include <limits.h>
#include <stdlib.h>

#include "receiver/media/delivery.h"

enum {
    BRANDS_AT = 8 /* the compatible ones, in the body of `ftyp` */
};

static void release_file(struct assembler *assembler)
{
    struct collector *collector = &assembler->collector;
    budget_give(&assembler->context->budget, collector->memory);
    free(collector->file);
    collector->file = NULL;
    collector->memory = 0;
}

void collector_forget(struct assembler *assembler)
{
    release_file(assembler);
    buffer_free(&assembler->collector.metadata);
    item_layout_free(&assembler->collector.layout);
}

void collector_abandon(struct assembler *assembler)
{
    if (!assembler->collector.file)
        return;
    collector_forget(assembler);
    if (assembler->gap)
        report_loss(assembler, assembler->collector.mpu, 0, 1, "no round made its items whole");
}

static void deliver_if_whole(struct assembler *assembler)
{
    struct collector *collector = &assembler->collector;
    if (collector->missing)
        return;
    mmt_sample file = {.data = collector->file,
                       .size = (uint32_t)collector->layout.head.size + collector->layout.data_size};
    assembler->context->count.items++;
    assembler->gap = false;
    raise_event(assembler->context, (mmt_event){.type = MMT_EVENT_FILE,
                                                .asset = assembler->asset,
                                                .sample = &file,
                                                .mpu = collector->mpu});
    release_file(assembler);
}

/* The file is no longer an MPU: it loses `mmpu` and a final `mpuf`, unless that is its very kind.
 */
static void write_leading_boxes(struct buffer *out, struct bytes boxes)
{
    struct bytes brands = box_find(boxes, "ftyp"), mmpu = box_find(boxes, "mmpu");
    bool stays_mpu = brands.size >= BRANDS_AT && load32(brands.data) == fourcc("mpuf");
    if (!stays_mpu && brands.size >= BRANDS_AT + 4 &&
        load32(brands.data + brands.size - 4) == fourcc("mpuf"))
        brands.size -= 4;
    if (brands.data)
        box_put(out, fourcc("ftyp"), brands);
    if (stays_mpu && mmpu.data)
        box_put(out, fourcc("mmpu"), mmpu);
}

static int begin_file(struct assembler *assembler, struct bytes boxes)
{
    struct collector *collector = &assembler->collector;
    struct item_layout *layout = &collector->layout;
    struct budget *budget = &assembler->context->budget;
    struct buffer leading = {.budget = budget};
    collector->metadata.budget = budget;
    layout->head.budget = layout->items.budget = layout->extents.budget = budget;
    buffer_put(&collector->metadata, boxes.data, boxes.size);
    write_leading_boxes(&leading, boxes);
    int status =
        leading.failed || collector->metadata.failed
            ? MMT_ERR_MEMORY
            : item_layout_make(layout, buffer_bytes(&leading), box_find(boxes, "meta"), NULL);
    buffer_free(&leading);
    if (status < 0)
        return status;

    size_t memory = layout->head.size + layout->data_size + layout->data_size / CHAR_BIT + 1;
    if (!budget_take(budget, memory))
        return MMT_ERR_LIMIT;
    collector->memory = memory;
    collector->file = calloc(memory, 1);
    if (!collector->file)
        return MMT_ERR_MEMORY;
    memcpy(collector->file, layout->head.data, layout->head.size);
    collector->missing = layout->data_size;
    return MMT_OK;
}

void collector_take_metadata(struct assembler *assembler, uint32_t mpu, struct bytes boxes)
{
    struct collector *collector = &assembler->collector;
    struct receiver_counters *count = &assembler->context->count;
    if (mpu == collector->mpu && bytes_equal(boxes, buffer_bytes(&collector->metadata)))
        return;
    collector_abandon(assembler);
    collector_forget(assembler);
    collector->mpu = mpu;
    int status = begin_file(assembler, boxes);
    if (status >= 0) {
        deliver_if_whole(assembler);
        return;
    }
    collector_forget(assembler);
    bool too_large = status == MMT_ERR_LIMIT || status == MMT_ERR_MEMORY;
    ++*(too_large ? &count->dropped_over_limit : &count->dropped_bad_metadata);
}

/* Returns how many of the bits were not set before. */
static uint32_t set_bits(uint8_t *bits, uint32_t from, uint32_t to)
{
    uint32_t count = 0;
    while (from < to) {
        uint32_t first = from % CHAR_BIT;
        uint32_t width = to - from < CHAR_BIT - first ? to - from : CHAR_BIT - first;
        unsigned fresh = ((1U << width) - 1) << first & ~(unsigned)bits[from / CHAR_BIT];
        bits[from / CHAR_BIT] |= (uint8_t)fresh;
        count += (uint32_t)__builtin_popcount(fresh);
        from += width;
    }
    return count;
}

bool collector_take_item(struct assembler *assembler, const struct data_unit *unit, uint32_t offset,
                         struct bytes data)
{
    struct collector *collector = &assembler->collector;
    const struct item_layout *layout = &collector->layout;
    const struct stored_item *item = item_layout_find(layout, unit->item_id);
    if (!item || unit->mpu_sequence_number != collector->mpu)
        return false;
    if (!collector->file)
        return true;
    if (!data.size || offset > item->size || data.size > item->size - offset) {
        assembler->context->count.dropped_malformed++;
        return true;
    }
    uint8_t *items = collector->file + layout->head.size;
    uint32_t at = item->at + offset;
    memcpy(items + at, data.data, data.size);
    collector->missing -= set_bits(items + layout->data_size, at, at + (uint32_t)data.size);
    deliver_if_whole(assembler);
    return true;
}
