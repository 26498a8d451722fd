#include "sender/packets/history.h"

#include <stdlib.h>

#include "common/time/time.h"

/* Any packet is kept this long for repair, and so is the whole MPU that was leaving a while ago. */
#define REPAIR_TIME   (1500 * MMT_MILLISECOND)
#define CATCH_UP_TIME MMT_SECOND

/* An MPU is kept for this long after it was last offered, for the catch-ups still under way. */
#define DELIVERY_TIME (1500 * MMT_MILLISECOND)

struct mpu_mark {
    uint32_t number;
    mmt_time presentation_time;
    mmt_time made_at;
};

void history_init(struct history *history, struct history_store *store, uint32_t first)
{
    *history = (struct history){.store = store,
                                .first = first,
                                .packets = FIFO_OF(void *),
                                .mpus = FIFO_OF(struct mpu_mark)};
}

static struct kept_packet *packet_at(const struct history *history, size_t index)
{
    return *(struct kept_packet **)fifo_at(&history->packets, index);
}

static const struct mpu_mark *mark_at(const struct history *history, size_t index)
{
    return fifo_at(&history->mpus, index);
}

static void forget_oldest(struct history *history)
{
    struct kept_packet *oldest = packet_at(history, 0);
    oldest->next_spare = history->store->spare;
    history->store->spare = oldest;
    fifo_pop(&history->packets);
    history->first++;
}

void history_free(struct history *history)
{
    while (history->packets.count)
        forget_oldest(history);
    fifo_free(&history->packets);
    fifo_free(&history->mpus);
}

void history_store_free(struct history_store *store)
{
    for (struct kept_packet *spare; (spare = store->spare); free(spare))
        store->spare = spare->next_spare;
}

void history_mark_mpu(struct history *history, uint32_t number, mmt_time presentation_time,
                      mmt_time now)
{
    size_t count = history->mpus.count;
    struct mpu_mark *mark =
        count && mark_at(history, count - 1)->number == number ? NULL : fifo_push(&history->mpus);
    if (mark)
        *mark = (struct mpu_mark){number, presentation_time, now};
}

static void expire(struct history *history, mmt_time now)
{
    struct fifo *mpus = &history->mpus;
    while (mpus->count && (serial_distance(mark_at(history, 0)->number, history->first) < 0 ||
                           (mpus->count > 1 &&
                            now - mark_at(history, 1)->made_at > CATCH_UP_TIME + DELIVERY_TIME)))
        fifo_pop(mpus);
    while (history->packets.count && now - packet_at(history, 0)->made_at > REPAIR_TIME &&
           (!mpus->count || mark_at(history, 0)->number != history->first))
        forget_oldest(history);
}

static struct kept_packet *obtain(struct history *history)
{
    struct history_store *store = history->store;
    size_t size = sizeof(struct kept_packet) + store->packet_capacity;
    if (!store->spare && budget_take(&store->budget, size)) {
        struct kept_packet *fresh = malloc(size);
        if (fresh)
            return fresh;
        budget_give(&store->budget, size);
    }
    if (!store->spare && history->packets.count)
        forget_oldest(history);
    struct kept_packet *spare = store->spare;
    if (spare)
        store->spare = spare->next_spare;
    return spare;
}

void history_keep(struct history *history, struct bytes packet, mmt_time now)
{
    expire(history, now);
    struct kept_packet *kept = obtain(history);
    struct kept_packet **place = kept ? fifo_push(&history->packets) : NULL;
    if (place) {
        *place = kept;
        *kept = (struct kept_packet){
            .bytes_before = history->bytes, .made_at = now, .size = (uint16_t)packet.size};
        memcpy(kept->data, packet.data, packet.size);
    } else {
        /* What is kept has no holes. */
        free(kept);
        while (history->packets.count)
            forget_oldest(history);
        history->first++;
    }
    history->bytes += packet.size;
}

struct kept_packet *history_find(const struct history *history, uint32_t number)
{
    uint32_t index = number - history->first;
    return index < history->packets.count ? packet_at(history, index) : NULL;
}

uint32_t history_mpu_start(const struct history *history, mmt_time time, mmt_time now)
{
    uint32_t start = history_end(history);
    for (size_t i = history->mpus.count; i--;) {
        const struct mpu_mark *mark = mark_at(history, i);
        if (!history_find(history, mark->number))
            continue;
        start = mark->number;
        if (mark->presentation_time <= time || now - mark->made_at > CATCH_UP_TIME)
            break;
    }
    return start;
}

uint64_t history_clip(const struct history *history, uint32_t *first, uint32_t *count)
{
    int64_t kept = (int64_t)history->packets.count;
    int64_t offset = serial_distance(*first, history->first);
    int64_t from = max64(0, min64(offset, kept));
    int64_t to = max64(from, min64(offset + *count, kept));
    *first = history->first + (uint32_t)from;
    *count = (uint32_t)(to - from);
    if (from == to)
        return 0;
    uint64_t end = to == kept ? history->bytes : packet_at(history, (size_t)to)->bytes_before;
    return end - packet_at(history, (size_t)from)->bytes_before;
}
