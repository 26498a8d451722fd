/* The datagrams that leave together, built in place and grouped into runs for UDP GSO. */
#ifndef SENDER_BURST_H
#define SENDER_BURST_H

#include "mmtcast/core.h"

#define BURST_LIMIT       (64u << 10)
#define BURST_MAX_PACKETS 512

struct burst {
    size_t allowance; /* bytes on the wire; two packets are allowed whatever their size */
    size_t wire_size;
    size_t packets;
    size_t run_count;
    size_t used;
    mmt_datagrams runs[BURST_MAX_PACKETS];
    uint8_t data[2 * BURST_LIMIT];
};

/* What a datagram costs on Ethernet. */
size_t wire_size(const mmt_address *destination, size_t datagram_size);

void burst_begin(struct burst *burst, size_t allowance);

/* Adds a datagram for the caller to fill, or gives NULL if the burst is full. */
uint8_t *burst_add(struct burst *burst, const mmt_address *source, const mmt_address *destination,
                   size_t size);

#endif
