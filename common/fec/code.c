#include "common/fec/code.h"

#include <isa-l/erasure_code.h>

void fec_code_init(struct fec_code *code)
{
    code->powers[0] = 1;
    for (size_t i = 1; i < FEC_MAX_SYMBOLS; i++)
        code->powers[i] = gf_mul(code->powers[i - 1], 2);
}

uint8_t fec_coefficient(const struct fec_code *code, unsigned source, unsigned repair)
{
    return gf_inv(code->powers[FEC_MAX_SYMBOLS - 1 - source] ^ code->powers[repair]);
}

void fec_expand(uint8_t *coefficients, unsigned count, uint8_t *tables)
{
    ec_init_tables(1, (int)count, coefficients, tables);
}

void fec_add_multiples(uint8_t *symbol, size_t size, uint8_t *tables, unsigned count,
                       uint8_t **sums)
{
    ec_encode_data_update((int)size, 1, (int)count, 0, tables, symbol, sums);
}

void fec_eliminate(const struct fec_code *code, struct fec_system *system, unsigned source,
                   uint8_t *symbol, size_t size)
{
    uint8_t weights[FEC_MAX_LOST];
    uint8_t tables[FEC_MAX_LOST * FEC_TABLE_SIZE];
    for (unsigned i = 0; i < system->count; i++)
        weights[i] = fec_coefficient(code, source, system->repairs[i]);
    fec_expand(weights, system->count, tables);
    fec_add_multiples(symbol, size, tables, system->count, system->sums);
}

/* The product of own + other[k] for every k, over that of own + same[k] for all but itself. */
static uint8_t cauchy_factor(uint8_t own, const uint8_t *same, const uint8_t *other, unsigned count)
{
    uint8_t above = 1;
    uint8_t below = 1;
    for (unsigned k = 0; k < count; k++) {
        above = gf_mul(above, own ^ other[k]);
        below = same[k] == own ? below : gf_mul(below, own ^ same[k]);
    }
    return gf_mul(above, gf_inv(below));
}

/*
 * Any square part of a Cauchy matrix 1 / (x + y) is one too, and its inverse is the same matrix
 * scaled by a factor for each row and column. That takes n^2 steps where elimination takes n^3.
 */
void fec_solve(const struct fec_code *code, const struct fec_system *system, size_t size,
               uint8_t **found)
{
    unsigned count = system->count;
    uint8_t x[FEC_MAX_LOST];
    uint8_t y[FEC_MAX_LOST];
    uint8_t x_factors[FEC_MAX_LOST];
    for (unsigned i = 0; i < count; i++) {
        x[i] = code->powers[FEC_MAX_SYMBOLS - 1 - system->lost[i]];
        y[i] = code->powers[system->repairs[i]];
    }
    for (unsigned i = 0; i < count; i++)
        x_factors[i] = cauchy_factor(x[i], x, y, count);

    for (unsigned j = 0; j < count; j++) {
        uint8_t weights[FEC_MAX_LOST];
        uint8_t tables[FEC_MAX_LOST * FEC_TABLE_SIZE];
        uint8_t y_factor = cauchy_factor(y[j], y, x, count);
        for (unsigned i = 0; i < count; i++)
            weights[i] = gf_mul(gf_mul(x_factors[i], y_factor), gf_inv(x[i] ^ y[j]));
        fec_expand(weights, count, tables);
        fec_add_multiples(system->sums[j], size, tables, count, found);
    }
}
