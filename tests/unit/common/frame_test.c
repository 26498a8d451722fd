#include <pcap/dlt.h>
#include <stdlib.h>

#include "common/capture/frame.h"
#include "common/net/address.h"
#include "tests/unit/support/unit.h"

#define MACS     "01005e010101 020000000001 "
#define UDP      "04d2 1388 000b 0000 616263 "
#define V4_HOSTS "c0000201 ef010101 "
#define V6_HOSTS "20010db8000000000000000000000001 ff150000000000000000000000000001 "
#define IPV4     "4500 001f 0000 4000 0111 0000 " V4_HOSTS UDP
#define IPV6     "60000000 000b 11 01 " V6_HOSTS UDP

static const struct sample {
    int link_type;
    const char *hex;
} samples[] = {
    {DLT_EN10MB, MACS "0800" IPV4},
    {DLT_EN10MB, MACS "88a8 0001 9100 0002 8100 0003 86dd" IPV6},
    {DLT_LINUX_SLL, "0002 0001 0006 0200000000010000 8100 0003 0800" IPV4},
    {DLT_LINUX_SLL2, "86dd 0000 00000002 0001 02 06 0200000000010000" IPV6},
    {DLT_NULL, "02000000" IPV4},
    {DLT_NULL, "1e000000" IPV6},
    {DLT_LOOP, "00000018" IPV6},
    {DLT_RAW, IPV6},
    {DLT_IPV4, "4600 0023 0000 0000 0111 0000" V4_HOSTS "94040000" UDP},
    /* Hop-by-hop, a fragment header on a whole packet, authentication, destination options. */
    {DLT_IPV6, "60000000 0037 00 01" V6_HOSTS "2c00 010400000000 3300 0000 00000001"
               "3c01 0000 00000001 00000001 1101 010c 000000000000000000000000" UDP},
};

/* From memory of just this size, so that the sanitizer sees any read past it. */
static int decode_copy(struct frame_decoder *decoder, struct bytes bytes, bool cut_short)
{
    uint8_t *copy = malloc(bytes.size ? bytes.size : 1);
    memcpy(copy, bytes.data, bytes.size);
    mmt_datagrams datagram;
    int found = frame_decode(decoder, &(struct frame){{copy, bytes.size}, cut_short, 0}, &datagram);
    assert_in_range(found, 0, 1);
    assert_true(!found || datagram.size + 8 <= 65535);
    free(copy);
    return found;
}

static void every_link_type_gives_its_datagram(void **state)
{
    (void)state;
    for (const struct sample *sample = samples; sample < samples + COUNT_OF(samples); sample++) {
        struct frame_decoder decoder = {.link_type = sample->link_type};
        assert_true(frame_link_type_is_known(sample->link_type));
        struct buffer frame = {0};
        put_hex(&frame, sample->hex);
        for (size_t size = 0; size < frame.size; size++) {
            assert_false(decode_copy(&decoder, (struct bytes){frame.data, size}, true));
            assert_false(decode_copy(&decoder, (struct bytes){frame.data, size}, false));
        }
        assert_int_equal(decoder.skipped[CAPTURE_CUT_SHORT], frame.size);
        assert_int_equal(decoder.skipped[CAPTURE_MALFORMED], frame.size);

        buffer_put_zeros(&frame, 20);
        mmt_datagrams datagram;
        assert_int_equal(
            frame_decode(&decoder, &(struct frame){.bytes = buffer_bytes(&frame)}, &datagram), 1);
        assert_true(
            bytes_equal((struct bytes){datagram.data, datagram.size}, bytes_of_text("abc")));
        bool ipv6 = strstr(sample->hex, V6_HOSTS);
        assert_string_equal(address_format(&datagram.source).text,
                            ipv6 ? "[2001:db8::1]:1234" : "192.0.2.1:1234");
        assert_string_equal(address_format(&datagram.destination).text,
                            ipv6 ? "[ff15::1]:5000" : "239.1.1.1:5000");
        buffer_free(&frame);
    }
}

static void skipped_frames_have_a_reason(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"not_ip", MACS "0806 0001"},
        {"not_udp", MACS "0800 4500 0000 0000 4000 0106 0000" V4_HOSTS},
        {"not_udp", MACS "86dd 60000000 0008 00 01" V6_HOSTS "3a00 010400000000"},
        {"malformed", MACS "0800" IPV6},
        {"malformed", MACS "0800 4400 001f 0000 4000 0111 0000" V4_HOSTS UDP},
        {"malformed", MACS "0800 4500 001e 0000 4000 0111 0000" V4_HOSTS UDP},
        {"malformed", MACS "0800 4500 001f 0000 2000 0111 0000" V4_HOSTS UDP},
        {"malformed", MACS "0800 4500 001f 0000 1fff 0111 0000" V4_HOSTS UDP},
        {"empty", MACS "0800 4500 001c 0000 4000 0111 0000" V4_HOSTS "04d2 1388 0008 0000"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct frame_decoder decoder = {.link_type = DLT_EN10MB};
        struct buffer frame = {0};
        put_hex(&frame, cases[i][1]);
        assert_false(decode_copy(&decoder, buffer_bytes(&frame), false));
        for (enum capture_skip reason = 0; reason < CAPTURE_SKIP_COUNT; reason++)
            assert_int_equal(decoder.skipped[reason],
                             strcmp(capture_skip_name(reason), cases[i][0]) == 0);
        buffer_free(&frame);
    }
}

