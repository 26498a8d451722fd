/*
 * One direction of a simulated network, with seeded faults. Zeroed, it is perfect. It is harsher
 * than `impair`, which imitates a network: copies overtake, and damage is aimed at the headers.
 */
#ifndef TESTS_UNIT_SUPPORT_LINK_H
#define TESTS_UNIT_SUPPORT_LINK_H

#include "common/bytes/buffer.h"
#include "mmtcast/core.h"

#define LINK_MTU 1500

struct link_datagram {
    mmt_time arrival;
    uint64_t number; /* among those offered to the link, from 0 */
    mmt_address source;
    mmt_address destination;
    size_t size;
    uint8_t data[LINK_MTU];
};

struct link {
    mmt_time delay;
    mmt_time jitter;    /* the most that is added to the delay, which reorders */
    double loss;        /* these three are chances, from 0 to 1 */
    double duplication; /* the copy has a jitter of its own */
    double corruption;  /* changes some bytes, mostly of the headers, or cuts it short */
    uint64_t seed;
    /* Sees each datagram before the faults do. It may change it, or return false to drop it. */
    bool (*filter)(void *opaque, struct link_datagram *datagram);
    void *opaque;

    uint64_t offered;
    struct buffer in_flight;
    uint8_t *delivered;
};

void link_send(struct link *link, const mmt_datagrams *run, mmt_time now);

/* MMT_NEVER if nothing is on its way. */
mmt_time link_next_arrival(const struct link *link);

/* Gives a datagram that has arrived by `now`, which lasts until the next call; false if none. */
bool link_receive(struct link *link, mmt_time now, mmt_datagrams *datagram);

void link_free(struct link *link);

#endif
