/* Messages as other senders make them: real captures, dialects, and faults. */
#include <stdio.h>

#include "common/capture/reader.h"
#include "common/syntax/check.h"
#include "common/syntax/tree.h"
#include "common/text/file.h"
#include "signalling/base/descriptors.h"
#include "signalling/base/messages.h"
#include "signalling/base/tables.h"
#include "signalling/message.h"
#include "tests/unit/support/syntax.h"

/* Reads a message, and requires that it can be sent again as it came. */
static struct syntax_item read_exactly(struct syntax_fixture *fixture, struct bytes bytes)
{
    struct syntax_item message;
    assert_ok(fixture, fixture_read(fixture, &message_family, bytes, &message));
    assert_written_as(fixture, &message_family, &message, bytes);
    return message;
}

static struct syntax_item read_hex(struct syntax_fixture *fixture, const char *hex)
{
    return read_exactly(fixture, fixture_hex(fixture, hex));
}

static const struct mp_table *mp_table_of(const struct syntax_item *message)
{
    size_t count;
    const struct syntax_item *tables = signalling_tables(message, &count);
    const struct mp_table *table = SYNTAX_FIND(mp_table, tables, count);
    assert_non_null(table);
    return table;
}

static void assert_text(struct bytes text, const char *expected)
{
    assert_true(bytes_equal(text, bytes_of_text(expected)));
}

static void list_fault(void *context, const char *path, const char *problem)
{
    char *list = context;
    snprintf(list + strlen(list), 1000 - strlen(list), "%s: %s\n", path, problem);
}

static void assert_faults(struct syntax_fixture *fixture, const struct syntax_item *message,
                          const char *expected)
{
    char list[1000] = "";
    syntax_check(&fixture->codes, &message_family, message, list_fault, list);
    assert_string_equal(list, expected);
}

/* The message in a file that holds one packet, after `skipped` bytes of headers. */
static struct syntax_item read_packet_file(struct syntax_fixture *fixture, const char *name,
                                           size_t skipped)
{
    struct buffer file = {0};
    assert_ok(fixture, text_read_file(shared_file(name), 1 << 20, &file, &fixture->error));
    const char *copy = arena_copy(&fixture->arena, buffer_bytes(&file));
    struct bytes bytes = {(const uint8_t *)copy + skipped, file.size - skipped};
    buffer_free(&file);
    struct syntax_item message = read_exactly(fixture, bytes);
    assert_faults(fixture, &message, "");
    return message;
}

static void packets_of_real_headends(void **state)
{
    struct syntax_fixture *fixture = *state;
    struct syntax_item message = read_packet_file(fixture, "data/captures/mpt_0.bin", 58);
    const struct mp_table *table = mp_table_of(&message);
    assert_text(table->package_id, "Service 13");
    assert_int_equal(table->number_of_assets, 4);
    assert_text(table->assets[3].asset_id.id, "videoasset01");
    assert_int_equal(table->assets[3].locations[0].packet_id, 0x12);

    message = read_packet_file(fixture, "data/captures/mpt_3.bin", 58);
    const struct mp_asset *asset = mp_table_of(&message)->assets;
    const struct mpu_timestamp_descriptor *times =
        SYNTAX_FIND(mpu_timestamp_descriptor, asset->descriptors, asset->descriptor_count);
    assert_int_equal(times->mpus[0].mpu_sequence_number, 0x27);
    assert_int_equal(times->mpus[0].mpu_presentation_time, UINT64_C(0xe0dc22408f9e719a));

    message = read_packet_file(fixture, "data/captures/mpt_ac4_timestamp.bin", 16);
    assert_mentions(fixture_xml(fixture, &message_family, &message), "asset_type=\"ac-4\"");

    message = read_packet_file(fixture, "data/captures/atsc3_mmt_message.bin", 58);
    const struct mmt_atsc3_message *atsc = SYNTAX_BODY_OF(mmt_atsc3_message, &message);
    assert_int_equal(atsc->service_id, 13);
    assert_text(atsc->uri, "usbd.xml");
    assert_int_equal(atsc->atsc3_message_content.size, 0x157);
}

