/*
 * A file of items (ISO/IEC 14496-12 8.11), laid out afresh: `ftyp`, `meta`, and an `mdat` with the
 * items in the order of `iloc`. Nothing but `iloc` is rewritten.
 */
#ifndef COMMON_ITEMS_LAYOUT_H
#define COMMON_ITEMS_LAYOUT_H

#include "common/isobmff/box.h"

#define ITEM_FILE_MAX_SIZE MMT_MAX_SAMPLE_SIZE
#define ITEM_META_MAX_SIZE (8u << 20)

/* An item whose data is in `mdat`. The others are within `meta`, or made of other items. */
struct stored_item {
    uint32_t id;
    uint32_t at; /* in the body of `mdat` */
    uint32_t size;
};

/* Where a piece of `mdat` was before. */
struct old_extent {
    uint64_t position;
    uint32_t size;
};

/* Zeroed, it is empty. */
struct item_layout {
    struct buffer head;    /* the boxes before `mdat`, and its header */
    struct buffer items;   /* struct stored_item, by id */
    struct buffer extents; /* struct old_extent, in the order of `mdat` */
    uint32_t data_size;
};

/* `leading` is whole boxes to put first, and `meta` a box's body. Free it even if this fails. */
int item_layout_make(struct item_layout *layout, struct bytes leading, struct bytes meta,
                     mmt_error *error);
void item_layout_free(struct item_layout *layout);

static inline size_t item_layout_count(const struct item_layout *layout)
{
    return layout->items.size / sizeof(struct stored_item);
}

/* NULL if `mdat` has no such item. */
const struct stored_item *item_layout_find(const struct item_layout *layout, uint32_t id);

#endif
