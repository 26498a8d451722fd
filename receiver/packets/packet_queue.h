/* Copies of packets that have to wait, found by lowest sequence number or earliest arrival. */
#ifndef RECEIVER_PACKETS_PACKET_QUEUE_H
#define RECEIVER_PACKETS_PACKET_QUEUE_H

#include <sys/queue.h>

#include "common/bytes/buffer.h"
#include "common/mmtp/packet.h"
#include "mmtcast/core.h"

struct held_packet {
    TAILQ_ENTRY(held_packet) link;
    struct mmtp_packet packet; /* its payload is in `storage` */
    mmt_time arrival;
    size_t capacity;
    uint8_t storage[];
};

TAILQ_HEAD(held_list, held_packet);

/* Spare copies, so that waiting allocates nothing in a steady state. */
struct packet_pool {
    struct held_list spare;
    size_t spare_size;
    struct budget *budget;
};

void packet_pool_init(struct packet_pool *pool, struct budget *budget);
void packet_pool_free(struct packet_pool *pool);
void packet_pool_return(struct packet_pool *pool, struct held_packet *held);

struct packet_queue {
    struct packet_pool *pool;
    struct buffer heap; /* of struct held_packet *, by sequence number */
    struct held_list by_arrival;
    size_t count;
};

void packet_queue_init(struct packet_queue *queue, struct packet_pool *pool);

/* Empties it. It stays usable. */
void packet_queue_clear(struct packet_queue *queue);

/* Replaces what `to` holds with what `from` holds, and leaves that empty. */
void packet_queue_move(struct packet_queue *to, struct packet_queue *from);

/* False if the budget has no room. The numbers in one queue lie within 2^30 of each other. */
bool packet_queue_add(struct packet_queue *queue, const struct mmtp_packet *packet, mmt_time now);

/* These three need a queue that is not empty. A packet taken goes back to the pool after use. */
const struct held_packet *packet_queue_lowest(const struct packet_queue *queue);
struct held_packet *packet_queue_take(struct packet_queue *queue);
mmt_time packet_queue_earliest_arrival(const struct packet_queue *queue);

#endif
