/* What a receiver has learnt that a simulated viewer needs, to act like one without being one. */
#ifndef RECEIVER_OUTLOOK_H
#define RECEIVER_OUTLOOK_H

#include "common/crypto/keyring.h"
#include "mmtcast/receiver.h"
#include "signalling/model/scene.h"

/* It lasts until the receiver is next fed. */
struct outlook {
    bool has_table; /* the complete MP table has come */
    const struct scene *scene;
    const uint16_t *packet_ids; /* of the scene's assets */
    const mmt_asset *main_asset;
    mmt_address feedback;       /* as set or announced, even if the receiver itself sends none */
    const struct ring_key *key; /* for feedback; NULL if there are no keys */
};

struct outlook receiver_outlook(const mmt_receiver *receiver);

/* How long the track of the asset with this index is worth waiting for; 0 if none is awaited. */
mmt_time receiver_patience(const mmt_receiver *receiver, uint32_t index);

/* It can seal, if the receiver was given `random`. */
struct keyring *receiver_keyring(mmt_receiver *receiver);

#endif
