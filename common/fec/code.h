/* The Cauchy Reed-Solomon code over GF(2^8) of ISO/IEC 23008-10 clause 6, on ISA-L. */
#ifndef COMMON_FEC_CODE_H
#define COMMON_FEC_CODE_H

#include "common/bytes/bytes.h"

#define FEC_MAX_SYMBOLS 255 /* in a block, source and repair together */
#define FEC_MAX_LOST    (FEC_MAX_SYMBOLS / 2)
#define FEC_TABLE_SIZE  32 /* what ISA-L expands one coefficient to */

/* Symbols are stored with zeros up to a size that ISA-L's vector code takes whole. */
static inline size_t fec_padded(size_t size)
{
    return (size + 63) & ~(size_t)63;
}

struct fec_code {
    uint8_t powers[FEC_MAX_SYMBOLS]; /* of the generator */
};

void fec_code_init(struct fec_code *code);

/* The weight of a source symbol in a repair symbol. The two indexes add up to less than 254. */
uint8_t fec_coefficient(const struct fec_code *code, unsigned source, unsigned repair);

/* Expands `count` coefficients for fec_add_multiples. */
void fec_expand(uint8_t *coefficients, unsigned count, uint8_t *tables);

/* Adds a multiple of a symbol to each of `count` sums. `size` is padded. */
void fec_add_multiples(uint8_t *symbol, size_t size, uint8_t *tables, unsigned count,
                       uint8_t **sums);

/* The part of a block that has to be solved: as many repair symbols as there are lost sources. */
struct fec_system {
    unsigned count;
    uint8_t lost[FEC_MAX_LOST];    /* their indexes in the block */
    uint8_t repairs[FEC_MAX_LOST]; /* their RS_IDs, all different */
    uint8_t *sums[FEC_MAX_LOST];   /* the repair symbols */
};

/* Takes a source symbol that did arrive out of the sums. */
void fec_eliminate(const struct fec_code *code, struct fec_system *system, unsigned source,
                   uint8_t *symbol, size_t size);

/* Once all of those are out, adds the lost symbols to `found`, which start as zeros. */
void fec_solve(const struct fec_code *code, const struct fec_system *system, size_t size,
               uint8_t **found);

#endif
