/* A queue of equal items that can also be read by position. Zeroed but for item_size, it is empty.
 */
#ifndef COMMON_BYTES_FIFO_H
#define COMMON_BYTES_FIFO_H

#include "common/bytes/buffer.h"

struct fifo {
    size_t item_size;
    size_t count;
    size_t head; /* items that have left but still take up room */
    struct buffer items;
};

#define FIFO_OF(type) ((struct fifo){.item_size = sizeof(type)})

/* Pointers to items last until the next push or pop. */
static inline void *fifo_at(const struct fifo *fifo, size_t index)
{
    return fifo->items.data + (fifo->head + index) * fifo->item_size;
}

/* An item at the back for the caller to fill, or NULL. */
static inline void *fifo_push(struct fifo *fifo)
{
    void *item = buffer_try_extend(&fifo->items, fifo->item_size);
    fifo->count += item != NULL;
    return item;
}

static inline void fifo_truncate(struct fifo *fifo, size_t count)
{
    fifo->count = count;
    fifo->items.size = (fifo->head + count) * fifo->item_size;
}

static inline void fifo_pop(struct fifo *fifo)
{
    if (++fifo->head < --fifo->count)
        return;
    memmove(fifo->items.data, fifo_at(fifo, 0), fifo->count * fifo->item_size);
    fifo->head = 0;
    fifo_truncate(fifo, fifo->count);
}

static inline void fifo_free(struct fifo *fifo)
{
    buffer_free(&fifo->items);
    fifo->head = fifo->count = 0;
}

#endif
