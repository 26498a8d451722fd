#include "sender/packets/burst.h"

#include "common/net/address.h"

enum {
    ETHERNET_HEADER_SIZE = 14,
    ALWAYS_ALLOWED = 2,
};

size_t wire_size(const mmt_address *destination, size_t datagram_size)
{
    return ETHERNET_HEADER_SIZE + address_header_size(destination) + datagram_size;
}

void burst_begin(struct burst *burst, size_t allowance)
{
    burst->allowance = allowance < BURST_LIMIT ? allowance : BURST_LIMIT;
    burst->wire_size = burst->paced_size = burst->sent_count = burst->count = burst->used = 0;
}

/* Counts a datagram that leaves with the burst, or gives false if the burst is full. */
static bool burst_admit(struct burst *burst, const mmt_address *destination, size_t size)
{
    size_t cost = wire_size(destination, size);
    if (burst->sent_count == BURST_MAX_PACKETS ||
        (burst->sent_count >= ALWAYS_ALLOWED && burst->wire_size + cost > burst->allowance))
        return false;
    burst->wire_size += cost;
    burst->paced_size += cost;
    burst->sent_count++;
    return true;
}

uint8_t *burst_add(struct burst *burst, struct subflow *subflow, size_t size)
{
    const mmt_address *destination = &subflow->flow->destination;
    if (burst->count == BURST_MAX_PACKETS ||
        burst->used + size + burst->overhead > sizeof burst->data)
        return NULL;
    if (subflow->muted) {
        if (burst->paced_size >= BURST_LIMIT)
            return NULL;
        burst->paced_size += wire_size(destination, size + burst->overhead);
    } else if (!burst_admit(burst, destination, size + burst->overhead)) {
        return NULL;
    }
    uint8_t *data = burst->data + burst->used + burst->lead;
    burst->packets[burst->count++] =
        (struct burst_packet){subflow, data, (uint32_t)size, subflow->muted};
    burst->used += size + burst->overhead;
    return data;
}
