/* A bounded reader of bits, for codec headers. Like a cursor, it latches `overrun`. */
#ifndef COMMON_BYTES_BITS_H
#define COMMON_BYTES_BITS_H

#include "common/bytes/bytes.h"

struct bits {
    struct bytes bytes;
    size_t at;
    bool overrun;
};

static inline bool bits_flag(struct bits *bits)
{
    if (bits->at / 8 >= bits->bytes.size) {
        bits->overrun = true;
        return false;
    }
    size_t at = bits->at++;
    return bits->bytes.data[at / 8] >> (7 - at % 8) & 1;
}

/* u(n), with n up to 32. */
static inline uint32_t bits_take(struct bits *bits, unsigned count)
{
    uint32_t value = 0;
    while (count--)
        value = value << 1 | bits_flag(bits);
    return value;
}

static inline void bits_skip(struct bits *bits, size_t count)
{
    while (count-- && !bits->overrun)
        bits_flag(bits);
}

/* ue(v), an Exp-Golomb code. One that does not fit 32 bits is an overrun. */
static inline uint32_t bits_golomb(struct bits *bits)
{
    unsigned zeros = 0;
    while (!bits_flag(bits)) {
        bits->overrun |= ++zeros > 31;
        if (bits->overrun)
            return 0;
    }
    return (UINT32_C(1) << zeros) - 1 + bits_take(bits, zeros);
}

#endif
