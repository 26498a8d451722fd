#include "tests/unit/support/syntax.h"

#include <stdlib.h>

#include "common/boxes/boxes.h"
#include "common/syntax/xml.h"
#include "signalling/message.h"
#include "tests/unit/support/json_in.h"

int syntax_fixture_new(void **state)
{
    struct syntax_fixture *fixture = calloc(1, sizeof *fixture);
    if (!fixture)
        return -1;
    signalling_default_codes(&fixture->codes);
    *state = fixture;
    return 0;
}

int box_fixture_new(void **state)
{
    int status = syntax_fixture_new(state);
    if (status == 0)
        ((struct syntax_fixture *)*state)->codes = box_codes;
    return status;
}

int syntax_fixture_free(void **state)
{
    struct syntax_fixture *fixture = *state;
    arena_free(&fixture->arena);
    free(fixture);
    return 0;
}

void assert_ok(const struct syntax_fixture *fixture, int status)
{
    if (status != MMT_OK)
        fail_msg("%s", fixture->error.message);
}

/* Moves the buffer's bytes into the arena. */
static struct bytes keep(struct syntax_fixture *fixture, struct buffer *buffer)
{
    struct bytes kept = {(uint8_t *)arena_copy(&fixture->arena, buffer_bytes(buffer)),
                         buffer->size};
    assert_non_null(kept.data);
    buffer_free(buffer);
    return kept;
}

struct bytes fixture_hex(struct syntax_fixture *fixture, const char *hex)
{
    struct buffer bytes = {0};
    put_hex(&bytes, hex);
    return keep(fixture, &bytes);
}

struct bytes fixture_write(struct syntax_fixture *fixture, const struct syntax *family,
                           const struct syntax_item *item)
{
    struct buffer bytes = {0};
    assert_ok(fixture, syntax_write(&fixture->codes, family, item, &bytes, &fixture->error));
    return keep(fixture, &bytes);
}

int fixture_read(struct syntax_fixture *fixture, const struct syntax *family, struct bytes bytes,
                 struct syntax_item *item)
{
    if (family == &message_family)
        return signalling_read(&fixture->codes, bytes, &fixture->arena, item, &fixture->error);
    struct cursor input = cursor_over(bytes);
    *item = (struct syntax_item){0};
    return syntax_read(&fixture->codes, family, &input, &fixture->arena, item, &fixture->error);
}

const char *fixture_xml(struct syntax_fixture *fixture, const struct syntax *family,
                        const struct syntax_item *item)
{
    struct buffer text = {0};
    assert_ok(fixture, syntax_to_xml(&fixture->codes, family, item, 0, &text, &fixture->error));
    return (const char *)keep(fixture, &text).data;
}

const char *fixture_json(struct syntax_fixture *fixture, const struct syntax *family,
                         const struct syntax_item *item)
{
    json_object *object = syntax_to_json(&fixture->codes, family, item);
    assert_non_null(object);
    const char *text = json_object_to_json_string_ext(object, JSON_C_TO_STRING_PLAIN);
    text = arena_copy(&fixture->arena, bytes_of_text(text));
    json_object_put(object);
    return text;
}

int fixture_from_xml(struct syntax_fixture *fixture, const struct syntax *family, const char *text,
                     struct syntax_item *item)
{
    xmlDoc *document;
    *item = (struct syntax_item){0};
    int status = xml_parse(bytes_of_text(text), "test.xml", &document, &fixture->error);
    if (status == MMT_OK)
        status = syntax_from_xml(&fixture->codes, family, xmlDocGetRootElement(document),
                                 &fixture->arena, item, &fixture->error);
    xmlFreeDoc(document);
    return status;
}

int fixture_from_json(struct syntax_fixture *fixture, const struct syntax *family, const char *text,
                      struct syntax_item *item)
{
    json_object *object = json_tokener_parse(text);
    *item = (struct syntax_item){0};
    int status =
        syntax_from_json(&fixture->codes, family, object, &fixture->arena, item, &fixture->error);
    json_object_put(object);
    return status;
}

static void assert_bytes(struct syntax_fixture *fixture, const struct syntax *family,
                         const struct syntax_item *item, struct bytes bytes, const char *origin)
{
    if (!bytes_equal(fixture_write(fixture, family, item), bytes))
        fail_msg("other bytes came from %s", origin);
}

void assert_written_as(struct syntax_fixture *fixture, const struct syntax *family,
                       const struct syntax_item *item, struct bytes bytes)
{
    struct syntax_item copy;
    const char *xml = fixture_xml(fixture, family, item);
    assert_bytes(fixture, family, item, bytes, xml);
    assert_ok(fixture, fixture_from_xml(fixture, family, xml, &copy));
    assert_bytes(fixture, family, &copy, bytes, xml);

    const char *json = fixture_json(fixture, family, item);
    assert_ok(fixture, fixture_from_json(fixture, family, json, &copy));
    assert_bytes(fixture, family, &copy, bytes, json);
}
