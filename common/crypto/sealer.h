/* Protects the packets of one path. It draws a fresh stream at first, and whenever the key changes.
 */
#ifndef COMMON_CRYPTO_SEALER_H
#define COMMON_CRYPTO_SEALER_H

#include "common/bytes/buffer.h"
#include "common/crypto/session.h"

struct sealer {
    struct session session;
};

/* It takes no memory until it is used. */
void sealer_init(struct sealer *sealer, enum seal_direction direction, uint32_t path,
                 mmt_time run_start);
void sealer_free(struct sealer *sealer);

/*
 * Seals in place. The datagram has `size` bytes: room for the header, the packet, and room for the
 * tag. False if memory ran out; the datagram is then zeros.
 */
bool sealer_seal(struct sealer *sealer, struct keyring *ring, const struct ring_key *key,
                 uint8_t *datagram, size_t size);

/* Appends a packet, sealed unless `key` is NULL. A failure latches in the buffer. */
void sealer_put(struct sealer *sealer, struct keyring *ring, const struct ring_key *key,
                struct buffer *output, struct bytes packet);

#endif
