#include "receiver/packets/packet_queue.h"

#include <stdlib.h>

#include "common/time/time.h"

enum {
    USUAL_CAPACITY = 1500,
    SPARE_SHARE = 16, /* the pool keeps at most 1/16 of the budget */
};

void packet_pool_init(struct packet_pool *pool, struct budget *budget)
{
    *pool = (struct packet_pool){.budget = budget};
    TAILQ_INIT(&pool->spare);
}

static void discard(struct packet_pool *pool, struct held_packet *held)
{
    budget_give(pool->budget, sizeof *held + held->capacity);
    free(held);
}

void packet_pool_free(struct packet_pool *pool)
{
    for (struct held_packet *held = TAILQ_FIRST(&pool->spare), *next; held; held = next) {
        next = TAILQ_NEXT(held, link);
        discard(pool, held);
    }
    packet_pool_init(pool, pool->budget);
}

void packet_pool_return(struct packet_pool *pool, struct held_packet *held)
{
    if (pool->spare_size > pool->budget->limit / SPARE_SHARE) {
        discard(pool, held);
        return;
    }
    pool->spare_size += held->capacity;
    TAILQ_INSERT_HEAD(&pool->spare, held, link);
}

static struct held_packet *obtain(struct packet_pool *pool, size_t size)
{
    struct held_packet *held = TAILQ_FIRST(&pool->spare);
    if (held) {
        TAILQ_REMOVE(&pool->spare, held, link);
        pool->spare_size -= held->capacity;
        if (held->capacity >= size)
            return held;
        discard(pool, held);
    }
    size_t capacity = size > USUAL_CAPACITY ? size : USUAL_CAPACITY;
    if (!budget_take(pool->budget, sizeof *held + capacity))
        return NULL;
    held = malloc(sizeof *held + capacity);
    if (held)
        held->capacity = capacity;
    else
        budget_give(pool->budget, sizeof *held + capacity);
    return held;
}

void packet_queue_init(struct packet_queue *queue, struct packet_pool *pool)
{
    *queue = (struct packet_queue){.pool = pool, .heap.budget = pool->budget};
    TAILQ_INIT(&queue->by_arrival);
}

void packet_queue_clear(struct packet_queue *queue)
{
    while (queue->count)
        packet_pool_return(queue->pool, packet_queue_take(queue));
    buffer_free(&queue->heap);
}

void packet_queue_move(struct packet_queue *to, struct packet_queue *from)
{
    packet_queue_clear(to);
    to->heap = from->heap;
    to->count = from->count;
    TAILQ_CONCAT(&to->by_arrival, &from->by_arrival, link);
    packet_queue_init(from, from->pool);
}

static struct held_packet **heap_of(const struct packet_queue *queue)
{
    return (struct held_packet **)(void *)queue->heap.data;
}

static bool before(const struct held_packet *a, const struct held_packet *b)
{
    return serial_distance(a->packet.sequence_number, b->packet.sequence_number) < 0;
}

bool packet_queue_add(struct packet_queue *queue, const struct mmtp_packet *packet, mmt_time now)
{
    struct held_packet *held = obtain(queue->pool, packet->payload.size);
    if (!held)
        return false;
    if (!buffer_try_extend(&queue->heap, sizeof(void *))) {
        packet_pool_return(queue->pool, held);
        return false;
    }
    memcpy(held->storage, packet->payload.data, packet->payload.size);
    held->packet = *packet;
    held->packet.payload.data = held->storage;
    held->arrival = now;
    TAILQ_INSERT_TAIL(&queue->by_arrival, held, link);

    struct held_packet **heap = heap_of(queue);
    size_t at = queue->count++;
    for (; at && before(held, heap[(at - 1) / 2]); at = (at - 1) / 2)
        heap[at] = heap[(at - 1) / 2];
    heap[at] = held;
    return true;
}

const struct held_packet *packet_queue_lowest(const struct packet_queue *queue)
{
    return heap_of(queue)[0];
}

struct held_packet *packet_queue_take(struct packet_queue *queue)
{
    struct held_packet **heap = heap_of(queue);
    struct held_packet *lowest = heap[0];
    struct held_packet *last = heap[--queue->count];
    queue->heap.size -= sizeof(void *);
    size_t at = 0;
    for (size_t child = 1; child < queue->count; at = child, child = 2 * at + 1) {
        child += child + 1 < queue->count && before(heap[child + 1], heap[child]);
        if (!before(heap[child], last))
            break;
        heap[at] = heap[child];
    }
    heap[at] = last;
    TAILQ_REMOVE(&queue->by_arrival, lowest, link);
    return lowest;
}

mmt_time packet_queue_earliest_arrival(const struct packet_queue *queue)
{
    return TAILQ_FIRST(&queue->by_arrival)->arrival;
}
