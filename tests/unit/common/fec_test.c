#include "common/fec/decoder.h"
#include "common/fec/encoder.h"
#include "tests/unit/support/unit.h"
#include "tools/impair/faults.h"

#define WINDOW  (100 * MMT_MILLISECOND)
#define LARGEST 1400

/* GF(2^8) with polynomial 0x11D, bit by bit. */
static uint8_t plain_multiply(unsigned a, unsigned b)
{
    unsigned product = 0;
    for (; b; b >>= 1, a = a << 1 ^ (a & 0x80 ? 0x11D : 0))
        product ^= b & 1 ? a : 0;
    return (uint8_t)product;
}

static uint8_t plain_power(uint8_t base, unsigned exponent)
{
    uint8_t result = 1;
    while (exponent--)
        result = plain_multiply(result, base);
    return result;
}

static uint8_t plain_coefficient(unsigned source, unsigned repair)
{
    return plain_power(plain_power(2, 254 - source) ^ plain_power(2, repair), 254);
}

static void expect_repair(const char *sources, unsigned count, size_t size, const char *expected,
                          unsigned repairs)
{
    struct fec_code code;
    fec_code_init(&code);
    uint8_t sums[3][64] = {0};
    struct fec_system system = {repairs, .repairs = {0, 1, 2}, .sums = {sums[0], sums[1], sums[2]}};
    for (unsigned i = 0; i < count; i++) {
        uint8_t symbol[64] = {0};
        memcpy(symbol, sources + i * size, size);
        fec_eliminate(&code, &system, i, symbol, sizeof symbol);
    }
    for (unsigned j = 0; j < repairs; j++)
        assert_memory_equal(sums[j], expected + j * size, size);
}

static void code_gives_the_check_values(void **state)
{
    (void)state;
    struct fec_code code;
    fec_code_init(&code);
    assert_int_equal(fec_coefficient(&code, 0, 0), 0xF5);
    assert_int_equal(fec_coefficient(&code, 0, 1), 0x53);
    assert_int_equal(fec_coefficient(&code, 1, 0), 0xA6);
    assert_int_equal(fec_coefficient(&code, 1, 1), 0x4E);
    expect_repair("\1\2\3\4", 4, 1, "\xCC\xCE\x83", 3);
    expect_repair("MMTSMTFEC", 3, 3, "\x7A\xDB\x1C\xA6\x05\xA8", 2);
}

/* An encoder and a decoder. Packet n of a run is the same whenever it is made. */
struct rig {
    struct fec_scheme scheme;
    struct fec_encoder encoder;
    struct budget budget;
    struct fec_decoder *decoder;
    uint32_t first_id;
    uint64_t run;
    uint8_t packet[LARGEST + FEC_TRAILER_SIZE];
    bool seen[6000];
    unsigned recovered;
};

static void rig_open(struct rig *rig, double ratio, uint32_t first_id)
{
    *rig = (struct rig){.budget.limit = 32 << 20, .first_id = first_id};
    assert_int_equal(fec_scheme_init(&rig->scheme, ratio, WINDOW, LARGEST, NULL), MMT_OK);
    assert_int_equal(fec_encoder_init(&rig->encoder, &rig->scheme, first_id, NULL), MMT_OK);
    rig->decoder = fec_decoder_new(&rig->budget, MMT_SECOND);
}

static void rig_close(struct rig *rig)
{
    fec_decoder_free(rig->decoder);
    fec_encoder_free(&rig->encoder);
    fec_scheme_free(&rig->scheme);
    assert_int_equal(rig->budget.used, 0);
}

static size_t make_packet(const struct rig *rig, uint32_t number, uint8_t *packet)
{
    uint64_t seed = rig->run << 32 | number;
    size_t size = 1 + random_below(&seed, LARGEST);
    for (size_t i = 0; i < size; i++)
        packet[i] = (uint8_t)random_next(&seed);
    return size;
}

static struct bytes encode(struct rig *rig, uint32_t number, mmt_time now)
{
    size_t size = make_packet(rig, number, rig->packet);
    fec_encoder_add(&rig->encoder, rig->packet, size, now);
    return (struct bytes){rig->packet, size + FEC_TRAILER_SIZE};
}

static void note(struct rig *rig, struct bytes packet)
{
    uint8_t expected[LARGEST];
    uint32_t number = load32(packet.data + packet.size - FEC_TRAILER_SIZE) - rig->first_id;
    assert_true(number < COUNT_OF(rig->seen));
    assert_int_equal(packet.size - FEC_TRAILER_SIZE, make_packet(rig, number, expected));
    assert_memory_equal(packet.data, expected, packet.size - FEC_TRAILER_SIZE);
    rig->seen[number] = true;
}

static void deliver(struct rig *rig, bool is_repair, struct bytes bytes, mmt_time now)
{
    if (!is_repair)
        note(rig, bytes);
    assert_int_equal(
        (is_repair ? fec_decoder_repair : fec_decoder_source)(rig->decoder, bytes, now), FEC_TAKEN);
    for (; fec_decoder_next(rig->decoder, &bytes); rig->recovered++)
        note(rig, bytes);
}

