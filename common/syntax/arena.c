#include "common/syntax/arena.h"

#include <stdalign.h>
#include <stdlib.h>

enum {
    SMALLEST_BLOCK = 4096
};

struct arena_block {
    struct arena_block *next;
    size_t size;
    max_align_t data[];
};

static void free_from(struct arena *arena, struct arena_block **link)
{
    while (*link) {
        struct arena_block *block = *link;
        *link = block->next;
        arena->held -= block->size;
        free(block);
    }
}

/* Moves to the next block, replacing the spare ones if it is too small. */
static bool advance(struct arena *arena, size_t needed)
{
    struct arena_block **link = arena->top.block ? &arena->top.block->next : &arena->blocks;
    if (!*link || (*link)->size < needed) {
        size_t size = arena->held + SMALLEST_BLOCK;
        free_from(arena, link);
        size_t room = arena_limit(arena) - arena->held;
        if (needed > room)
            return false;
        size = size < needed ? needed : size > room ? room : size;
        struct arena_block *block = malloc(sizeof *block + size);
        if (!block)
            return false;
        block->next = NULL;
        block->size = size;
        arena->held += size;
        *link = block;
    }
    arena->top = (struct arena_mark){*link, 0};
    return true;
}

void *arena_take(struct arena *arena, size_t count, size_t size)
{
    if (size && count > arena_limit(arena) / size)
        return NULL;
    size_t needed = (count * size + alignof(max_align_t) - 1) & ~(alignof(max_align_t) - 1);
    bool fits = arena->top.block && needed <= arena->top.block->size - arena->top.used;
    if (!fits && !advance(arena, needed))
        return NULL;
    uint8_t *taken = (uint8_t *)arena->top.block->data + arena->top.used;
    arena->top.used += needed;
    return memset(taken, 0, needed);
}

char *arena_copy(struct arena *arena, struct bytes bytes)
{
    char *copy = arena_take(arena, bytes.size + 1, 1);
    if (copy && bytes.size)
        memcpy(copy, bytes.data, bytes.size);
    return copy;
}

void arena_reset(struct arena *arena)
{
    arena->top = (struct arena_mark){0};
}

void arena_free(struct arena *arena)
{
    free_from(arena, &arena->blocks);
    arena_reset(arena);
}
