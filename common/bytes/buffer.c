#include "common/bytes/buffer.h"

#include <stdlib.h>

enum {
    SMALLEST_CAPACITY = 64
};

void buffer_free(struct buffer *buffer)
{
    budget_give(buffer->budget, buffer->capacity);
    free(buffer->data);
    *buffer = (struct buffer){.budget = buffer->budget};
}

void buffer_clear(struct buffer *buffer)
{
    buffer->size = 0;
    buffer->failed = false;
}

static bool grow(struct buffer *buffer, size_t extra)
{
    if (extra > SIZE_MAX / 4 || buffer->size > SIZE_MAX / 4)
        return false;
    size_t needed = buffer->size + extra;
    size_t capacity = buffer->capacity + buffer->capacity / 2 + SMALLEST_CAPACITY;
    if (capacity < needed)
        capacity = needed;
    if (!budget_take(buffer->budget, capacity - buffer->capacity))
        return false;
    uint8_t *data = realloc(buffer->data, capacity);
    if (!data) {
        budget_give(buffer->budget, capacity - buffer->capacity);
        return false;
    }
    buffer->data = data;
    buffer->capacity = capacity;
    return true;
}

void *buffer_try_extend(struct buffer *buffer, size_t size)
{
    bool fits = buffer->data && size <= buffer->capacity - buffer->size;
    if (!fits && !grow(buffer, size))
        return NULL;
    buffer->size += size;
    return buffer->data + buffer->size - size;
}

void *buffer_extend(struct buffer *buffer, size_t size)
{
    void *at = buffer->failed ? NULL : buffer_try_extend(buffer, size);
    buffer->failed = !at;
    return at;
}

void buffer_put(struct buffer *buffer, const void *data, size_t size)
{
    void *at = size ? buffer_extend(buffer, size) : NULL;
    if (at)
        memcpy(at, data, size);
}

void buffer_put_zeros(struct buffer *buffer, size_t size)
{
    void *at = buffer_extend(buffer, size);
    if (at)
        memset(at, 0, size);
}

void buffer_u8(struct buffer *buffer, uint8_t value)
{
    buffer_put(buffer, &value, 1);
}

void buffer_u16(struct buffer *buffer, uint16_t value)
{
    uint8_t *at = buffer_extend(buffer, 2);
    if (at)
        store16(at, value);
}

void buffer_u32(struct buffer *buffer, uint32_t value)
{
    uint8_t *at = buffer_extend(buffer, 4);
    if (at)
        store32(at, value);
}

void buffer_u64(struct buffer *buffer, uint64_t value)
{
    uint8_t *at = buffer_extend(buffer, 8);
    if (at)
        store64(at, value);
}

void buffer_patch32(struct buffer *buffer, size_t offset, uint32_t value)
{
    if (!buffer->failed)
        store32(buffer->data + offset, value);
}
