/* IP addresses and udp:// locations as values. Nothing here touches the network. */
#ifndef COMMON_NET_ADDRESS_H
#define COMMON_NET_ADDRESS_H

#include <string.h>

#include "mmtcast/core.h"

static inline bool address_is_set(const mmt_address *address)
{
    return address->version != 0;
}

static inline bool address_same_ip(const mmt_address *a, const mmt_address *b)
{
    return a->version == b->version && memcmp(a->ip, b->ip, sizeof a->ip) == 0;
}

static inline bool address_equal(const mmt_address *a, const mmt_address *b)
{
    return a->port == b->port && address_same_ip(a, b);
}

static inline size_t address_ip_size(const mmt_address *address)
{
    return address->version == 6 ? 16 : 4;
}

/* The most bytes that one datagram for this address can hold. */
static inline size_t address_payload_limit(const mmt_address *address)
{
    return address->version == 6 ? 65527 : 65507;
}

/* The bytes that the IP and UDP headers add to a datagram for this address. */
static inline size_t address_header_size(const mmt_address *address)
{
    return address->version == 6 ? 48 : 28;
}

bool address_is_multicast(const mmt_address *address);

/* 0.0.0.0, :: or none at all. */
bool address_is_any(const mmt_address *address);

/* The address `step` after this one, with the same port. */
mmt_address address_after(const mmt_address *address, uint32_t step);

struct address_text {
    char text[80];
};

/* "192.0.2.1:5000" or "[2001:db8::1]:5000"; with port 0, the bare address. */
struct address_text address_format(const mmt_address *address);

/* A bare address, with or without brackets; the port is 0. */
int address_parse_ip(mmt_address *address, const char *text, mmt_error *error);

/* Where a flow is received. */
struct udp_location {
    mmt_address destination;
    mmt_address source; /* set for a source-specific join */
};

/* Reads udp://[source@]group:port, udp://@group:port, udp://@:port, unicast and [IPv6] forms. */
int udp_location_parse(struct udp_location *location, const char *url, mmt_error *error);

#endif