static void only_the_hrbm_messages_of_the_atsc_capture_are_faulty(void **state)
{
    struct syntax_fixture *fixture = *state;
    struct capture_reader *reader;
    const char *path = shared_file("data/captures/atsc3-four-services.pcap");
    assert_ok(fixture, capture_reader_open(&reader, path, &fixture->error));
    size_t sound = 0, malformed = 0;
    mmt_datagrams datagram;
    mmt_time time;
    while (capture_reader_next(reader, &datagram, &time, NULL) == 1) {
        /* Version 1 with a packet counter, and of the signalling type. */
        if (datagram.size < 22 || datagram.data[0] >> 5 != 3 || (datagram.data[1] & 15) != 2)
            continue;
        struct bytes bytes = {datagram.data + 20, datagram.size - 20};
        struct syntax_item message;
        if (load16(bytes.data) == 0x0204) {
            assert_int_equal(fixture_read(fixture, &message_family, bytes, &message),
                             MMT_ERR_FORMAT);
            assert_string_equal(
                fixture->error.message,
                "hrbm_message.length: announces 34464 bytes at offset 3, but 12 follow");
            malformed++;
        } else {
            message = read_exactly(fixture, bytes);
            assert_non_null(message.syntax);
            assert_faults(fixture, &message, "");
            sound++;
        }
    }
    capture_reader_close(reader);
    assert_true(sound > 20 && malformed > 10);
}

/* One asset on packet_id 0xF100, whose id has a length of 8 bits. */
#define SHORT_ASSET "01 00 00000000 02 0000 68657631 fe 01 00 f100 0000"

static void arib_forms(void **state)
{
    struct syntax_fixture *fixture = *state;
    struct syntax_item message =
        read_hex(fixture, "0000 01 0000001f 00 20 05 001a fc 02 0065 0000" SHORT_ASSET);
    assert_true(mp_table_of(&message)->assets[0].asset_id.short_length);
    assert_int_equal(mp_table_of(&message)->assets[0].locations[0].packet_id, 0xF100);
    assert_faults(fixture, &message, "");

    message = read_hex(fixture, "001f 01 001e 20 05 001a fc 02 0065 0000" SHORT_ASSET);
    assert_int_equal(mp_table_of(&message)->package_id.size, 2);
    message = read_hex(fixture, "0010 01 001e 11 05 001a fc 02 0065 0000" SHORT_ASSET);
    assert_int_equal(mp_table_of(&message)->number_of_assets, 1);
    assert_null(read_hex(fixture, "0010 01 00000002 abcd").syntax);
}

static void sjtu_forms(void **state)
{
    struct syntax_fixture *fixture = *state;
    struct syntax_item message = read_hex(
        fixture, "0000 00 00000026 02 20000015 10000000 20 00 0015 fc" SHORT_ASSET "10 00 0000");
    const struct mp_table *table = mp_table_of(&message);
    assert_true(table->no_package_id && table->assets[0].asset_id.short_length);
    assert_int_equal(SYNTAX_BODY_OF(pa_message, &message)->odd_index.size, 0);
}

static void every_identifier_and_location(void **state)
{
    struct syntax_fixture *fixture = *state;
#define V4 "c0000201 ef000001 1388"
#define V6 "20010db8000000000000000000000001 ff3e0000000000000000000000000002 1388"
    struct syntax_item message = read_hex(
        fixture, "0012 00 00e9 12 00 00e5 fc 04"
                 "01 0001 0001 75 68766331 fe 00 0000  02 0001 72 68766331 fe 00 0000"
                 "03 0001 64 68766331 fe 00 0000  09 0001 70 68766331 fe 0c"
                 "01" V4 "0101 02" V6 "0102 03 0001 0002 e003 04" V6 "e004 05 01 75 06 0001 aa 07"
                 "08 0204 09 0109 0204 0a" V4 "010a 0204 0b" V6 "010b 0204 0c" V4 "e00c 0000");
    const struct mp_asset *assets = mp_table_of(&message)->assets;
    assert_text(assets[0].urls[0].url, "u");
    assert_text(assets[1].regex, "r");
    assert_text(assets[2].representation_id, "d");
    assert_text(assets[3].private_identifier, "p");
    const struct general_location *at = assets[3].locations;
    assert_true(at[0].destination.version == 4 && at[0].destination.ip[0] == 239);
    assert_true(at[1].destination.version == 6 && at[1].destination.port == 5000);
    assert_true(at[2].mpeg_2_pid == 3 && at[3].mpeg_2_pid == 4 && at[11].mpeg_2_pid == 12);
    assert_true(at[10].packet_id == 0x10B && at[10].message_id == 0x204);
}

