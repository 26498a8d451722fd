/* The packet and payload headers, against bytes laid out by hand. */
#include "common/mmtp/payload.h"
#include "tests/unit/support/unit.h"

/* Valid until the next call. */
static struct bytes hex(const char *text)
{
    static uint8_t storage[128];
    struct buffer buffer = {0};
    put_hex(&buffer, text);
    assert_in_range(buffer.size, 1, sizeof storage);
    struct bytes bytes = {memcpy(storage, buffer.data, buffer.size), buffer.size};
    buffer_free(&buffer);
    return bytes;
}

static void assert_text(struct bytes found, const char *expected)
{
    assert_true(bytes_equal(found, bytes_of_text(expected)));
}

static void every_optional_field_is_passed_in_both_versions(void **state)
{
    (void)state;
    static const char *const forms[] = {
        "01 c2 1234 00000005 00000006 6869",
        "21 02 1234 00000005 00000006 00000007 6869",
        "2b 02 1234 00000005 00000006 00000007 8b01 0003 aabbcc 6869 00000008",
        "42 d2 1234 00000005 00000006 a400 6869",
        "6f 02 1234 00000005 00000006 00000007 a400 8b01 0000 6869 00000008",
    };
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        struct bytes datagram = hex(forms[i]);
        struct mmtp_packet packet;
        assert_int_equal(mmtp_read(&packet, datagram), MMTP_VALID);
        assert_int_equal(packet.version, i >= 3);
        assert_int_equal(packet.type, MMTP_SIGNALLING);
        assert_true(packet.random_access);
        assert_int_equal(packet.packet_id, 0x1234);
        assert_int_equal(packet.timestamp, 5);
        assert_int_equal(packet.sequence_number, 6);
        assert_int_equal(packet.packet_counter, i % 3 ? 7 : 0);
        assert_int_equal(packet.source_symbol_id, i == 2 || i == 4 ? 8 : 0);
        assert_text(packet.payload, "hi");
        for (size_t size = 0; size < datagram.size - 2; size++)
            assert_int_equal(mmtp_read(&packet, (struct bytes){datagram.data, size}),
                             MMTP_TRUNCATED);
    }
}

static void unknown_headers_are_told_apart(void **state)
{
    (void)state;
    struct mmtp_packet packet;
    assert_int_equal(mmtp_read(&packet, hex("80 60 1234 00000005 00000006")), MMTP_UNKNOWN_VERSION);
    assert_int_equal(mmtp_read(&packet, hex("40 22 1234 00000005 00000006 0000")),
                     MMTP_REDUCED_HEADER);
}

static void headers_are_written_as_they_are_laid_out(void **state)
{
    (void)state;
    uint8_t out[64];
    struct mmtp_packet packet = {.version = 1,
                                 .random_access = true,
                                 .packet_id = 0x0100,
                                 .timestamp = 2,
                                 .sequence_number = 3,
                                 .packet_counter = 4};
    struct data_unit unit = {.fragment_type = FT_MFU,
                             .timed = true,
                             .part = PART_MIDDLE,
                             .parts_to_come = 5,
                             .mpu_sequence_number = 6,
                             .movie_fragment_sequence_number = 7,
                             .sample_number = 8,
                             .offset = 9,
                             .data.size = 0x100};
    uint8_t *end = mpu_write_header(mmtp_write_header(out, &packet), &unit);
    assert_true(bytes_equal((struct bytes){out, (size_t)(end - out)},
                            hex("62 00 0100 00000002 00000003 00000004 0000"
                                "0114 2c 05 00000006 00000007 00000008 00000009 01 00")));
    packet.version = 0;
    packet.type = MMTP_SIGNALLING;
    end = signalling_write_header(mmtp_write_header(out, &packet), PART_FIRST, 2);
    assert_true(bytes_equal((struct bytes){out, (size_t)(end - out)},
                            hex("21 02 0100 00000002 00000003 00000004 40 02")));
}

static void aggregated_units_end_at_the_payload_length(void **state)
{
    (void)state;
    struct payload_reader reader;
    struct data_unit unit;
    assert_true(mpu_payload_open(
        &reader, &unit, hex("0015 21 00 00000009 0005 00000001 61 0006 00000002 6263 ffffff")));
    for (uint32_t item = 1; item <= 2; item++) {
        assert_true(mpu_payload_next(&reader, &unit));
        assert_false(unit.timed);
        assert_int_equal(unit.mpu_sequence_number, 9);
        assert_int_equal(unit.item_id, item);
        assert_text(unit.data, item == 1 ? "a" : "bc");
    }
    assert_false(mpu_payload_next(&reader, &unit));
    assert_false(reader.malformed);
}

static void lengths_that_pass_their_container_are_malformed(void **state)
{
    (void)state;
    struct payload_reader reader;
    struct data_unit unit;
    assert_false(mpu_payload_open(&reader, &unit, hex("0008 08 00 00000009 61")));
    assert_false(mpu_payload_open(&reader, &unit, hex("0005 08 00 00000009 61")));
    assert_false(mpu_payload_open(&reader, &unit, hex("0009 0b 00 00000009 0001 61")));
    static const char *const bad_units[] = {"0009 09 00 00000009 0002 61 62",
                                            "000a 28 00 00000009 00000001"};
    for (size_t i = 0; i < COUNT_OF(bad_units); i++) {
        assert_true(mpu_payload_open(&reader, &unit, hex(bad_units[i])));
        assert_false(mpu_payload_next(&reader, &unit));
        assert_true(reader.malformed);
    }
}

static void messages_have_lengths_only_when_aggregated(void **state)
{
    (void)state;
    static const char *const forms[] = {"3c01 6869", "0100 0002 6869 0000 0000",
                                        "0300 00000002 6869"};
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        struct payload_reader reader;
        enum mmtp_part part;
        struct bytes message;
        assert_true(signalling_payload_open(&reader, &part, hex(forms[i])));
        assert_int_equal(part, PART_WHOLE);
        assert_true(signalling_payload_next(&reader, &message));
        assert_text(message, "hi");
        assert_false(signalling_payload_next(&reader, &message));
        assert_false(reader.malformed);
    }
}

static void noise_passes_for_headers_but_does_not_convince(void **state)
{
    (void)state;
    uint64_t seed = 1;
    unsigned valid = 0, convincing = 0;
    for (int round = 0; round < 100000; round++) {
        uint8_t noise[96];
        for (size_t i = 0; i < sizeof noise; i += 8)
            store64(noise + i, random_next(&seed));
        struct mmtp_packet packet;
        if (mmtp_read(&packet, (struct bytes){noise, random_below(&seed, sizeof noise)}))
            continue;
        valid++;
        convincing += mmtp_is_convincing(&packet);
    }
    assert_true(valid > 10000);
    assert_in_range(convincing, 0, 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_optional_field_is_passed_in_both_versions),
        cmocka_unit_test(unknown_headers_are_told_apart),
        cmocka_unit_test(headers_are_written_as_they_are_laid_out),
        cmocka_unit_test(aggregated_units_end_at_the_payload_length),
        cmocka_unit_test(lengths_that_pass_their_container_are_malformed),
        cmocka_unit_test(messages_have_lengths_only_when_aggregated),
        cmocka_unit_test(noise_passes_for_headers_but_does_not_convince),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
