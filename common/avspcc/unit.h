/* The units of an AVS point cloud stream, as its reference software (PCRM 14.2) writes them. */
#ifndef COMMON_AVSPCC_UNIT_H
#define COMMON_AVSPCC_UNIT_H

#include "common/bytes/cursor.h"

#define START_CODE_SIZE 4 /* 00 00 01, then one of these */

enum avspcc_code {
    AVS_SEQUENCE_HEADER,
    AVS_SEQUENCE_END,
    AVS_GEOMETRY_HEADER,
    AVS_ATTRIBUTE_HEADER,
    AVS_FRAME_HEADER,
    AVS_USER_DATA,
    AVS_GEOMETRY_SLICE,
    AVS_COLOUR_SLICE,
    AVS_REFLECTANCE_SLICE,
    AVS_GEOMETRY_PAYLOAD,
    AVS_COLOUR_PAYLOAD,
    AVS_REFLECTANCE_PAYLOAD,
    AVS_CODES,
};

static inline bool avspcc_is_slice_data(unsigned code)
{
    return code >= AVS_GEOMETRY_SLICE;
}

static inline bool avspcc_is_attribute_data(unsigned code)
{
    return avspcc_is_slice_data(code) && code != AVS_GEOMETRY_SLICE && code != AVS_GEOMETRY_PAYLOAD;
}

/* Where the first 00 00 01 is, or the size if there is none. */
static inline size_t start_code_in(struct bytes bytes)
{
    const uint8_t *found = bytes.size ? memmem(bytes.data, bytes.size, "\0\0\1", 3) : NULL;
    return found ? (size_t)(found - bytes.data) : bytes.size;
}

/* The code of the unit that comes next, or -1 if none does. */
static inline int avspcc_peek(struct cursor units)
{
    uint32_t start = cursor_u32(&units);
    return start >> 8 == 1 ? (int)(start & 0xFF) : -1;
}

/* Takes that unit. */
static inline struct bytes avspcc_take(struct cursor *units)
{
    struct cursor body = *units;
    cursor_skip(&body, START_CODE_SIZE);
    return cursor_take(units, START_CODE_SIZE + start_code_in(cursor_rest(&body)));
}

#endif
