/* A memory allowance that several queues draw on. A NULL budget has no limit. */
#ifndef COMMON_BYTES_BUDGET_H
#define COMMON_BYTES_BUDGET_H

#include <stdbool.h>
#include <stddef.h>

struct budget {
    size_t limit;
    size_t used;
};

static inline bool budget_take(struct budget *budget, size_t size)
{
    if (!budget)
        return true;
    if (size > budget->limit - budget->used)
        return false;
    budget->used += size;
    return true;
}

static inline void budget_give(struct budget *budget, size_t size)
{
    if (budget)
        budget->used -= size;
}

#endif