static void unknown_items_are_kept(void **state)
{
    struct syntax_fixture *fixture = *state;
    struct syntax_item message = read_hex(
        fixture, "0020 00 0020 20 00 001c fc 00 0017 0005 01 aa 4000 0001 bb 7000 00000001 cc"
                 "0003 ddeeff00 11 00");
    const struct mp_table *table = mp_table_of(&message);
    assert_int_equal(table->descriptor_count, 4);
    assert_int_equal(table->descriptors[3].rest.size, 5);
    assert_faults(fixture, &message, "");

    message = read_hex(fixture, "9000 07 00000001 aa");
    assert_string_equal(
        fixture_xml(fixture, &message_family, &message),
        "<unknown_message message_id=\"36864\" length_bits=\"32\" version=\"7\" data=\"aa\"/>\n");
    assert_int_equal(read_hex(fixture, "9000 07 0001 aa").length_bits, 0);
}

static void a_malformed_descriptor_costs_nothing_else(void **state)
{
    struct syntax_fixture *fixture = *state;
    struct syntax_item message =
        read_hex(fixture, "0020 00 0013 20 00 000f fc 00 000a 0001 02 aabb 8000 02 0102 00");
    assert_non_null(message.fault);
    assert_non_null(mp_table_of(&message)->descriptors[1].syntax);
    assert_faults(fixture, &message,
                  "mpt_message.mp_table.descriptors[0]: is malformed: "
                  "mpt_message.mp_table.descriptors[0].mpu_timestamp_descriptor.mpus[0]."
                  "mpu_sequence_number: needs 4 bytes at offset 16, with 2 left\n");
}

static void a_flood_of_malformed_tables_is_kept_and_counted(void **state)
{
    struct syntax_fixture *fixture = *state;
    struct buffer bytes = {0};
    put_hex(&bytes, "ff02 00 00000191 00");
    for (int i = 0; i < 100; i++)
        put_hex(&bytes, "f1 00 0000");
    struct syntax_item message = read_exactly(fixture, buffer_bytes(&bytes));
    assert_mentions(message.fault, "tables[0].interaction_feedback_table.table_type: needs 1 byte");
    assert_int_equal(syntax_check(&fixture->codes, &message_family, &message, NULL, NULL), 100);
    buffer_free(&bytes);
}

static void the_check_names_each_fault(void **state)
{
    struct syntax_fixture *fixture = *state;
    struct syntax_item message =
        read_hex(fixture, "0000 00 0000001e 01 f0000099 f0 00 0015 fe 00 02"
                          "00000000 005b0000 00000000 00 00000000 ee");
    assert_faults(
        fixture, &message,
        "pa_message.table_index: does not match the tables that follow it\n"
        "pa_message.tables[0].roiguide_table.guide_shape_type: is 2; expected 0 or 1\n"
        "pa_message.tables[0].roiguide_table.centre_elevation: is 91 degrees; expected -90 to 90\n"
        "pa_message.tables[0].roiguide_table: its length counts 1 byte after the last field\n");
}

