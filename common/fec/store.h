/* The recent source symbols of one FEC flow, by SS_ID. It grows to hold what the flow needs. */
#ifndef COMMON_FEC_STORE_H
#define COMMON_FEC_STORE_H

#include "common/bytes/buffer.h"
#include "mmtcast/core.h"

struct fec_symbol {
    struct buffer bytes; /* padded; empty if the slot is free */
    uint32_t id;
    mmt_time arrived;
};

/* The caller sets the first two, and zeroes the rest. */
struct fec_store {
    struct budget *budget;
    mmt_time hold; /* an older symbol is forgotten */

    struct fec_symbol *slots;
    uint32_t capacity; /* a power of two */
    uint32_t newest;
    bool reordered; /* packets have come far out of order, so that more have to be kept */
};

/* Forgets every symbol. It stays usable. */
void fec_store_free(struct fec_store *store);

/* NULL if it is not there. */
struct fec_symbol *fec_store_find(const struct fec_store *store, uint32_t id, mmt_time now);

/* The packet is without its trailer. False if there is no memory for it. */
bool fec_store_put(struct fec_store *store, uint32_t id, struct bytes packet, mmt_time now);

struct bytes fec_symbol_packet(const struct fec_symbol *symbol);

#endif
