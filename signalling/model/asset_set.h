/* A set of a service's assets, by index. Zeroed, it is empty. */
#ifndef SIGNALLING_MODEL_ASSET_SET_H
#define SIGNALLING_MODEL_ASSET_SET_H

#include <string.h>

#include "mmtcast/core.h"

#define ASSET_SET_WORDS (MMT_MAX_ASSETS / 64 + 1)

struct asset_set {
    uint64_t words[ASSET_SET_WORDS];
};

static inline bool set_has(const struct asset_set *set, size_t index)
{
    return set->words[index / 64] >> index % 64 & 1;
}

static inline void set_add(struct asset_set *set, size_t index)
{
    set->words[index / 64] |= UINT64_C(1) << index % 64;
}

static inline void set_remove(struct asset_set *set, size_t index)
{
    set->words[index / 64] &= ~(UINT64_C(1) << index % 64);
}

static inline void set_add_all(struct asset_set *set, const struct asset_set *other)
{
    for (size_t i = 0; i < ASSET_SET_WORDS; i++)
        set->words[i] |= other->words[i];
}

static inline bool set_equal(const struct asset_set *a, const struct asset_set *b)
{
    return memcmp(a, b, sizeof *a) == 0;
}

static inline bool set_is_empty(const struct asset_set *set)
{
    return set_equal(set, &(struct asset_set){{0}});
}

#endif
