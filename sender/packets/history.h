/* An asset's recent packets, for catch-up and repair: back to the MPU that viewers now present. */
#ifndef SENDER_PACKETS_HISTORY_H
#define SENDER_PACKETS_HISTORY_H

#include "common/bytes/fifo.h"
#include "mmtcast/core.h"

struct kept_packet {
    struct kept_packet *next_spare;
    uint64_t bytes_before; /* of all the asset's earlier packets */
    mmt_time made_at;
    mmt_time first_asked_at; /* by the viewers that `askers` counts */
    mmt_time repeated_at;    /* last sent to the whole group again, or 0 */
    uint32_t last_asker;
    uint16_t askers;
    uint16_t size;
    uint8_t data[];
};

/* The memory that all histories of a sender share. */
struct history_store {
    struct budget budget;
    size_t packet_capacity;
    struct kept_packet *spare;
};

struct history {
    struct history_store *store;
    uint32_t first; /* the sequence number of the oldest */
    uint64_t bytes;
    struct fifo packets; /* struct kept_packet * */
    struct fifo mpus;
};

void history_init(struct history *history, struct history_store *store, uint32_t first);
void history_free(struct history *history);
void history_store_free(struct history_store *store);

/* The packet with this number will begin an MPU. Saying so twice does no harm. */
void history_mark_mpu(struct history *history, uint32_t number, mmt_time presentation_time,
                      mmt_time now);

/* Takes every packet, in order. Short of memory, the oldest go first. */
void history_keep(struct history *history, struct bytes packet, mmt_time now);

/* NULL if it is not kept. */
struct kept_packet *history_find(const struct history *history, uint32_t number);

/* One past the newest. */
static inline uint32_t history_end(const struct history *history)
{
    return history->first + (uint32_t)history->packets.count;
}

/* Where the MPU presented at `time` begins, or the nearest on offer; else history_end. */
uint32_t history_mpu_start(const struct history *history, mmt_time time, mmt_time now);

/* Narrows a range to what is kept, and returns its size in bytes. */
uint64_t history_clip(const struct history *history, uint32_t *first, uint32_t *count);

#endif