/* Passes on all repair but the first `skipped`, and says how much there was. */
static unsigned deliver_repair(struct rig *rig, unsigned skipped, mmt_time now)
{
    unsigned count = 0;
    for (; fec_encoder_peek(&rig->encoder).size; fec_encoder_pop(&rig->encoder))
        if (count++ >= skipped)
            deliver(rig, true, fec_encoder_peek(&rig->encoder), now);
    return count;
}

static void repair_matches_plain_arithmetic(void **state)
{
    (void)state;
    struct rig rig;
    rig_open(&rig, 0.2, 0x01020304);
    static uint8_t symbols[40][FEC_LENGTH_SIZE + LARGEST];
    size_t largest = 0;
    for (uint32_t i = 0; i < COUNT_OF(symbols); i++) {
        size_t size = make_packet(&rig, i, symbols[i] + FEC_LENGTH_SIZE);
        store16(symbols[i], (uint16_t)size);
        largest = size > largest ? size : largest;
        assert_int_equal(load32(encode(&rig, i, 0).data + size), 0x01020304 + i);
    }
    fec_encoder_advance(&rig.encoder, MMT_NEVER);
    for (uint8_t j = 0; j < 16; j++, fec_encoder_pop(&rig.encoder)) {
        uint8_t expected[FEC_REPAIR_OVERHEAD + LARGEST] = {1, 2, 3, 4, 0, 0, 16, 0, 0, j, 0, 0, 40};
        for (unsigned i = 0; i < COUNT_OF(symbols); i++) {
            uint8_t weight = plain_coefficient(i, j);
            for (size_t at = 0; at < sizeof symbols[i]; at++)
                expected[FEC_PAYLOAD_ID_SIZE + at] ^= plain_multiply(weight, symbols[i][at]);
        }
        struct bytes payload = fec_encoder_peek(&rig.encoder);
        assert_int_equal(payload.size, FEC_REPAIR_OVERHEAD + largest);
        assert_memory_equal(payload.data, expected, payload.size);
    }
    assert_int_equal(fec_encoder_peek(&rig.encoder).size, 0);
    rig_close(&rig);
}

static void short_blocks_get_more_repair_within_bounds(void **state)
{
    (void)state;
    for (unsigned percent = 1; percent <= 100; percent++) {
        struct fec_scheme scheme;
        assert_int_equal(fec_scheme_init(&scheme, percent / 100.0, WINDOW, 100, NULL), MMT_OK);
        assert_true(scheme.sources + scheme.repairs <= FEC_MAX_SYMBOLS);
        for (unsigned sources = 1; sources <= scheme.sources; sources++) {
            unsigned repairs = fec_repair_count(&scheme, sources);
            assert_in_range(repairs, 3, sources > 3 ? sources : 3);
            assert_true(repairs * 100 >= sources * percent && repairs <= scheme.repairs);
        }
        if (percent == 20)
            assert_int_equal(fec_repair_count(&scheme, scheme.sources) * 5, scheme.sources);
        fec_scheme_free(&scheme);
    }
}

static void blocks_close_when_full_or_old_and_are_timed(void **state)
{
    (void)state;
    struct rig rig;
    rig_open(&rig, 0.2, 0);
    for (uint32_t i = 0; i < 150; i++) {
        assert_int_equal(deliver_repair(&rig, 0, 0), 0);
        deliver(&rig, false, encode(&rig, i, 0), 0);
    }
    assert_int_equal(deliver_repair(&rig, 0, 0), 30);
    for (uint32_t i = 1; i <= 2; i++) {
        mmt_time now = i * MMT_SECOND;
        assert_int_equal(fec_decoder_block_time(rig.decoder), 0);
        deliver(&rig, false, encode(&rig, 149 + i, now), now);
        fec_encoder_advance(&rig.encoder, now + WINDOW - 1);
        assert_int_equal(deliver_repair(&rig, 0, now), 0);
        fec_encoder_advance(&rig.encoder, now + WINDOW);
        assert_int_equal(deliver_repair(&rig, 0, now + WINDOW), 3);
    }
    assert_int_equal(fec_decoder_block_time(rig.decoder), WINDOW);
    assert_int_equal(rig.recovered, 0);
    rig_close(&rig);
}

