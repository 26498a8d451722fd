/* Random messages of every kind go through an inspection, and come out of its XML the same. */
#include <stdlib.h>

#include "common/syntax/xml.h"
#include "common/text/utf8.h"
#include "signalling/packet.h"
#include "tests/unit/support/syntax.h"
#include "tools/inspect/stream/summary.h"

static struct inspection *inspect_alone(struct syntax_fixture *fixture,
                                        const struct syntax_item *message)
{
    struct buffer packet = {0};
    assert_ok(fixture,
              signalling_write_packet(&fixture->codes, message, 0, 0, &packet, &fixture->error));
    mmt_datagrams datagram = {.data = packet.data, .size = packet.size};
    assert_ok(fixture, mmt_address_parse(&datagram.source, "192.0.2.1:4000", NULL));
    assert_ok(fixture, mmt_address_parse(&datagram.destination, "239.255.0.1:5000", NULL));
    struct inspection *inspection = inspection_new(NULL, &(mmt_address){0});
    assert_non_null(inspection);
    inspection_input(inspection, &datagram,
                     (struct place){1, inspection_clock(inspection, MMT_SECOND)});
    inspection_finish(inspection);
    buffer_free(&packet);
    return inspection;
}

/* The caller frees it. */
static char *printed(const struct inspection *inspection, report_printer *printer)
{
    struct report report;
    struct decoding decoding = {0};
    struct report_node *root = report_open(&report, &inspection->codes);
    summarise_flows(root, inspection, &decoding);
    summarise_faults(root, inspection);

    char *text;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    assert_non_null(out);
    assert_true(!report.failed && printer(&report, out));
    fclose(out);
    assert_true(utf8_is_plain((struct bytes){(const uint8_t *)text, size}));
    report_close(&report);
    arena_free(&decoding.arena);
    return text;
}

/* The first element inside the first `edition`. */
static xmlNode *find_message(xmlNode *parent)
{
    xmlNode *child = xmlFirstElementChild(parent), *found = NULL;
    if (xmlStrEqual(parent->name, (const xmlChar *)"edition"))
        return child;
    for (; child && !found; child = xmlNextElementSibling(child))
        found = find_message(child);
    return found;
}

static void assert_xml_gives(struct syntax_fixture *fixture, const char *text, struct bytes sent)
{
    xmlDoc *document;
    assert_ok(fixture, xml_parse(bytes_of_text(text), "report.xml", &document, &fixture->error));
    xmlNode *element = find_message(xmlDocGetRootElement(document));
    assert_non_null(element);
    struct syntax_item pasted = {0};
    assert_ok(fixture, syntax_from_xml(&fixture->codes, &message_family, element, &fixture->arena,
                                       &pasted, &fixture->error));
    assert_true(bytes_equal(fixture_write(fixture, &message_family, &pasted), sent));
    xmlFreeDoc(document);
}

static void messages_survive_the_report(void **state)
{
    struct syntax_fixture *fixture = *state;
    uint64_t seed = 1;
    for (size_t i = 0; i < fixture->codes.count * 20; i++) {
        arena_reset(&fixture->arena);
        struct syntax_item message =
            random_message(fixture, &fixture->codes.rows[i / 20], i % 2, &seed);
        struct inspection *inspection = inspect_alone(fixture, &message);

        char *xml = printed(inspection, report_print_xml);
        assert_xml_gives(fixture, xml, fixture_write(fixture, &message_family, &message));
        char *json = printed(inspection, report_print_json);
        json_object *parsed = json_tokener_parse(json);
        assert_non_null(parsed);
        json_object_put(parsed);
        free(printed(inspection, report_print_tree));
        free(json);
        free(xml);
        inspection_free(inspection);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        syntax_test(messages_survive_the_report),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