static void refusals_name_the_field_and_offset(void **state)
{
    static const char *const cases[][2] = {
        {"", "message.message_id: needs 2 bytes at offset 0, with 0 left"},
        {"0012 00 0016 12 00 0012 fc 01 00 00000001 00000000 68766331 fe 01 0d",
         "mpt_message.mp_table.assets[0].locations[0].location_type: is 13 at offset 26, for which"
         " no layout is known"},
        {"ff01 00 00000004 0100 ffff",
         "viewdependent_packet_message.regions: needs 917490 bytes at offset 11, with 0 left"},
    };
    struct syntax_fixture *fixture = *state;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct syntax_item message;
        assert_int_equal(
            fixture_read(fixture, &message_family, fixture_hex(fixture, cases[i][0]), &message),
            MMT_ERR_FORMAT);
        assert_string_equal(fixture->error.message, cases[i][1]);
    }
    assert_true(fixture->arena.held <= 4096);
}

static void padding_is_passed_over_and_memory_is_reused(void **state)
{
    struct syntax_fixture *fixture = *state;
    struct bytes bytes = fixture_hex(fixture, "ef80 03 0008 00 01 0100 00000005 0000");
    struct message_header header;
    assert_false(signalling_peek(&fixture->codes, (struct bytes){bytes.data, 4}, &header));
    assert_true(signalling_peek(&fixture->codes, bytes, &header));
    assert_true(header.id == 0xEF80 && header.version == 3 && header.size == 13);

    struct arena arena = {.limit = 4096};
    for (int i = 0; i < 1000; i++) {
        struct syntax_item message;
        arena_reset(&arena);
        assert_int_equal(signalling_read(&fixture->codes, bytes, &arena, &message, NULL), MMT_OK);
    }
    arena_free(&arena);
}

static void writing_by_hand(void **state)
{
    struct syntax_fixture *fixture = *state;
    struct mp_asset asset = {.asset_id = {1, bytes_of_text("\x1b[2J")}, .asset_type = 0x68766331};
    struct mp_table table = {.assets = &asset, .number_of_assets = 1};
    struct mpt_message body = {{SYNTAX_ITEM(mp_table, &table), .id = 0x12, .version = 9}};
    struct syntax_item message = {SYNTAX_ITEM(mpt_message, &body)};
    assert_written_as(fixture, &message_family, &message,
                      fixture_hex(fixture, "0012 00 001b 12 09 0017 fc 01 00 00000001 00000004"
                                           "1b5b324a 68766331 fc 00 0000"));
    struct buffer output = {0};
    assert_ok(fixture, syntax_to_tree(&fixture->codes, &table_family, &body.table, 1, &output,
                                      &fixture->error));
    buffer_u8(&output, 0);
    assert_mentions((char *)output.data, "  mp_table\n    table_id: 0x12\n    version: 9\n"
                                         "    mp_table_mode: 0 (in_order)\n");
    assert_mentions((char *)output.data, "      asset_id: \"\\x1b[2J\" (hex 1b5b324a)\n");

    buffer_clear(&output);
    table.mp_table_mode = 4;
    assert_int_equal(signalling_write(&fixture->codes, &message, &output, &fixture->error),
                     MMT_ERR_ARGUMENT);
    assert_string_equal(fixture->error.message,
                        "mpt_message.mp_table.mp_table_mode: is 4; expected 0 to 3");
    message = (struct syntax_item){.id = 0xFFFF, .rest.size = MAX_MESSAGE_SIZE};
    message.rest.data = arena_take(&fixture->arena, message.rest.size, 1);
    assert_int_equal(signalling_write(&fixture->codes, &message, &output, NULL), MMT_ERR_LIMIT);
    assert_int_equal(output.size, 0);
    buffer_free(&output);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        syntax_test(packets_of_real_headends),
        syntax_test(only_the_hrbm_messages_of_the_atsc_capture_are_faulty),
        syntax_test(arib_forms),
        syntax_test(sjtu_forms),
        syntax_test(every_identifier_and_location),
        syntax_test(unknown_items_are_kept),
        syntax_test(a_malformed_descriptor_costs_nothing_else),
        syntax_test(a_flood_of_malformed_tables_is_kept_and_counted),
        syntax_test(the_check_names_each_fault),
        syntax_test(refusals_name_the_field_and_offset),
        syntax_test(padding_is_passed_over_and_memory_is_reused),
        syntax_test(writing_by_hand),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