static void damaged_frames_are_survived(void **state)
{
    (void)state;
    uint64_t seed = 1;
    struct frame_decoder decoder = {0};
    struct buffer frame = {0};
    int found = 0;
    for (int i = 0; i < 30000; i++) {
        const struct sample *sample = &samples[i % COUNT_OF(samples)];
        decoder.link_type = sample->link_type;
        buffer_clear(&frame);
        put_hex(&frame, sample->hex);
        for (int hit = 0; hit < 3; hit++) {
            size_t at = random_below(&seed, (uint32_t)frame.size);
            frame.data[at] = (uint8_t)random_next(&seed);
        }
        found += decode_copy(&decoder, buffer_bytes(&frame), false);
    }
    assert_in_range(found, 1000, 29000);
    reassembly_clear(&decoder.reassembly);
    buffer_free(&frame);
}

struct fragmenter {
    struct frame_decoder decoder;
    int version;
    mmt_time time;
    uint8_t packet[4003]; /* a UDP header and its data */
};

static void start(struct fragmenter *f, int version)
{
    *f = (struct fragmenter){.decoder.link_type = DLT_RAW, .version = version};
    uint64_t seed = 7;
    for (size_t i = 0; i < sizeof f->packet; i++)
        f->packet[i] = (uint8_t)random_next(&seed);
    store16(f->packet + 4, sizeof f->packet);
}

/* Feeds the bytes from `offset` to `end`. True if that gave the datagram, which it checks. */
static bool feed(struct fragmenter *f, uint16_t id, size_t offset, size_t end)
{
    bool more = end < sizeof f->packet;
    size_t size = (more ? end : sizeof f->packet) - offset;
    struct buffer frame = {0};
    if (f->version == 4) {
        buffer_u32(&frame, 0x45000000 | (uint32_t)(20 + size));
        buffer_u16(&frame, id);
        buffer_u16(&frame, (uint16_t)(more << 13 | offset / 8));
        put_hex(&frame, "0111 0000" V4_HOSTS);
    } else {
        buffer_u32(&frame, 0x60000000);
        buffer_u16(&frame, (uint16_t)(8 + size));
        put_hex(&frame, "2c01" V6_HOSTS "1100");
        buffer_u16(&frame, (uint16_t)(offset | more));
        buffer_u32(&frame, id);
    }
    buffer_put(&frame, f->packet + offset, size);
    mmt_datagrams datagram;
    int found =
        frame_decode(&f->decoder, &(struct frame){buffer_bytes(&frame), false, f->time}, &datagram);
    assert_in_range(found, 0, 1);
    if (found) {
        assert_int_equal(datagram.size, sizeof f->packet - 8);
        assert_memory_equal(datagram.data, f->packet + 8, datagram.size);
    }
    buffer_free(&frame);
    return found;
}

static void fragments_join_in_any_order_and_overlap(void **state)
{
    (void)state;
    uint64_t seed = 2;
    struct fragmenter f;
    for (int version = 4; version <= 6; version += 2) {
        start(&f, version);
        uint32_t covered[5] = {0}; /* of five packets at once, each in 16 parts of 256 bytes */
        for (int i = 0; i < 5000; i++) {
            uint16_t id = (uint16_t)random_below(&seed, COUNT_OF(covered));
            uint32_t first = random_below(&seed, 16), count = 1 + random_below(&seed, 4);
            covered[id] |= ((1u << count) - 1) << first & 0xFFFF;
            assert_int_equal(feed(&f, id, 256 * first, 256 * (first + count)),
                             covered[id] == 0xFFFF);
            covered[id] %= 0xFFFF;
        }
        assert_int_equal(f.decoder.reassembly.abandoned, 0);
        reassembly_clear(&f.decoder.reassembly);
    }
}

static void fragments_that_disagree_or_wait_too_long_are_given_up(void **state)
{
    (void)state;
    struct fragmenter f;
    start(&f, 4);
    struct reassembly *reassembly = &f.decoder.reassembly;
    assert_false(feed(&f, 1, 0, 2000));
    f.packet[1999]++;
    assert_false(feed(&f, 1, 1992, 5000));
    assert_int_equal(reassembly->abandoned, 2);

    assert_false(feed(&f, 2, 0, 2000));
    f.time += REASSEMBLY_TIMEOUT + 1;
    assert_false(feed(&f, 2, 2000, 5000));
    assert_int_equal(reassembly->abandoned, 3);
    for (int i = 0; i < REASSEMBLY_DISTANCE / 2; i++)
        assert_true(!feed(&f, 3, 0, 8) && feed(&f, 3, 8, 5000));
    assert_false(feed(&f, 2, 0, 2000));
    reassembly_clear(reassembly);
    assert_int_equal(reassembly->abandoned, 5);

    for (int id = 0; id <= REASSEMBLY_PACKETS; id++)
        assert_false(feed(&f, (uint16_t)id, 0, 2000));
    assert_int_equal(reassembly->abandoned, 6);
    for (int id = REASSEMBLY_PACKETS; id >= 0; id--)
        assert_int_equal(feed(&f, (uint16_t)id, 2000, 5000), id > 0);
    reassembly_clear(reassembly);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_link_type_gives_its_datagram),
        cmocka_unit_test(skipped_frames_have_a_reason),
        cmocka_unit_test(damaged_frames_are_survived),
        cmocka_unit_test(fragments_join_in_any_order_and_overlap),
        cmocka_unit_test(fragments_that_disagree_or_wait_too_long_are_given_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