static void any_k_symbols_suffice_and_fewer_give_nothing(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (unsigned round = 0; round < 60; round++) {
        struct rig rig;
        rig_open(&rig, round % 3 ? 0.2 : 1, UINT32_MAX - round);
        unsigned sources = round < 2 ? rig.scheme.sources : 1 + random_below(&seed, 127);
        unsigned repairs = fec_repair_count(&rig.scheme, sources);
        unsigned most = repairs < sources ? repairs : sources;
        unsigned lost = round < 2 ? most : 1 + random_below(&seed, most);
        for (unsigned i = 0, to_lose = lost; i < sources; i++) {
            struct bytes packet = encode(&rig, i, 0);
            if (random_below(&seed, sources - i) < to_lose)
                to_lose--;
            else
                deliver(&rig, false, packet, 0);
        }
        bool enough = round % 4 != 3;
        fec_encoder_advance(&rig.encoder, MMT_NEVER);
        deliver_repair(&rig, repairs - lost + !enough, 0);
        assert_int_equal(rig.recovered, enough ? lost : 0);
        rig_close(&rig);
    }
}

static void send_over(struct faults *link, bool is_repair, struct bytes bytes, mmt_time now)
{
    faults_put(link,
               &(mmt_datagrams){.source.port = is_repair, .data = bytes.data, .size = bytes.size},
               now);
}

static void survives_reordering_duplicates_and_the_wrap(void **state)
{
    (void)state;
    struct rig rig;
    struct faults link;
    rig_open(&rig, 0.2, UINT32_MAX - 3000);
    faults_init(&link, &(struct fault_settings){
                           .loss = 0.05, .duplicate = 0.05, .jitter = 60 * MMT_MILLISECOND});
    for (uint32_t i = 0; i < COUNT_OF(rig.seen) + 1000; i++) {
        mmt_time now = i * MMT_MILLISECOND / 10;
        if (i < COUNT_OF(rig.seen))
            send_over(&link, false, encode(&rig, i, now), now);
        for (; fec_encoder_peek(&rig.encoder).size; fec_encoder_pop(&rig.encoder))
            send_over(&link, true, fec_encoder_peek(&rig.encoder), now);
        for (const mmt_datagrams *out; (out = faults_take(&link, now));)
            deliver(&rig, out->source.port, (struct bytes){out->data, out->size}, now);
    }
    assert_true(link.count.lost > 300);
    assert_null(memchr(rig.seen, false, sizeof rig.seen));
    faults_free(&link);
    rig_close(&rig);
}

static void a_restart_with_the_same_numbers_is_not_mixed_in(void **state)
{
    (void)state;
    struct rig rig;
    rig_open(&rig, 0.2, 0);
    for (rig.run = 0; rig.run < 3; rig.run++) {
        rig.encoder.next_id = 0;
        for (uint32_t i = 0; i < 150; i++) {
            struct bytes packet = encode(&rig, i, 0);
            if (i % 10 != rig.run + 1)
                deliver(&rig, false, packet, 0);
        }
        deliver_repair(&rig, 0, 0);
    }
    assert_int_equal(rig.recovered, 45);
    rig_close(&rig);
}

static void hostile_packets_stay_within_the_budget(void **state)
{
    (void)state;
    struct rig rig;
    uint64_t seed = 2;
    unsigned results[FEC_NO_MEMORY + 1] = {0};
    rig_open(&rig, 0.2, 0);
    rig.budget.limit = 200000;
    for (uint32_t i = 0; i < 30000; i++) {
        size_t size = make_packet(&rig, i % 50, rig.packet);
        struct fec_payload_id id = {random_below(&seed, 40), random_below(&seed, 260),
                                    random_below(&seed, 200), 1 + random_below(&seed, 3) * 63};
        if (i % 4) {
            fec_write_payload_id(rig.packet, &id);
            size = i % 3 ? 300 : size;
        } else {
            store32(rig.packet + size, i % 8 ? i : (uint32_t)random_next(&seed));
            size += FEC_TRAILER_SIZE;
        }
        struct bytes bytes = {rig.packet, size};
        results[(i % 4 ? fec_decoder_repair : fec_decoder_source)(rig.decoder, bytes, i)]++;
        while (fec_decoder_next(rig.decoder, &bytes))
            assert_true(bytes.size <= size + 300);
    }
    assert_true(results[FEC_TAKEN] && results[FEC_MALFORMED] && results[FEC_NO_MEMORY]);

    rig.budget.limit = 32 << 20;
    for (uint32_t i = 0; i < 150; i++) {
        struct bytes packet = encode(&rig, i, 2 * MMT_SECOND);
        if (i)
            deliver(&rig, false, packet, 2 * MMT_SECOND);
    }
    deliver_repair(&rig, 0, 2 * MMT_SECOND);
    assert_int_equal(rig.recovered, 1);
    rig_close(&rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(code_gives_the_check_values),
        cmocka_unit_test(repair_matches_plain_arithmetic),
        cmocka_unit_test(short_blocks_get_more_repair_within_bounds),
        cmocka_unit_test(blocks_close_when_full_or_old_and_are_timed),
        cmocka_unit_test(any_k_symbols_suffice_and_fewer_give_nothing),
        cmocka_unit_test(survives_reordering_duplicates_and_the_wrap),
        cmocka_unit_test(a_restart_with_the_same_numbers_is_not_mixed_in),
        cmocka_unit_test(hostile_packets_stay_within_the_budget),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
