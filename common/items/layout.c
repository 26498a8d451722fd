#include "common/items/layout.h"

#include <inttypes.h>
#include <stdlib.h>

#include "common/boxes/items.h"

enum {
    IN_FILE = 0, /* construction_method */
    FIELD_SIZE = 4,
};

struct relocation {
    struct item_layout *layout;
    struct arena arena;
    struct syntax_item box;
    struct item_locations locations;
    mmt_error *error;
};

static int compare_items(const void *first, const void *second)
{
    const struct stored_item *a = first, *b = second;
    return (a->id > b->id) - (a->id < b->id);
}

static int store_extent(struct relocation *relocation, uint32_t id, struct item_extent *extent)
{
    struct item_layout *layout = relocation->layout;
    if (!extent->extent_length)
        return fail_with(relocation->error, MMT_ERR_UNSUPPORTED,
                         "item %" PRIu32 " has an extent without a length", id);
    if (extent->extent_length > ITEM_FILE_MAX_SIZE - layout->data_size)
        return fail_with(relocation->error, MMT_ERR_LIMIT,
                         "its items are over the limit of %u MiB in all", ITEM_FILE_MAX_SIZE >> 20);
    struct old_extent old = {extent->extent_offset, (uint32_t)extent->extent_length};
    buffer_put(&layout->extents, &old, sizeof old);
    extent->extent_offset = layout->data_size;
    layout->data_size += old.size;
    return MMT_OK;
}

/* Offsets in the file come to count from the body of `mdat`, and base_offset is folded in. */
static int move_item(struct relocation *relocation, struct item_location *item)
{
    struct item_layout *layout = relocation->layout;
    if (item->data_reference_index)
        return fail_with(relocation->error, MMT_ERR_UNSUPPORTED,
                         "item %" PRIu32 " is in another file", item->item_id);
    size_t count = item->extent_count ? item->extent_count : item->bare_count > 0;
    struct item_extent *extents = arena_take(&relocation->arena, count + 1, sizeof *extents);
    if (!extents)
        return fail_memory(relocation->error);
    struct stored_item stored = {.id = item->item_id, .at = layout->data_size};
    for (size_t i = 0; i < count; i++) {
        extents[i] = item->extent_count ? item->extents[i] : extents[i];
        extents[i].extent_offset += item->base_offset;
        int status = item->construction_method == IN_FILE
                         ? store_extent(relocation, item->item_id, &extents[i])
                         : MMT_OK;
        if (status < 0)
            return status;
    }
    item->extents = extents;
    item->extent_count = count;
    item->base_offset = item->bare_count = 0;
    stored.size = layout->data_size - stored.at;
    if (stored.size)
        buffer_put(&layout->items, &stored, sizeof stored);
    return MMT_OK;
}

static int read_locations(struct relocation *relocation, struct bytes iloc)
{
    int status = box_read(&box_family, iloc, &relocation->arena, &relocation->box, NULL);
    const struct item_locations *old = status < 0 ? NULL : syntax_body(&relocation->box, &box_iloc);
    if (!old)
        return fail_box(relocation->error, "iloc");
    struct item_location *items =
        arena_take(&relocation->arena, old->item_count + 1, sizeof *items);
    if (!items)
        return fail_memory(relocation->error);
    relocation->locations = (struct item_locations){.offset_size = FIELD_SIZE,
                                                    .length_size = FIELD_SIZE,
                                                    .index_size = old->index_size,
                                                    .items = items,
                                                    .item_count = old->item_count};
    relocation->box.body = &relocation->locations;
    for (size_t i = 0; status >= 0 && i < old->item_count; i++) {
        items[i] = old->items[i];
        status = move_item(relocation, &items[i]);
    }
    return status;
}

static void shift_offsets(const struct item_locations *locations, size_t step)
{
    for (const struct item_location *item = locations->items;
         item < locations->items + locations->item_count; item++)
        for (size_t i = 0; item->construction_method == IN_FILE && i < item->extent_count; i++)
            ((struct item_extent *)item->extents)[i].extent_offset += step;
}

static int write_head(struct relocation *relocation, struct bytes leading, struct bytes meta,
                      struct bytes iloc)
{
    struct buffer *head = &relocation->layout->head;
    const uint8_t *after = iloc.data + iloc.size;
    buffer_clear(head);
    buffer_put(head, leading.data, leading.size);
    size_t start = box_begin(head, "meta");
    buffer_put(head, meta.data, (size_t)(iloc.data - meta.data));
    int status = box_write(&relocation->box, head, relocation->error);
    buffer_put(head, after, (size_t)(meta.data + meta.size - after));
    box_end(head, start);
    buffer_u32(head, BOX_HEADER_SIZE + relocation->layout->data_size);
    buffer_u32(head, fourcc("mdat"));
    return head->failed ? fail_memory(relocation->error) : status;
}

static int sort_items(struct item_layout *layout, mmt_error *error)
{
    struct stored_item *items = (void *)layout->items.data;
    if (layout->items.failed || layout->extents.failed)
        return fail_memory(error);
    if (items)
        qsort(items, item_layout_count(layout), sizeof *items, compare_items);
    for (size_t i = 1; items && i < item_layout_count(layout); i++)
        if (items[i].id == items[i - 1].id)
            return fail_with(error, MMT_ERR_FORMAT, "`iloc` lists item %" PRIu32 " twice",
                             items[i].id);
    return MMT_OK;
}

int item_layout_make(struct item_layout *layout, struct bytes leading, struct bytes meta,
                     mmt_error *error)
{
    struct cursor children = full_box_of(meta).fields;
    struct box iloc;
    if (!box_next_of(&children, "iloc", &iloc))
        return fail_with(error, MMT_ERR_FORMAT, "its `meta` box has no `iloc`, and so no item");
    struct relocation relocation = {.layout = layout, .error = error};
    int status = read_locations(&relocation, iloc.whole);
    /* Once for the size of the head, which the offsets then count. */
    if (status >= 0)
        status = write_head(&relocation, leading, meta, iloc.whole);
    if (status >= 0) {
        shift_offsets(&relocation.locations, layout->head.size);
        status = write_head(&relocation, leading, meta, iloc.whole);
    }
    arena_free(&relocation.arena);
    return status < 0 ? status : sort_items(layout, error);
}

void item_layout_free(struct item_layout *layout)
{
    buffer_free(&layout->head);
    buffer_free(&layout->items);
    buffer_free(&layout->extents);
    layout->data_size = 0;
}

const struct stored_item *item_layout_find(const struct item_layout *layout, uint32_t id)
{
    if (!layout->items.size)
        return NULL;
    return bsearch(&(struct stored_item){.id = id}, layout->items.data, item_layout_count(layout),
                   sizeof(struct stored_item), compare_items);
}
