/*
 * A bounded big-endian reader. A read past the end gives zeros and latches `overrun`, so a parser
 * reads a whole structure and checks once.
 */
#ifndef COMMON_BYTES_CURSOR_H
#define COMMON_BYTES_CURSOR_H

#include "common/bytes/bytes.h"

struct cursor {
    const uint8_t *at;
    size_t left;
    bool overrun;
};

static inline struct cursor cursor_over(struct bytes bytes)
{
    return (struct cursor){.at = bytes.data, .left = bytes.size};
}

/* The next `size` bytes; none if there are fewer. */
static inline struct bytes cursor_take(struct cursor *cursor, uint64_t size)
{
    if (size > cursor->left) {
        cursor->overrun = true;
        cursor->left = 0;
        size = 0;
    }
    struct bytes taken = {cursor->at, (size_t)size};
    if (size) {
        cursor->at += size;
        cursor->left -= (size_t)size;
    }
    return taken;
}

static inline struct bytes cursor_rest(struct cursor *cursor)
{
    return cursor_take(cursor, cursor->left);
}

static inline void cursor_skip(struct cursor *cursor, uint64_t size)
{
    cursor_take(cursor, size);
}

static inline uint8_t cursor_u8(struct cursor *cursor)
{
    struct bytes field = cursor_take(cursor, 1);
    return field.size ? field.data[0] : 0;
}

static inline uint16_t cursor_u16(struct cursor *cursor)
{
    struct bytes field = cursor_take(cursor, 2);
    return field.size ? load16(field.data) : 0;
}

static inline uint32_t cursor_u32(struct cursor *cursor)
{
    struct bytes field = cursor_take(cursor, 4);
    return field.size ? load32(field.data) : 0;
}

static inline uint64_t cursor_u64(struct cursor *cursor)
{
    struct bytes field = cursor_take(cursor, 8);
    return field.size ? load64(field.data) : 0;
}

#endif
