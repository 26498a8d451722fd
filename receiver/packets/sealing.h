/* SRTP on a receiver's paths: its groups, its feedback and the replies to that. */
#ifndef RECEIVER_PACKETS_SEALING_H
#define RECEIVER_PACKETS_SEALING_H

#include "common/crypto/opener.h"
#include "common/crypto/sealer.h"
#include "mmtcast/receiver.h"

struct received_flow;

struct sealing {
    struct keyring ring;
    struct sealer feedback;
    struct opener replies;
    mmt_time opened_at; /* or when the first packet was refused; 0 before either */
    mmt_time warned_at;
};

/* Free it in any case. */
int sealing_init(mmt_receiver *receiver, mmt_error *error);
void sealing_free(struct sealing *sealing);

/* Makes a datagram into its packet, or counts why not. With no flow, it is a reply. */
bool sealing_open(mmt_receiver *receiver, struct received_flow *flow, struct bytes *datagram);

/* What sealing_open would make of it as the first of a main flow. Nothing is remembered. */
enum open_result sealing_try(mmt_receiver *receiver, struct bytes datagram);

void sealing_count(mmt_receiver *receiver, enum open_result result);

/* The key that the sender is using, and so the one for feedback; NULL if there are no keys. */
const struct ring_key *sealing_key(const mmt_receiver *receiver);

/* Appends a feedback packet as it goes on the wire. */
void sealing_put_feedback(mmt_receiver *receiver, struct buffer *output, struct bytes packet);

#endif
