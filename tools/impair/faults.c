#include "tools/impair/faults.h"

#include <stdlib.h>

#include "common/net/datagrams.h"

struct delayed {
    mmt_datagrams datagram;
    uint8_t data[];
};

struct entry {
    mmt_time due;
    uint64_t order;
    struct delayed *delayed;
};

void faults_init(struct faults *faults, const struct fault_settings *settings)
{
    *faults = (struct faults){
        .settings = *settings, .random = settings->seed, .budget.limit = FAULTS_MEMORY_LIMIT};
}

void faults_free(struct faults *faults)
{
    while (faults_take(faults, MMT_NEVER))
        ;
    buffer_free(&faults->heap);
}

/* From 0 up to 1, by SplitMix64. */
static double draw(struct faults *faults)
{
    uint64_t bits = faults->random += UINT64_C(0x9E3779B97F4A7C15);
    bits = (bits ^ bits >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94D049BB133111EB);
    return (double)((bits ^ bits >> 31) >> 11) * 0x1p-53;
}

static struct entry *entries(const struct faults *faults)
{
    return (struct entry *)faults->heap.data;
}

static bool is_before(const struct entry *a, const struct entry *b)
{
    return a->due != b->due ? a->due < b->due : a->order < b->order;
}

/* Gives the copy, or NULL. */
static uint8_t *enqueue(struct faults *faults, const mmt_datagrams *run, struct bytes datagram,
                        mmt_time due)
{
    size_t size = sizeof(struct delayed) + datagram.size;
    struct delayed *delayed = malloc(size);
    bool allowed = budget_take(&faults->budget, size);
    if (!delayed || !allowed || !buffer_try_extend(&faults->heap, sizeof(struct entry))) {
        budget_give(&faults->budget, allowed ? size : 0);
        free(delayed);
        faults->count.dropped_over_limit++;
        return NULL;
    }
    if (datagram.size)
        memcpy(delayed->data, datagram.data, datagram.size);
    delayed->datagram =
        (mmt_datagrams){run->source, run->destination, delayed->data, datagram.size, datagram.size};

    struct entry added = {due, faults->queued++, delayed};
    struct entry *heap = entries(faults);
    size_t at = faults->heap.size / sizeof *heap - 1;
    for (; at && is_before(&added, &heap[(at - 1) / 2]); at = (at - 1) / 2)
        heap[at] = heap[(at - 1) / 2];
    heap[at] = added;
    return delayed->data;
}

/* A run of n is followed by a mean of n (1 - loss) / loss packets that pass, and at least one. */
static bool is_lost(struct faults *faults, double chance)
{
    const struct fault_settings *settings = &faults->settings;
    if (!settings->burst)
        return chance < settings->loss;
    if (faults->run_left)
        return --faults->run_left;
    if (chance * settings->burst * (1 - settings->loss) >= settings->loss)
        return false;
    faults->run_left = settings->burst;
    return true;
}

/* Every datagram takes the same draws, so that adding one fault does not move the others. */
static void put_one(struct faults *faults, const mmt_datagrams *run, struct bytes datagram,
                    mmt_time now)
{
    const struct fault_settings *settings = &faults->settings;
    bool lost = is_lost(faults, draw(faults));
    bool reordered = draw(faults) < settings->reorder;
    bool duplicated = draw(faults) < settings->duplicate;
    bool corrupted = draw(faults) < settings->corrupt && datagram.size;
    size_t bit = (size_t)(draw(faults) * 8 * (double)datagram.size);
    mmt_time due = now + settings->delay + (mmt_time)(draw(faults) * (double)settings->jitter);
    faults->count.packets++;
    faults->count.lost += lost;
    if (lost)
        return;

    uint8_t *copy = enqueue(faults, run, datagram, due + (reordered ? settings->reorder_delay : 0));
    if (copy && corrupted)
        copy[bit / 8] ^= (uint8_t)(1 << bit % 8);
    if (duplicated)
        enqueue(faults, run, datagram, due);
    faults->count.reordered += reordered;
    faults->count.duplicated += duplicated;
    faults->count.corrupted += corrupted;
}

void faults_put(struct faults *faults, const mmt_datagrams *datagrams, mmt_time now)
{
    struct bytes datagram;
    for (size_t at = 0; next_datagram(datagrams, &at, &datagram);)
        put_one(faults, datagrams, datagram, now);
}

mmt_time faults_deadline(const struct faults *faults)
{
    return faults->heap.size ? entries(faults)->due : MMT_NEVER;
}

const mmt_datagrams *faults_take(struct faults *faults, mmt_time now)
{
    free(faults->given);
    faults->given = NULL;
    struct entry *heap = entries(faults);
    if (!faults->heap.size || heap->due > now)
        return NULL;
    faults->given = heap->delayed;
    budget_give(&faults->budget, sizeof(struct delayed) + faults->given->datagram.size);

    faults->heap.size -= sizeof *heap;
    size_t count = faults->heap.size / sizeof *heap;
    size_t at = 0;
    for (size_t child = 1; child < count; at = child, child = 2 * at + 1) {
        child += child + 1 < count && is_before(&heap[child + 1], &heap[child]);
        if (!is_before(&heap[child], &heap[count]))
            break;
        heap[at] = heap[child];
    }
    heap[at] = heap[count];
    return &faults->given->datagram;
}
