#include "common/fec/decoder.h"

#include <stdlib.h>

#include "common/fec/store.h"
#include "common/fec/wire.h"
#include "common/time/time.h"

enum {
    MOST_BLOCKS = 32,
    TIMED_BLOCKS = 16,
};

/* A block that lacks more packets than it has repair symbols so far. */
struct block {
    uint32_t start;
    unsigned sources;
    size_t symbol_size;
    mmt_time opened;
    unsigned missing; /* when it was last counted, less what has come since */
    unsigned repair_count;
    uint8_t repair_ids[FEC_MAX_LOST];
    struct buffer repairs; /* padded symbols */
};

struct fec_decoder {
    struct fec_code code;
    struct fec_store store;
    struct block blocks[MOST_BLOCKS];
    size_t block_count;

    /* The block of the last repair packet. */
    bool has_latest;
    bool latest_is_whole;
    uint32_t latest_start;

    mmt_time block_times[TIMED_BLOCKS];
    size_t blocks_timed;
    mmt_time block_time;

    struct buffer solved;    /* symbols */
    struct buffer recovered; /* packets with trailers, each after the size without */
    size_t given;
};

struct fec_decoder *fec_decoder_new(struct budget *budget, mmt_time hold)
{
    if (!budget_take(budget, sizeof(struct fec_decoder)))
        return NULL;
    struct fec_decoder *decoder = calloc(1, sizeof *decoder);
    if (!decoder) {
        budget_give(budget, sizeof *decoder);
        return NULL;
    }
    fec_code_init(&decoder->code);
    decoder->store = (struct fec_store){.budget = budget, .hold = hold};
    decoder->solved.budget = decoder->recovered.budget = budget;
    return decoder;
}

/* The last block takes its place. */
static void drop_block(struct fec_decoder *decoder, struct block *block)
{
    buffer_free(&block->repairs);
    *block = decoder->blocks[--decoder->block_count];
}

static void forget_all(struct fec_decoder *decoder)
{
    while (decoder->block_count)
        drop_block(decoder, decoder->blocks);
    fec_store_free(&decoder->store);
    decoder->has_latest = false;
}

void fec_decoder_free(struct fec_decoder *decoder)
{
    if (!decoder)
        return;
    forget_all(decoder);
    buffer_free(&decoder->solved);
    buffer_free(&decoder->recovered);
    budget_give(decoder->store.budget, sizeof *decoder);
    free(decoder);
}

static unsigned count_missing(const struct fec_decoder *decoder, uint32_t start, unsigned sources,
                              mmt_time now)
{
    unsigned missing = 0;
    for (unsigned i = 0; i < sources; i++)
        missing += !fec_store_find(&decoder->store, start + i, now);
    return missing;
}

/* The length and the zeros after the packet are all that shows a solution to be false. */
static bool is_symbol(const uint8_t *symbol, size_t size)
{
    size_t used = FEC_LENGTH_SIZE + load16(symbol);
    if (used == FEC_LENGTH_SIZE || used > size)
        return false;
    while (used < size && !symbol[used])
        used++;
    return used == size;
}

static enum fec_result keep_recovered(struct fec_decoder *decoder, uint32_t id,
                                      const uint8_t *symbol, mmt_time now)
{
    struct bytes packet = {symbol + FEC_LENGTH_SIZE, load16(symbol)};
    size_t size = FEC_LENGTH_SIZE + packet.size;
    uint8_t *out = buffer_try_extend(&decoder->recovered, size + FEC_TRAILER_SIZE);
    if (!out)
        return FEC_NO_MEMORY;
    memcpy(out, symbol, size);
    store32(out + size, id);
    return fec_store_put(&decoder->store, id, packet, now) ? FEC_TAKEN : FEC_NO_MEMORY;
}

