/*
 * Makes the repair symbols of one FEC flow. Each packet is added into the block's sums as it
 * leaves, so none is kept and the work is spread evenly.
 */
#ifndef COMMON_FEC_ENCODER_H
#define COMMON_FEC_ENCODER_H

#include "common/bytes/buffer.h"
#include "common/fec/wire.h"
#include "mmtcast/core.h"

/* What all the flows of a sender share. */
struct fec_scheme {
    unsigned sources; /* in a full block */
    unsigned repairs;
    mmt_time window;
    size_t stride; /* the padded size of the largest symbol */
    uint8_t *tables;
    uint8_t *symbol;
};

/* `ratio` is repair packets to source packets, above 0 and at most 1. Free it in any case. */
int fec_scheme_init(struct fec_scheme *scheme, double ratio, mmt_time window, size_t largest_packet,
                    mmt_error *error);
void fec_scheme_free(struct fec_scheme *scheme);

/* How many repair symbols a block of this many source symbols gets. */
unsigned fec_repair_count(const struct fec_scheme *scheme, unsigned sources);

struct fec_encoder {
    const struct fec_scheme *scheme;
    uint32_t next_id;
    unsigned count; /* packets in the open block */
    size_t largest;
    mmt_time close_at; /* MMT_NEVER while no block is open */
    uint8_t *sums[FEC_MAX_LOST];
    struct buffer ready; /* repair payloads, each after its size */
    size_t taken;
    size_t made_packets, made_bytes; /* of repair, for the caller to read and zero */
};

/* The scheme outlasts it. Free it in any case. */
int fec_encoder_init(struct fec_encoder *encoder, const struct fec_scheme *scheme,
                     uint32_t first_id, mmt_error *error);
void fec_encoder_free(struct fec_encoder *encoder);

/* Adds a packet whose header says FEC=1, and writes its trailer after `size` bytes. */
void fec_encoder_add(struct fec_encoder *encoder, uint8_t *packet, size_t size, mmt_time now);

/* Closes the open block if it is due; with MMT_NEVER, at any age. */
void fec_encoder_advance(struct fec_encoder *encoder, mmt_time now);

/* The payload of the next repair packet, or nothing. It lasts until the encoder is next changed. */
struct bytes fec_encoder_peek(const struct fec_encoder *encoder);
void fec_encoder_pop(struct fec_encoder *encoder);

#endif
