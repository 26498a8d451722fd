/* The generated plug-in, run by tshark. */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/capture/writer.h"
#include "common/syntax/node.h"
#include "common/text/number.h"
#include "common/text/xml_file.h"
#include "signalling/message.h"
#include "tests/unit/support/syntax.h"
#include "tools/wireshark/dissector.h"

struct path {
    char text[32];
};

static struct path temporary_file(struct bytes content)
{
    struct path path = {"/tmp/mmtcast-XXXXXX"};
    int file = mkstemp(path.text);
    assert_true(file >= 0);
    assert_int_equal(write(file, content.data, content.size), content.size);
    close(file);
    return path;
}

/* The text lasts as long as the fixture. */
static const char *run_tshark(struct syntax_fixture *fixture, const char *capture,
                              const char *options)
{
    struct buffer text = {0};
    assert_ok(fixture, wireshark_dissector(&fixture->codes, &text, &fixture->error));
    struct path script = temporary_file(buffer_bytes(&text));
    buffer_free(&text);
    read_program(&text, "tshark", "-n -X lua_script:%s -r %s %s 2>/dev/null", script.text, capture,
                 options);
    unlink(script.text);
    const char *output = arena_copy(&fixture->arena, buffer_bytes(&text));
    buffer_free(&text);
    assert_null(strstr(output, "Lua Error"));
    return output;
}

static const char *dissect(struct syntax_fixture *fixture, const struct bytes *packets,
                           size_t count, const char *options)
{
    struct path capture = temporary_file(bytes_of_text(""));
    struct capture_writer *writer;
    assert_ok(fixture, capture_writer_open(&writer, capture.text, 1, 0, &fixture->error));
    for (size_t i = 0; i < count; i++) {
        mmt_datagrams run = {.destination = {.ip = {239, 0, 0, 1}, .port = 51000, .version = 4},
                             .data = packets[i].data,
                             .size = packets[i].size,
                             .segment_size = packets[i].size};
        assert_ok(fixture, capture_writer_write(writer, &run, MMT_SECOND, &fixture->error));
    }
    assert_ok(fixture, capture_writer_close(writer, &fixture->error));
    const char *output = run_tshark(fixture, capture.text, options);
    unlink(capture.text);
    return output;
}

static struct bytes random_packet(struct syntax_fixture *fixture, size_t number,
                                  struct syntax_item *message, uint64_t *seed)
{
    *message = random_message(fixture, &fixture->codes.rows[number % fixture->codes.count],
                              number % 2, seed);
    struct buffer packet = {0};
    put_hex(&packet, "4002 0000 00000000 00000000 0000 0000");
    assert_ok(fixture, signalling_write(&fixture->codes, message, &packet, &fixture->error));
    struct bytes kept = {(uint8_t *)arena_copy(&fixture->arena, buffer_bytes(&packet)),
                         packet.size};
    buffer_free(&packet);
    return kept;
}

static xmlNode *next_in_order(xmlNode *node, const xmlNode *top)
{
    xmlNode *next = xmlFirstElementChild(node);
    for (; !next && node != top; node = node->parent)
        next = xmlNextElementSibling(node);
    return next;
}

/* Moves on to the next field of a PDML packet with this last name, and gives what it shows. */
static struct number_text next_shown(xmlNode **field, const xmlNode *packet, const char *name)
{
    struct number_text shown = {""};
    bool found = false;
    while (!found && *field && (*field = next_in_order(*field, packet))) {
        char *path = (char *)xmlGetProp(*field, (const xmlChar *)"name");
        char *show = (char *)xmlGetProp(*field, (const xmlChar *)"show");
        found = strncmp(path, "mmtp.", 5) == 0 && strcmp(strrchr(path, '.') + 1, name) == 0;
        snprintf(shown.text, sizeof shown.text, "%s", show ? show : "");
        xmlFree(path);
        xmlFree(show);
    }
    if (!found)
        fail_msg("tshark does not show %s", name);
    return shown;
}

/* Every item and integer of ours must be in tshark's tree, in order. Gives how many there were. */
static size_t compare(const struct syntax_node *node, xmlNode **field, const xmlNode *packet)
{
    size_t compared = 0;
    if (node->is_item)
        next_shown(field, packet, node->tag);
    const char *text = (const char *)node->text.data;
    while ((node->type == SYNTAX_NODE_INTEGER || node->type == SYNTAX_NODE_INTEGERS) && *text) {
        struct number_text shown = next_shown(field, packet, node->name);
        char *end;
        uint64_t value;
        assert_true(number_parse_integer(shown.text, *text == '-', &value));
        assert_int_equal(value, strtoull(text, &end, 10));
        text = end + (*end == ' ');
        compared++;
    }
    for (const struct syntax_node *child = node->first; child; child = child->next)
        compared += compare(child, field, packet);
    return compared;
}

