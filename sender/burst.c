#include "sender/burst.h"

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
    burst->wire_size = burst->packets = burst->run_count = burst->used = 0;
}

static bool run_can_take(const mmt_datagrams *run, const mmt_address *destination, size_t size)
{
    return size <= run->segment_size && run->size % run->segment_size == 0 &&
           address_equal(&run->destination, destination);
}

uint8_t *burst_add(struct burst *burst, const mmt_address *source, const mmt_address *destination,
                   size_t size)
{
    size_t total = burst->wire_size + wire_size(destination, size);
    if (burst->packets == BURST_MAX_PACKETS ||
        (burst->packets >= ALWAYS_ALLOWED && total > burst->allowance))
        return NULL;

    uint8_t *datagram = burst->data + burst->used;
    if (burst->run_count && run_can_take(&burst->runs[burst->run_count - 1], destination, size))
        burst->runs[burst->run_count - 1].size += size;
    else
        burst->runs[burst->run_count++] =
            (mmt_datagrams){*source, *destination, datagram, size, size};
    burst->used += size;
    burst->wire_size = total;
    burst->packets++;
    return datagram;
}
