/* The MMTP packets that leave together, built in place. */
#ifndef SENDER_PACKETS_BURST_H
#define SENDER_PACKETS_BURST_H

#include "mmtcast/core.h"

#define BURST_LIMIT       (64u << 10)
#define BURST_MAX_PACKETS 512

/* The packets to one address and port. */
struct flow {
    mmt_address destination;
    uint32_t packet_counter;
};

/* The packets of one packet_id. */
struct subflow {
    struct flow *flow;
    uint16_t packet_id;
    uint32_t sequence_number;
    bool muted;              /* nobody needs it: its packets are made and kept, but not sent */
    struct history *history; /* NULL if none is kept */
};

struct burst_packet {
    struct subflow *subflow;
    uint8_t *data;
    uint32_t size;
    bool muted;
};

struct burst {
    size_t allowance;  /* bytes on the wire; two packets are allowed whatever their size */
    size_t overhead;   /* that protection adds to each packet */
    size_t lead;       /* the part of that which goes before the packet */
    size_t wire_size;  /* of the packets that are sent */
    size_t paced_size; /* of the muted ones too, which take their time like any other */
    size_t sent_count;
    size_t count;
    size_t used;
    struct burst_packet packets[BURST_MAX_PACKETS];
    uint8_t data[3 * BURST_LIMIT];
};

/* What a datagram costs on Ethernet. */
size_t wire_size(const mmt_address *destination, size_t datagram_size);

void burst_begin(struct burst *burst, size_t allowance);

/* Adds a packet, with room for its overhead, for the caller to fill, or gives NULL if the burst is
 * full. */
uint8_t *burst_add(struct burst *burst, struct subflow *subflow, size_t size);

#endif