static void every_structure_is_shown_with_its_values(void **state)
{
    struct syntax_fixture *fixture = *state;
    assert_ok(fixture, syntax_codes_override(&fixture->codes,
                                             bytes_of_text("vr_information_descriptor = 0xEC00"),
                                             "points", &fixture->error));
    struct syntax_item messages[400];
    struct bytes packets[COUNT_OF(messages)];
    uint64_t seed = 1;
    for (size_t i = 0; i < COUNT_OF(messages); i++)
        packets[i] = random_packet(fixture, i, &messages[i], &seed);
    const char *pdml = dissect(fixture, packets, COUNT_OF(packets), "-T pdml -J mmtp");
    assert_null(strstr(pdml, "mmtp.malformed"));
    assert_null(strstr(pdml, "mmtp.trailing_bytes"));

    /* Random text makes tshark write characters that XML does not have. */
    for (char *at = (char *)pdml; *at; at++)
        *at = *at & 0x80 ? '?' : *at;
    xmlDoc *document;
    assert_ok(fixture, xml_parse(bytes_of_text(pdml), "pdml", &document, &fixture->error));
    xmlNode *packet = xmlFirstElementChild(xmlDocGetRootElement(document));
    size_t compared = 0;
    for (size_t i = 0; i < COUNT_OF(messages); i++, packet = xmlNextElementSibling(packet)) {
        xmlNode *field = packet;
        compared +=
            compare(syntax_export(&fixture->codes, &message_family, &messages[i], &fixture->arena),
                    &field, packet);
    }
    assert_true(compared > 4000);
    xmlFreeDoc(document);
}

#define V0(type, sequence) "00" type "0100 00000000 000000" sequence
#define SHORT_ASSET        "01 00 00000000 02 6162 68657631 fe 01 00 f100 0000"

static void payload_forms(void **state)
{
    static const char *const hex[] = {
        /* Two timed MFUs, with a counter, an extension and an FEC trailer. */
        "6c00 0100 00000000 00000000 00000009 0000 0001 0001 aa 0028 29 00 00000007"
        "000f 00000001 00000001 00000000 00 00 bb 000f 00000001 00000002 00000000 00 00 cc "
        "0000002a",
        /* Two messages; one in three fragments; two fragments with one lost between them. */
        V0("02", "01") "01 00 0007 ef80 00 0002 00 00 0007 ef80 00 0002 01 00",
        V0("02", "02") "40 02 ef80 00",
        V0("02", "03") "80 01 0002",
        V0("02", "04") "c0 00 01 00",
        V0("02", "05") "40 02 ef80 00 0002",
        V0("02", "07") "c0 00 01 00",
        /* SJTU's length prefix, table and padding; then a repair symbol. */
        V0("02", "08") "00 00 0025 0000 00 0000001e 01 20000015 20 00 0015 fc" SHORT_ASSET "0000",
        "1003 00ff 00000000 00000000 0000002a 000002 000001 000005 dd",
    };
    struct syntax_fixture *fixture = *state;
    struct bytes packets[COUNT_OF(hex)];
    for (size_t i = 0; i < COUNT_OF(hex); i++)
        packets[i] = fixture_hex(fixture, hex[i]);
    assert_string_equal(dissect(fixture, packets, COUNT_OF(packets),
                                "-2 -T fields -e mmtp.mpu.sample_number"
                                " -e mmtp.ss_id -e mmtp.end_of_stream.reason"
                                " -e mmtp.mp_table.asset.asset_id -e mmtp.repair.ssb_length"
                                " -e _ws.expert.message"
                                " -E separator=:"),
                        "1,2:42::::\n::0,1:::\n:::::\n:::::\n::1:::\n:::::\n:::::\n:::ab::\n"
                        "::::5:\n");
}

static size_t occurrences(const char *text, const char *part)
{
    size_t count = 0;
    for (size_t size = strlen(part); *text; text++)
        count += *text == *part && strncmp(text, part, size) == 0;
    return count;
}

static void damaged_packets_raise_no_lua_error(void **state)
{
    struct syntax_fixture *fixture = *state;
    struct bytes packets[1000];
    uint64_t seed = 2;
    for (size_t i = 0; i < COUNT_OF(packets); i++) {
        struct syntax_item message;
        packets[i] = random_packet(fixture, i, &message, &seed);
        if (i % 4 == 0)
            packets[i].size = 1 + random_below(&seed, (uint32_t)packets[i].size);
        for (int j = 0; j < 3; j++)
            ((uint8_t *)packets[i].data)[random_below(&seed, (uint32_t)packets[i].size)] ^=
                (uint8_t)(1U << random_below(&seed, 8));
    }
    const char *lines = dissect(fixture, packets, COUNT_OF(packets),
                                "-d udp.port==51000,mmtp -T fields -e frame.protocols"
                                " -e _ws.expert.message");
    assert_int_equal(occurrences(lines, ":mmtp"), COUNT_OF(packets));
    assert_true(occurrences(lines, "announces") > 100);
}

static void the_real_atsc_capture(void **state)
{
    struct syntax_fixture *fixture = *state;
    const char *lines = run_tshark(fixture, shared_file("data/captures/atsc3-four-services.pcap"),
                                   "-T fields -e udp.dstport -e mmtp.version -e _ws.expert.message"
                                   " -e mmtp.mp_table.asset.asset_type -e mmtp.message.message_id");
    size_t in_services = occurrences(lines, "\n5100") + (strncmp(lines, "5100", 4) == 0);
    assert_true(in_services > 1000);
    assert_int_equal(occurrences(lines, "\t1\t"), in_services);
    assert_int_equal(occurrences(lines, "\t0\t"), 0);
    assert_true(occurrences(lines, "0x0204") > 10);
    assert_int_equal(occurrences(lines, "\t1\tlength announces 34464 bytes, but 12 follow\t"),
                     occurrences(lines, "0x0204"));
    assert_int_equal(occurrences(lines, "\t1\t\t"), in_services - occurrences(lines, "0x0204"));
    assert_mentions(lines, "hev1,mp4a");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        syntax_test(every_structure_is_shown_with_its_values),
        syntax_test(payload_forms),
        syntax_test(damaged_packets_raise_no_lua_error),
        syntax_test(the_real_atsc_capture),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
