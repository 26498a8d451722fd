/*
 * A growing big-endian writer. When memory or the budget runs out, `failed` latches and later
 * writes do nothing, so a writer builds a whole structure and checks once. Zeroed, it is empty.
 */
#ifndef COMMON_BYTES_BUFFER_H
#define COMMON_BYTES_BUFFER_H

#include "common/bytes/budget.h"
#include "common/bytes/bytes.h"

struct buffer {
    uint8_t *data; /* aligned for any type, so a buffer can also hold an array */
    size_t size;
    size_t capacity;
    struct budget *budget; /* charged for the capacity; may be NULL */
    bool failed;
};

/* Both leave it empty, usable and no longer failed; clear keeps the memory. */
void buffer_free(struct buffer *buffer);
void buffer_clear(struct buffer *buffer);

/* Adds `size` bytes for the caller to fill, or gives NULL. Earlier pointers into it go stale. */
void *buffer_extend(struct buffer *buffer, size_t size);

/* The same, but a failure does not latch: for queues, which drop something and carry on. */
void *buffer_try_extend(struct buffer *buffer, size_t size);

void buffer_put(struct buffer *buffer, const void *data, size_t size);
void buffer_put_zeros(struct buffer *buffer, size_t size);
void buffer_u8(struct buffer *buffer, uint8_t value);
void buffer_u16(struct buffer *buffer, uint16_t value);
void buffer_u32(struct buffer *buffer, uint32_t value);
void buffer_u64(struct buffer *buffer, uint64_t value);

/* Fills in four bytes that were written earlier. */
void buffer_patch32(struct buffer *buffer, size_t offset, uint32_t value);

static inline struct bytes buffer_bytes(const struct buffer *buffer)
{
    return (struct bytes){buffer->data, buffer->size};
}

#endif
