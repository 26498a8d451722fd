/*
 * Recovers the lost packets of one FEC flow. Repair packets say all that it needs, and it keeps
 * them only while their block lacks something.
 */
#ifndef COMMON_FEC_DECODER_H
#define COMMON_FEC_DECODER_H

#include "common/bytes/budget.h"
#include "common/bytes/bytes.h"
#include "mmtcast/core.h"

struct fec_decoder;

enum fec_result {
    FEC_TAKEN,
    FEC_MALFORMED, /* the repair packet is impossible, or contradicts the rest of its block */
    FEC_NO_MEMORY,
};

/* Packets are kept for up to `hold`. NULL when memory or the budget runs out. */
struct fec_decoder *fec_decoder_new(struct budget *budget, mmt_time hold);

/* Accepts NULL. */
void fec_decoder_free(struct fec_decoder *decoder);

/* Takes a whole source packet, which ends with its trailer. */
enum fec_result fec_decoder_source(struct fec_decoder *decoder, struct bytes packet, mmt_time now);

/* Takes the payload of a repair packet. */
enum fec_result fec_decoder_repair(struct fec_decoder *decoder, struct bytes payload, mmt_time now);

/* Gives a packet that the last of those calls recovered, with its trailer, until the next one. */
bool fec_decoder_next(struct fec_decoder *decoder, struct bytes *packet);

/*
 * From a block's first packet to its first repair packet: the time that the longer of the recent
 * blocks took. 0 until two have been seen.
 */
mmt_time fec_decoder_block_time(const struct fec_decoder *decoder);

#endif
