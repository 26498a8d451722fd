/* What is done to packets on their way out: first FEC, then SRTP. Either may be off. */
#ifndef SENDER_PACKETS_PROTECTION_H
#define SENDER_PACKETS_PROTECTION_H

#include "common/crypto/sealer.h"
#include "common/fec/encoder.h"
#include "mmtcast/sender.h"
#include "sender/packets/burst.h"

struct protected_flow {
    struct fec_encoder encoder;
    struct subflow repair;
    struct sealer sealer;
};

struct protection {
    struct fec_scheme scheme;
    struct keyring ring;
    mmt_time run_start;
    mmt_time repair_due; /* MMT_NEVER when no block is open and no repair waits */
    struct protected_flow flows[MMT_MAX_ASSETS + 1]; /* beside the sender's */
};

/* What protection adds to each packet. */
size_t protection_overhead(const mmt_sender_settings *settings);

/* How far below the MTU packets stay, so that the repair packets made from them fit too. */
size_t protection_margin(const mmt_sender_settings *settings);

/* When the sender is made, and when it starts with all its flows. Free it in any case. */
int protection_init(mmt_sender *sender, mmt_error *error);
int protection_start(mmt_sender *sender, mmt_time now, mmt_error *error);
void protection_free(mmt_sender *sender);

/* Begins the burst with the repair packets that are due. False if it cannot take them all. */
bool protection_fill(mmt_sender *sender, mmt_time now);

/* Tiles start their blocks together, so the repair of one group can have to wait for others. */
bool protection_is_queuing(const mmt_sender *sender);

/* Makes a packet of the burst into its datagram, in place. Nothing if memory has run out. */
struct bytes protection_apply(mmt_sender *sender, const struct burst_packet *packet, mmt_time now);

/* After each burst. */
void protection_review(mmt_sender *sender, mmt_time now);

/* Seals in place, as sealer_seal does, if there are keys. */
bool protection_seal(mmt_sender *sender, struct sealer *sealer, uint8_t *datagram, size_t size);

struct protected_flow *protected_flow_of(mmt_sender *sender, const struct flow *flow);

#endif