/* `block->missing` is exact, and no more than the repair symbols in hand. */
static enum fec_result solve(struct fec_decoder *decoder, struct block *block, mmt_time now)
{
    size_t stride = fec_padded(block->symbol_size);
    struct fec_system system = {.count = block->missing};
    uint8_t *found[FEC_MAX_LOST];
    buffer_clear(&decoder->solved);
    buffer_put_zeros(&decoder->solved, system.count * stride);
    if (decoder->solved.failed)
        return FEC_NO_MEMORY;
    for (unsigned i = 0; i < system.count; i++) {
        system.repairs[i] = block->repair_ids[i];
        system.sums[i] = block->repairs.data + i * stride;
        found[i] = decoder->solved.data + i * stride;
    }
    for (unsigned i = 0, lost = 0; i < block->sources; i++) {
        struct fec_symbol *symbol = fec_store_find(&decoder->store, block->start + i, now);
        if (!symbol)
            system.lost[lost++] = (uint8_t)i;
        else if (FEC_LENGTH_SIZE + fec_symbol_packet(symbol).size > block->symbol_size)
            return FEC_MALFORMED;
        else
            fec_eliminate(&decoder->code, &system, i, symbol->bytes.data, symbol->bytes.size);
    }
    fec_solve(&decoder->code, &system, stride, found);

    for (unsigned i = 0; i < system.count; i++)
        if (!is_symbol(found[i], block->symbol_size))
            return FEC_MALFORMED;
    enum fec_result result = FEC_TAKEN;
    for (unsigned i = 0; i < system.count && result == FEC_TAKEN; i++)
        result = keep_recovered(decoder, block->start + system.lost[i], found[i], now);
    return result;
}

/* Solves and drops the block if it has enough. */
static enum fec_result review(struct fec_decoder *decoder, struct block *block, mmt_time now)
{
    if (block->missing <= block->repair_count)
        block->missing = count_missing(decoder, block->start, block->sources, now);
    if (block->missing > block->repair_count)
        return FEC_TAKEN;
    enum fec_result result = block->missing ? solve(decoder, block, now) : FEC_TAKEN;
    drop_block(decoder, block);
    return result;
}

static void begin_input(struct fec_decoder *decoder, mmt_time now)
{
    buffer_clear(&decoder->recovered);
    decoder->given = 0;
    for (size_t i = decoder->block_count; i--;)
        if (now - decoder->blocks[i].opened > decoder->store.hold)
            drop_block(decoder, &decoder->blocks[i]);
}

enum fec_result fec_decoder_source(struct fec_decoder *decoder, struct bytes packet, mmt_time now)
{
    begin_input(decoder, now);
    if (packet.size <= FEC_TRAILER_SIZE || packet.size > UINT16_MAX)
        return FEC_MALFORMED;
    packet.size -= FEC_TRAILER_SIZE;
    uint32_t id = load32(packet.data + packet.size);
    const struct fec_symbol *known = fec_store_find(&decoder->store, id, now);
    if (known && bytes_equal(fec_symbol_packet(known), packet))
        return FEC_TAKEN;
    if (known) /* the sender has started again with the same numbers */
        forget_all(decoder);
    if (!fec_store_put(&decoder->store, id, packet, now))
        return FEC_NO_MEMORY;

    for (size_t i = 0; i < decoder->block_count; i++) {
        struct block *block = &decoder->blocks[i];
        if (id - block->start < block->sources) {
            block->missing--;
            return review(decoder, block, now);
        }
    }
    return FEC_TAKEN;
}

/* The second longest counts, so that one stall of the sender or of the reader does not. */
static void time_block(struct fec_decoder *decoder, const struct fec_payload_id *id, mmt_time now)
{
    const struct fec_symbol *first = NULL;
    for (unsigned i = 0; i < id->ssb_length && !first; i++)
        first = fec_store_find(&decoder->store, id->ss_start + i, now);
    if (!first)
        return;
    decoder->block_times[decoder->blocks_timed++ % TIMED_BLOCKS] = now - first->arrived;
    mmt_time longest = decoder->block_time = 0;
    for (size_t i = 0; i < TIMED_BLOCKS; i++) {
        decoder->block_time = max64(decoder->block_time, min64(longest, decoder->block_times[i]));
        longest = max64(longest, decoder->block_times[i]);
    }
}

