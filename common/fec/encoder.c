#include "common/fec/encoder.h"

#include <math.h>
#include <stdlib.h>

#include "common/error/error.h"

enum {
    /*
     * The work for each byte grows with the block, and so does its strength. With 20% repair and
     * 5% random loss, one block of this size in 10^8 or more fails, against one in 10^6 at 100.
     */
    FULL_BLOCK = 150,
    FEWEST_REPAIRS = 3,
    SIZE_FIELD = 4,
};

static unsigned at_least_fewest(unsigned count)
{
    return count > FEWEST_REPAIRS ? count : FEWEST_REPAIRS;
}

static unsigned round_up(double value)
{
    return (unsigned)ceil(value - 1e-9);
}

static uint8_t *tables_of(const struct fec_scheme *scheme, unsigned source)
{
    return scheme->tables + (size_t)source * scheme->repairs * FEC_TABLE_SIZE;
}

int fec_scheme_init(struct fec_scheme *scheme, double ratio, mmt_time window, size_t largest_packet,
                    mmt_error *error)
{
    unsigned sources = (unsigned)fmin(FULL_BLOCK, FEC_MAX_SYMBOLS / (1 + ratio));
    *scheme = (struct fec_scheme){.sources = sources,
                                  .repairs = at_least_fewest(round_up(sources * ratio)),
                                  .window = window,
                                  .stride = fec_padded(FEC_LENGTH_SIZE + largest_packet)};
    scheme->tables = malloc((size_t)sources * scheme->repairs * FEC_TABLE_SIZE);
    scheme->symbol = aligned_alloc(fec_padded(1), scheme->stride);
    if (!scheme->tables || !scheme->symbol)
        return fail_memory(error);

    struct fec_code code;
    fec_code_init(&code);
    for (unsigned source = 0; source < sources; source++) {
        uint8_t weights[FEC_MAX_LOST];
        for (unsigned repair = 0; repair < scheme->repairs; repair++)
            weights[repair] = fec_coefficient(&code, source, repair);
        fec_expand(weights, scheme->repairs, tables_of(scheme, source));
    }
    return MMT_OK;
}

void fec_scheme_free(struct fec_scheme *scheme)
{
    free(scheme->tables);
    free(scheme->symbol);
}

/* Random loss strays from its mean by the root of the block's length, so repair follows that. */
unsigned fec_repair_count(const struct fec_scheme *scheme, unsigned sources)
{
    unsigned count = round_up(scheme->repairs * sqrt((double)sources / scheme->sources));
    return at_least_fewest(count < sources ? count : sources);
}

int fec_encoder_init(struct fec_encoder *encoder, const struct fec_scheme *scheme,
                     uint32_t first_id, mmt_error *error)
{
    *encoder = (struct fec_encoder){.scheme = scheme, .next_id = first_id, .close_at = MMT_NEVER};
    uint8_t *sums = aligned_alloc(fec_padded(1), scheme->repairs * scheme->stride);
    if (!sums)
        return fail_memory(error);
    memset(sums, 0, scheme->repairs * scheme->stride);
    for (unsigned i = 0; i < scheme->repairs; i++)
        encoder->sums[i] = sums + i * scheme->stride;
    return MMT_OK;
}

void fec_encoder_free(struct fec_encoder *encoder)
{
    free(encoder->sums[0]);
    buffer_free(&encoder->ready);
}

/* If memory runs out, the block goes without some of its repair. */
static void close_block(struct fec_encoder *encoder)
{
    size_t symbol_size = FEC_LENGTH_SIZE + encoder->largest;
    struct fec_payload_id id = {.ss_start = encoder->next_id - encoder->count,
                                .rsb_length = fec_repair_count(encoder->scheme, encoder->count),
                                .ssb_length = encoder->count};
    for (; id.rs_id < id.rsb_length; id.rs_id++) {
        size_t size = FEC_PAYLOAD_ID_SIZE + symbol_size;
        uint8_t *out = buffer_try_extend(&encoder->ready, SIZE_FIELD + size);
        if (!out)
            break;
        encoder->made_packets++;
        encoder->made_bytes += size;
        store32(out, (uint32_t)size);
        fec_write_payload_id(out + SIZE_FIELD, &id);
        memcpy(out + SIZE_FIELD + FEC_PAYLOAD_ID_SIZE, encoder->sums[id.rs_id], symbol_size);
    }
    for (unsigned i = 0; i < encoder->scheme->repairs; i++)
        memset(encoder->sums[i], 0, symbol_size);
    encoder->count = 0;
    encoder->largest = 0;
    encoder->close_at = MMT_NEVER;
}

void fec_encoder_advance(struct fec_encoder *encoder, mmt_time now)
{
    if (encoder->count && now >= encoder->close_at)
        close_block(encoder);
}

void fec_encoder_add(struct fec_encoder *encoder, uint8_t *packet, size_t size, mmt_time now)
{
    const struct fec_scheme *scheme = encoder->scheme;
    struct bytes source = {packet, size};
    fec_encoder_advance(encoder, now);
    if (!encoder->count)
        encoder->close_at = now + scheme->window;
    fec_write_symbol(scheme->symbol, source);
    fec_add_multiples(scheme->symbol, fec_symbol_size(source), tables_of(scheme, encoder->count),
                      scheme->repairs, encoder->sums);
    store32(packet + size, encoder->next_id++);
    encoder->largest = size > encoder->largest ? size : encoder->largest;
    if (++encoder->count == scheme->sources)
        close_block(encoder);
}

struct bytes fec_encoder_peek(const struct fec_encoder *encoder)
{
    if (encoder->taken == encoder->ready.size)
        return (struct bytes){0};
    const uint8_t *next = encoder->ready.data + encoder->taken;
    return (struct bytes){next + SIZE_FIELD, load32(next)};
}

void fec_encoder_pop(struct fec_encoder *encoder)
{
    encoder->taken += SIZE_FIELD + fec_encoder_peek(encoder).size;
    if (encoder->taken == encoder->ready.size) {
        buffer_clear(&encoder->ready);
        encoder->taken = 0;
    }
}
