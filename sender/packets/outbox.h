/* The datagrams of one call, grouped into runs for UDP GSO. */
#ifndef SENDER_PACKETS_OUTBOX_H
#define SENDER_PACKETS_OUTBOX_H

#include "common/bytes/bytes.h"
#include "sender/packets/burst.h"

/* Room for a burst of media and one of replies. */
struct outbox {
    size_t run_count;
    size_t used;
    mmt_datagrams runs[2 * BURST_MAX_PACKETS];
    uint8_t data[5 * BURST_LIMIT];
};

void outbox_begin(struct outbox *outbox);

/* Adds a datagram that stays where it is until the next begin. False if there is no room. */
bool outbox_refer(struct outbox *outbox, const mmt_address *source, const mmt_address *destination,
                  struct bytes datagram);

/* Adds a datagram for the caller to fill, or gives NULL if there is no room. */
uint8_t *outbox_add(struct outbox *outbox, const mmt_address *source,
                    const mmt_address *destination, size_t size);

#endif
