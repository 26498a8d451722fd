/*
 * Memory for parsed values, given back all at once. It keeps its blocks when reset, so a steady
 * stream of messages allocates nothing. Zeroed, it is empty and has the default limit.
 */
#ifndef COMMON_SYNTAX_ARENA_H
#define COMMON_SYNTAX_ARENA_H

#include "common/bytes/bytes.h"

#define ARENA_DEFAULT_LIMIT ((size_t)32 << 20)

struct arena_mark {
    struct arena_block *block;
    size_t used;
};

struct arena {
    size_t limit; /* of the bytes held; 0 means ARENA_DEFAULT_LIMIT */
    size_t held;
    struct arena_block *blocks;
    struct arena_mark top; /* assign an earlier value to give back what was taken since */
};

/* A zeroed array, aligned for any type. NULL past the limit or when memory runs out. */
void *arena_take(struct arena *arena, size_t count, size_t size);

/* A copy with a zero byte after it, or NULL. */
char *arena_copy(struct arena *arena, struct bytes bytes);

/* Both end the life of all that was taken and leave it usable; reset keeps the memory. */
void arena_reset(struct arena *arena);
void arena_free(struct arena *arena);

static inline size_t arena_limit(const struct arena *arena)
{
    return arena->limit ? arena->limit : ARENA_DEFAULT_LIMIT;
}

#endif
