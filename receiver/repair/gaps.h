/* The sequence numbers that one packet_id is still waiting for, and when to ask for them. */
#ifndef RECEIVER_REPAIR_GAPS_H
#define RECEIVER_REPAIR_GAPS_H

#include "common/bytes/buffer.h"
#include "mmtcast/core.h"

struct gap {
    uint32_t first;
    uint32_t count;
    mmt_time noticed_at;
    mmt_time asked_at; /* 0 until then */
    uint32_t tries;
};

/* In order. Past a limit, further gaps are not noted, and so not repaired. */
struct gaps {
    struct buffer list;
};

static inline size_t gaps_count(const struct gaps *gaps)
{
    return gaps->list.size / sizeof(struct gap);
}

static inline struct gap *gaps_at(const struct gaps *gaps, size_t index)
{
    return (struct gap *)(void *)gaps->list.data + index;
}

/* It comes after all the others. */
void gaps_open(struct gaps *gaps, uint32_t first, uint32_t count, mmt_time now);

/* The packet has come. Gives the gap as it was, or one with a count of 0 if it was in none. */
struct gap gaps_fill(struct gaps *gaps, uint32_t number);

void gaps_forget_before(struct gaps *gaps, uint32_t number);

#endif
