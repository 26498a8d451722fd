/* Puts IP fragments together (RFC 791, RFC 8200 section 4.5), within fixed limits. */
#ifndef COMMON_CAPTURE_REASSEMBLY_H
#define COMMON_CAPTURE_REASSEMBLY_H

#include "common/bytes/bytes.h"
#include "mmtcast/core.h"

/* Packets that can be incomplete at once; one more pushes out the oldest. */
#define REASSEMBLY_PACKETS 64

/* A packet is given up after this time or this many fragments, before its id can come again. */
#define REASSEMBLY_TIMEOUT  (15 * MMT_SECOND)
#define REASSEMBLY_DISTANCE 8192

/* An IP packet, or a fragment of one, past its headers. */
struct ip_packet {
    mmt_address source, destination; /* without ports */
    uint8_t protocol;
    struct bytes payload;
    uint32_t id;
    size_t offset; /* of the payload in the whole packet's; a multiple of 8 */
    bool more_fragments;
};

static inline bool ip_packet_is_fragment(const struct ip_packet *packet)
{
    return packet->offset || packet->more_fragments;
}

/* Zeroed, it is empty. */
struct reassembly {
    struct partial_packet *partials[REASSEMBLY_PACKETS];
    uint64_t fragments; /* taken so far */
    uint64_t abandoned; /* fragments of packets that were given up */
};

/*
 * Takes a fragment. If that completes a packet, puts it in the fragment's place, to last until the
 * next call, and returns 1. Otherwise 0, MMT_ERR_MEMORY, or MMT_ERR_FORMAT for a fragment that no
 * packet can have. Fragments may overlap where they agree; if they differ, the packet is given up.
 */
int reassembly_add(struct reassembly *reassembly, struct ip_packet *fragment, mmt_time time);

/* Gives up every incomplete packet and frees the memory. The counts stay. */
void reassembly_clear(struct reassembly *reassembly);

#endif
