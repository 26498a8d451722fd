/* The shared keys of one sender or receiver, and all that is derived from them. */
#ifndef COMMON_CRYPTO_KEYRING_H
#define COMMON_CRYPTO_KEYRING_H

#include <openssl/types.h>

#include "common/crypto/header.h"

#define KEYRING_SEED_SIZE 32
#define MASTER_KEY_SIZE   28 /* SRTP's master key and master salt, for AES-128-GCM */

struct ring_key {
    mmt_key key;
    uint64_t fingerprint; /* tells it from another key that had the same id */
    EVP_MAC_CTX *check;
};

/* Zeroed, it has no keys, and nothing is protected. */
struct keyring {
    struct ring_key keys[MMT_MAX_KEYS];
    size_t count;
    uint8_t seed[KEYRING_SEED_SIZE];
    uint64_t streams_drawn;
    uint8_t *scratch; /* room for any datagram, aligned as libsrtp wants it */
};

/* With no keys it stays empty. With no seed it can only open. Free it in any case. */
int keyring_init(struct keyring *ring, const mmt_key *keys, size_t count, const uint8_t *seed,
                 mmt_error *error);

/* Whoever is going to seal asks this: with the same seed in each run, keystreams would repeat. */
int keyring_check_seed(const struct keyring *ring, mmt_error *error);

/* Replaces the keys of a ring that has some, or else fails and changes nothing. */
int keyring_replace(struct keyring *ring, const mmt_key *keys, size_t count, mmt_error *error);

void keyring_free(struct keyring *ring);

/* NULL if there is none. */
const struct ring_key *keyring_find(const struct keyring *ring, uint16_t id);

/* The key that a sender uses. */
static inline const struct ring_key *keyring_last(const struct keyring *ring)
{
    return &ring->keys[ring->count - 1];
}

/* Gives the stream a value that no other has had. These three fail only for lack of memory. */
bool keyring_draw(struct keyring *ring, struct stream_name *name);

/* The stream's SSRC, which shows at little cost that a holder of this key named the stream. */
bool key_check(const struct ring_key *key, const struct stream_name *name, uint32_t *ssrc);

bool key_derive(const struct ring_key *key, const struct stream_name *name,
                uint8_t master[MASTER_KEY_SIZE]);

#endif
