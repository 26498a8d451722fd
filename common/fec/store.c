#include "common/fec/store.h"

#include <stdlib.h>

#include "common/fec/wire.h"
#include "common/time/time.h"

enum {
    FEWEST_SLOTS = 32,
    SLOTS_IN_ORDER = 512, /* two of the longest blocks */
    MOST_SLOTS = 8192,
    FAR_OUT_OF_ORDER = 16,
};

void fec_store_free(struct fec_store *store)
{
    for (uint32_t i = 0; i < store->capacity; i++)
        buffer_free(&store->slots[i].bytes);
    free(store->slots);
    budget_give(store->budget, store->capacity * sizeof *store->slots);
    *store = (struct fec_store){.budget = store->budget, .hold = store->hold};
}

static struct fec_symbol *slot_of(const struct fec_store *store, uint32_t id)
{
    return &store->slots[id & (store->capacity - 1)];
}

static bool is_held(const struct fec_store *store, const struct fec_symbol *slot, mmt_time now)
{
    return slot->bytes.size && now - slot->arrived <= store->hold;
}

struct fec_symbol *fec_store_find(const struct fec_store *store, uint32_t id, mmt_time now)
{
    struct fec_symbol *slot = store->capacity ? slot_of(store, id) : NULL;
    return slot && slot->id == id && is_held(store, slot, now) ? slot : NULL;
}

static bool grow(struct fec_store *store)
{
    uint32_t capacity = store->capacity ? 2 * store->capacity : FEWEST_SLOTS;
    size_t added = (capacity - store->capacity) * sizeof *store->slots;
    if (capacity > (store->reordered ? MOST_SLOTS : SLOTS_IN_ORDER) ||
        !budget_take(store->budget, added))
        return false;
    struct fec_symbol *slots = calloc(capacity, sizeof *slots);
    if (!slots) {
        budget_give(store->budget, added);
        return false;
    }
    for (uint32_t i = 0; i < store->capacity; i++)
        if (store->slots[i].bytes.data)
            slots[store->slots[i].id & (capacity - 1)] = store->slots[i];
    free(store->slots);
    store->slots = slots;
    store->capacity = capacity;
    return true;
}

bool fec_store_put(struct fec_store *store, uint32_t id, struct bytes packet, mmt_time now)
{
    int32_t behind = serial_distance(store->newest, id);
    if (!store->capacity || behind < 0 || behind >= MOST_SLOTS)
        store->newest = id;
    else
        store->reordered |= behind >= FAR_OUT_OF_ORDER;
    while ((!store->capacity || is_held(store, slot_of(store, id), now)) && grow(store))
        ;
    if (!store->capacity)
        return false;

    struct fec_symbol *slot = slot_of(store, id);
    slot->id = id;
    slot->arrived = now;
    slot->bytes.budget = store->budget;
    buffer_clear(&slot->bytes);
    uint8_t *symbol = buffer_try_extend(&slot->bytes, fec_symbol_size(packet));
    if (symbol)
        fec_write_symbol(symbol, packet);
    return symbol;
}

struct bytes fec_symbol_packet(const struct fec_symbol *symbol)
{
    return (struct bytes){symbol->bytes.data + FEC_LENGTH_SIZE, load16(symbol->bytes.data)};
}