static struct block *find_block(struct fec_decoder *decoder, uint32_t start)
{
    for (size_t i = 0; i < decoder->block_count; i++)
        if (decoder->blocks[i].start == start)
            return &decoder->blocks[i];
    return NULL;
}

/* NULL if the block lacks nothing. When there are too many, the oldest is given up. */
static struct block *open_block(struct fec_decoder *decoder, const struct fec_payload_id *id,
                                size_t symbol_size, mmt_time now)
{
    bool is_latest = decoder->has_latest && decoder->latest_start == id->ss_start;
    if (is_latest && decoder->latest_is_whole)
        return NULL;
    if (!is_latest)
        time_block(decoder, id, now);
    unsigned missing = count_missing(decoder, id->ss_start, id->ssb_length, now);
    decoder->has_latest = true;
    decoder->latest_start = id->ss_start;
    decoder->latest_is_whole = !missing;
    if (!missing)
        return NULL;

    if (decoder->block_count == MOST_BLOCKS) {
        struct block *oldest = decoder->blocks;
        for (size_t i = 1; i < MOST_BLOCKS; i++)
            oldest = decoder->blocks[i].opened < oldest->opened ? &decoder->blocks[i] : oldest;
        drop_block(decoder, oldest);
    }
    struct block *block = &decoder->blocks[decoder->block_count++];
    *block = (struct block){.start = id->ss_start,
                            .sources = id->ssb_length,
                            .symbol_size = symbol_size,
                            .opened = now,
                            .missing = missing,
                            .repairs.budget = decoder->store.budget};
    return block;
}

enum fec_result fec_decoder_repair(struct fec_decoder *decoder, struct bytes payload, mmt_time now)
{
    begin_input(decoder, now);
    if (payload.size <= FEC_REPAIR_OVERHEAD || payload.size > UINT16_MAX)
        return FEC_MALFORMED;
    struct fec_payload_id id = fec_read_payload_id(payload.data);
    size_t size = payload.size - FEC_PAYLOAD_ID_SIZE;
    if (!id.ssb_length || id.rs_id >= id.rsb_length ||
        id.ssb_length + id.rsb_length > FEC_MAX_SYMBOLS)
        return FEC_MALFORMED;

    struct block *block = find_block(decoder, id.ss_start);
    if (!block && !(block = open_block(decoder, &id, size, now)))
        return FEC_TAKEN;
    if (block->sources != id.ssb_length || block->symbol_size != size)
        return FEC_MALFORMED;
    /* A block holds fewer repair symbols than it has sources, so they cannot pass FEC_MAX_LOST. */
    if (memchr(block->repair_ids, (int)id.rs_id, block->repair_count))
        return FEC_TAKEN;
    uint8_t *symbol = buffer_try_extend(&block->repairs, fec_padded(size));
    if (!symbol)
        return FEC_NO_MEMORY;
    memcpy(symbol, payload.data + FEC_PAYLOAD_ID_SIZE, size);
    memset(symbol + size, 0, fec_padded(size) - size);
    block->repair_ids[block->repair_count++] = (uint8_t)id.rs_id;
    return review(decoder, block, now);
}

bool fec_decoder_next(struct fec_decoder *decoder, struct bytes *packet)
{
    if (decoder->given == decoder->recovered.size)
        return false;
    const uint8_t *next = decoder->recovered.data + decoder->given;
    *packet = (struct bytes){next + FEC_LENGTH_SIZE, (size_t)load16(next) + FEC_TRAILER_SIZE};
    decoder->given += FEC_LENGTH_SIZE + packet->size;
    return true;
}

mmt_time fec_decoder_block_time(const struct fec_decoder *decoder)
{
    return decoder->block_time;
}
