/* Every box and sample format, with seeded values and seeded damage. */
#include <libxml/xmlschemas.h>
#include <stdlib.h>

#include "common/boxes/sphere_tracks.h"
#include "common/syntax/binary.h"
#include "common/syntax/check.h"
#include "common/syntax/xml.h"
#include "tests/unit/support/json_in.h"
#include "tests/unit/support/syntax.h"
#include "tools/wireshark/dissector.h"

enum {
    ROUNDS = 16
};

static void names_and_codes_are_unique(void **state)
{
    (void)state;
    for (const struct syntax_row *row = box_codes.rows; row < box_codes.rows + box_codes.count;
         row++) {
        assert_ptr_equal(syntax_row_by_name(&box_codes, row->syntax->name), row);
        assert_int_equal(strlen(row->types) % 5, 4);
        for (const struct syntax_row *earlier = box_codes.rows; earlier < row; earlier++)
            for (size_t at = 0; earlier->family == row->family && at < strlen(row->types); at += 5)
                assert_true(
                    earlier->recognises ||
                    !fourcc_is_one_of(load32((const uint8_t *)row->types + at), earlier->types));
    }
}

static void boxes_survive_binary_xml_and_json(void **state)
{
    struct syntax_fixture *fixture = *state;
    uint64_t seed = 1;
    for (const struct syntax_row *row = box_codes.rows; row < box_codes.rows + box_codes.count;
         row++) {
        size_t recognised = 0;
        for (int i = 0; i < ROUNDS; i++) {
            bool wild = i % 2;
            arena_reset(&fixture->arena);
            struct syntax_item read, made = random_item(fixture, row, wild, &seed);
            struct bytes bytes = fixture_write(fixture, row->family, &made);
            assert_written_as(fixture, row->family, &made, bytes);

            int status = fixture_read(fixture, row->family, bytes, &read);
            if (status == MMT_OK)
                assert_written_as(fixture, row->family, &read, bytes);
            if (read.syntax != made.syntax) { /* two layouts of one code can give the same bytes */
                assert_non_null(read.syntax);
                assert_true(row->recognises || syntax_row_of(&box_codes, read.syntax)->recognises);
                continue;
            }
            assert_ok(fixture, status);
            assert_string_equal(fixture_json(fixture, row->family, &read),
                                fixture_json(fixture, row->family, &made));
            if (!wild)
                assert_int_equal(syntax_check(&box_codes, row->family, &read, NULL, NULL), 0);
            recognised++;
        }
        if (recognised < ROUNDS / 8)
            fail_msg("%s was read back only %zu times", row->syntax->name, recognised);
    }
}

static struct bytes written(struct syntax_fixture *fixture, const struct sample_format *format,
                            const void *sample)
{
    return fixture_write(fixture, format->syntax, sample);
}

static void assert_sample_survives(struct syntax_fixture *fixture,
                                   const struct sample_format *format, const void *made)
{
    struct bytes bytes = written(fixture, format, made);
    const void *copy;
    assert_ok(fixture, sample_read(format, bytes, &fixture->arena, &copy, &fixture->error));
    const char *json = fixture_json(fixture, format->syntax, copy);
    assert_string_equal(json, fixture_json(fixture, format->syntax, made));

    xmlDoc *document;
    const char *xml = fixture_xml(fixture, format->syntax, copy);
    assert_ok(fixture, xml_parse(bytes_of_text(xml), "test.xml", &document, &fixture->error));
    assert_ok(fixture, sample_from_xml(format, xmlDocGetRootElement(document), &fixture->arena,
                                       &copy, &fixture->error));
    xmlFreeDoc(document);
    assert_true(bytes_equal(written(fixture, format, copy), bytes));

    json_object *object = json_tokener_parse(json);
    void *filled = sample_new(format, &fixture->arena);
    assert_ok(fixture, syntax_from_json(&box_codes, format->syntax, object, &fixture->arena, filled,
                                        &fixture->error));
    json_object_put(object);
    assert_true(bytes_equal(written(fixture, format, filled), bytes));
}

/* Gives the entry the boxes that its samples depend on. */
static void configure(struct syntax_fixture *fixture, struct syntax_item *entry, uint64_t *seed)
{
    static const char *const names[] = {"sphere_region_config_box", "rcvp_info_box",
                                        "asso_rc_viewpoint_info_box"};
    struct syntax_item *boxes = arena_take(&fixture->arena, COUNT_OF(names), sizeof *boxes);
    for (size_t i = 0; i < COUNT_OF(names); i++)
        boxes[i] = random_item(fixture, syntax_row_by_name(&box_codes, names[i]), false, seed);
    ((struct sample_entry *)entry->body)->boxes = (struct box_list){boxes, COUNT_OF(names)};
    struct syntax_item *config = (struct syntax_item *)box_descendant(entry, "rosc");
    if (entry->id == MMT_FOURCC('s', 'r', 'z', 'm') && !config)
        ((struct zoom_entry *)entry->body)->config = boxes[0];
}

