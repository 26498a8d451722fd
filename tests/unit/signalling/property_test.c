/* Every registered structure, with seeded values and seeded damage. */
#include <libxml/xmlschemas.h>
#include <stdlib.h>

#include "common/syntax/check.h"
#include "common/syntax/tree.h"
#include "common/syntax/xml.h"
#include "common/text/utf8.h"
#include "signalling/message.h"
#include "tests/unit/support/syntax.h"

static void values_survive_binary_xml_and_json(void **state)
{
    struct syntax_fixture *fixture = *state;
    uint64_t seed = 1;
    for (size_t i = 0; i < fixture->codes.count * 60; i++) {
        const struct syntax_row *row = &fixture->codes.rows[i / 60];
        bool wild = i % 2;
        arena_reset(&fixture->arena);
        struct syntax_item made = random_item(fixture, row, wild, &seed);
        struct bytes bytes = fixture_write(fixture, row->family, &made);

        struct syntax_item read;
        assert_ok(fixture, fixture_read(fixture, row->family, bytes, &read));
        const char *json = fixture_json(fixture, row->family, &read);
        assert_string_equal(json, fixture_json(fixture, row->family, &made));
        assert_written_as(fixture, row->family, &read, bytes);
        if (wild)
            continue;
        assert_int_equal(syntax_check(&fixture->codes, row->family, &read, NULL, NULL), 0);
        assert_null(strstr(json, "\"reserved\""));
        assert_null(strstr(json, "_hex\""));
    }
}

static void damage(uint8_t *data, size_t size, uint64_t *seed)
{
    static const uint8_t edges[] = {0, 1, 0x7F, 0x80, 0xFF};
    for (uint32_t left = 1 + random_below(seed, 3); left--;) {
        uint8_t *byte = data + random_below(seed, (uint32_t)size);
        if (random_below(seed, 2))
            *byte ^= (uint8_t)(1U << random_below(seed, 8));
        else
            *byte = edges[random_below(seed, COUNT_OF(edges))];
    }
}

static void assert_tree_is_safe(struct syntax_fixture *fixture, const struct syntax_item *message)
{
    struct buffer tree = {0};
    assert_ok(fixture,
              syntax_to_tree(&fixture->codes, &message_family, message, 0, &tree, &fixture->error));
    assert_true(utf8_is_plain(buffer_bytes(&tree)));
    assert_null(memchr(tree.data, '\r', tree.size));
    buffer_free(&tree);
}

static void note_fault(void *context, const char *path, const char *problem)
{
    assert_true(*path && *problem);
    ++*(size_t *)context;
}

static void damaged_messages_are_refused_or_kept_exactly(void **state)
{
    struct syntax_fixture *fixture = *state;
    uint64_t seed = 2;
    size_t refused = 0, faults = 0;
    for (size_t i = 0; i < 3000; i++) {
        arena_reset(&fixture->arena);
        const struct syntax_row *row = &fixture->codes.rows[i % fixture->codes.count];
        struct syntax_item message = random_message(fixture, row, false, &seed);
        struct bytes whole = fixture_write(fixture, &message_family, &message);
        size_t size = i % 16 ? whole.size : 1 + random_below(&seed, (uint32_t)whole.size);
        uint8_t *data = malloc(size); /* of the exact size, for the sanitizer to watch */
        assert_non_null(data);
        damage(memcpy(data, whole.data, size), size, &seed);

        struct bytes bytes = {data, size};
        struct message_header header;
        if (fixture_read(fixture, &message_family, bytes, &message) == MMT_OK) {
            assert_true(signalling_peek(&fixture->codes, bytes, &header));
            bytes.size = (size_t)header.size;
            assert_written_as(fixture, &message_family, &message, bytes);
            assert_tree_is_safe(fixture, &message);
            syntax_check(&fixture->codes, &message_family, &message, note_fault, &faults);
        } else {
            assert_mentions(fixture->error.message, "offset");
            refused++;
        }
        free(data);
    }
    assert_true(refused > 300 && refused < 2000 && faults > 300);
}

static void damaged_text_is_refused_or_can_be_written(void **state)
{
    struct syntax_fixture *fixture = *state;
    uint64_t seed = 3;
    size_t accepted = 0;
    for (size_t i = 0; i < 3000; i++) {
        arena_reset(&fixture->arena);
        const struct syntax_row *row = &fixture->codes.rows[i / 2 % fixture->codes.count];
        struct syntax_item item = random_item(fixture, row, true, &seed);
        char *text = (char *)(i % 2 ? fixture_xml : fixture_json)(fixture, row->family, &item);
        uint32_t size = (uint32_t)strlen(text);
        char other = text[random_below(&seed, size)];
        text[random_below(&seed, size)] = other;
        if ((i % 2 ? fixture_from_xml : fixture_from_json)(fixture, row->family, text, &item) == 0)
            accepted += fixture_write(fixture, row->family, &item).size > 0;
        else
            assert_true(utf8_is_plain(bytes_of_text(fixture->error.message)));
    }
    assert_true(accepted > 100 && accepted < 1500);
}

static void keep_quiet(void *context, const char *format, ...)
{
    (void)context, (void)format;
}

static bool is_valid(struct syntax_fixture *fixture, xmlSchema *schema, const char *text)
{
    xmlDoc *document;
    assert_ok(fixture, xml_parse(bytes_of_text(text), "test.xml", &document, &fixture->error));
    xmlSchemaValidCtxt *validator = xmlSchemaNewValidCtxt(schema);
    xmlSchemaSetValidErrors(validator, keep_quiet, keep_quiet, NULL);
    bool valid = xmlSchemaValidateDoc(validator, document) == 0;
    xmlSchemaFreeValidCtxt(validator);
    xmlFreeDoc(document);
    return valid;
}

static void the_schema_takes_our_xml(void **state)
{
    struct syntax_fixture *fixture = *state;
    struct buffer text = {0};
    assert_ok(fixture, syntax_xml_schema(&fixture->codes, &text, &fixture->error));
    xmlSchemaParserCtxt *parser = xmlSchemaNewMemParserCtxt((char *)text.data, (int)text.size);
    xmlSchema *schema = xmlSchemaParse(parser);
    assert_non_null(schema);

    uint64_t seed = 4;
    for (size_t i = 0; i < fixture->codes.count * 20; i++) {
        struct syntax_item message =
            random_message(fixture, &fixture->codes.rows[i / 20], true, &seed);
        assert_true(is_valid(fixture, schema, fixture_xml(fixture, &message_family, &message)));
    }
    assert_true(
        is_valid(fixture, schema, "<unknown_table table_id='0x99' data='00'> </unknown_table>"));
    assert_false(is_valid(fixture, schema, "<end_of_stream reason_name='bored'/>"));
    xmlSchemaFree(schema);
    xmlSchemaFreeParserCtxt(parser);
    buffer_free(&text);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        syntax_test(values_survive_binary_xml_and_json),
        syntax_test(damaged_messages_are_refused_or_kept_exactly),
        syntax_test(damaged_text_is_refused_or_can_be_written),
        syntax_test(the_schema_takes_our_xml),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