static void samples_survive_binary_xml_and_json(void **state)
{
    struct syntax_fixture *fixture = *state;
    uint64_t seed = 2;
    size_t formats = 0;
    for (const struct syntax_row *row = box_codes.rows; row < box_codes.rows + box_codes.count;
         row++) {
        size_t tried = 0;
        for (int i = 0; row->family == &sample_entry_family && i < 4 * ROUNDS; i++) {
            arena_reset(&fixture->arena);
            struct syntax_item entry = random_item(fixture, row, false, &seed);
            configure(fixture, &entry, &seed);
            struct sample_format format;
            void *made =
                sample_format_of(&entry, &format) ? sample_new(&format, &fixture->arena) : NULL;
            if (made && random_fill(fixture, format.syntax, made, i % 2, &seed)) {
                assert_sample_survives(fixture, &format, made);
                tried++;
            }
        }
        formats += tried >= ROUNDS;
    }
    assert_int_equal(formats, 21);
}

static void damaged_boxes_are_refused_or_kept_exactly(void **state)
{
    static const uint8_t edges[] = {0, 1, 8, 0x7F, 0x80, 0xFF};
    struct syntax_fixture *fixture = *state;
    uint64_t seed = 3;
    size_t refused = 0, faults = 0, rounds = box_codes.count * ROUNDS;
    for (size_t i = 0; i < rounds; i++) {
        arena_reset(&fixture->arena);
        const struct syntax_row *row = &box_codes.rows[i % box_codes.count];
        struct syntax_item box = random_item(fixture, row, false, &seed);
        struct bytes whole = fixture_write(fixture, row->family, &box);
        uint8_t *data = malloc(whole.size); /* of the exact size, for the sanitizer to watch */
        assert_non_null(data);
        memcpy(data, whole.data, whole.size);
        for (uint32_t left = 1 + random_below(&seed, 3); left--;)
            data[random_below(&seed, (uint32_t)whole.size)] =
                edges[random_below(&seed, COUNT_OF(edges))];

        struct cursor input = cursor_over((struct bytes){data, whole.size});
        box = (struct syntax_item){0};
        if (syntax_read(&box_codes, row->family, &input, &fixture->arena, &box, &fixture->error) ==
            0) {
            assert_written_as(fixture, row->family, &box,
                              (struct bytes){data, whole.size - input.left});
            faults += syntax_check(&box_codes, row->family, &box, NULL, NULL);
        } else {
            assert_mentions(fixture->error.message, "offset");
            refused++;
        }
        free(data);
    }
    assert_true(refused > rounds / 10 && refused < rounds * 3 / 4 && faults > rounds / 50);
}

static void the_schema_takes_our_xml(void **state)
{
    struct syntax_fixture *fixture = *state;
    struct buffer text = {0};
    assert_ok(fixture, syntax_xml_schema(&box_codes, &text, &fixture->error));
    xmlSchemaParserCtxt *parser = xmlSchemaNewMemParserCtxt((char *)text.data, (int)text.size);
    xmlSchema *schema = xmlSchemaParse(parser);
    assert_non_null(schema);
    xmlSchemaValidCtxt *validator = xmlSchemaNewValidCtxt(schema);
    uint64_t seed = 4;
    for (size_t i = 0; i < box_codes.count * 6; i++) {
        const struct syntax_row *row = &box_codes.rows[i / 6];
        struct syntax_item box = random_item(fixture, row, true, &seed);
        xmlDoc *document;
        assert_ok(fixture, xml_parse(bytes_of_text(fixture_xml(fixture, row->family, &box)),
                                     "test.xml", &document, &fixture->error));
        assert_int_equal(xmlSchemaValidateDoc(validator, document), 0);
        xmlFreeDoc(document);
    }
    xmlSchemaFreeValidCtxt(validator);
    xmlSchemaFree(schema);
    xmlSchemaFreeParserCtxt(parser);
    buffer_free(&text);
}

static void the_wireshark_generator_refuses_what_it_cannot_read(void **state)
{
    struct syntax_fixture *fixture = *state;
    struct buffer text = {0};
    assert_int_equal(wireshark_dissector(&box_codes, &text, &fixture->error), MMT_ERR_ARGUMENT);
    assert_int_equal(text.size, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        box_test(names_and_codes_are_unique),
        box_test(boxes_survive_binary_xml_and_json),
        box_test(samples_survive_binary_xml_and_json),
        box_test(damaged_boxes_are_refused_or_kept_exactly),
        box_test(the_schema_takes_our_xml),
        box_test(the_wireshark_generator_refuses_what_it_cannot_read),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
