/* Described structures, as bytes and as XML or JSON. What is read has to be written the same. */
#include "common/boxes/samples.h"
#include "common/syntax/check.h"
#include "common/syntax/tree.h"
#include "common/syntax/xml.h"
#include "common/text/utf8.h"
#include "signalling/message.h"
#include "tests/fuzz/fuzz.h"
#include "tests/unit/support/json_in.h"

static void require_written_as(const struct syntax_codes *codes, const struct syntax *family,
                               const void *item, struct bytes bytes)
{
    struct buffer written = {0};
    require(syntax_write(codes, family, item, &written, NULL) == MMT_OK);
    require(bytes_equal(buffer_bytes(&written), bytes));
    buffer_free(&written);
}

static int from_xml(const struct syntax_codes *codes, const struct syntax *family,
                    struct bytes text, struct arena *arena, struct syntax_item *item,
                    mmt_error *error)
{
    xmlDoc *document;
    int status = xml_parse(text, "input", &document, error);
    if (status < 0)
        return status;
    status = syntax_from_xml(codes, family, xmlDocGetRootElement(document), arena, item, error);
    xmlFreeDoc(document);
    return status;
}

static void show(const struct syntax_codes *codes, const struct syntax *family,
                 const struct syntax_item *item, struct bytes bytes)
{
    struct buffer text = {0};
    struct arena arena = {0};
    require_written_as(codes, family, item, bytes);
    syntax_check(codes, family, item, NULL, NULL);
    require(syntax_to_tree(codes, family, item, 0, &text, NULL) == MMT_OK);
    require(utf8_is_plain(buffer_bytes(&text)));

    struct syntax_item again = {0};
    json_object *json = syntax_to_json(codes, family, item);
    require(json);
    if (syntax_from_json(codes, family, json, &arena, &again, NULL) == MMT_OK)
        require_written_as(codes, family, &again, bytes);
    json_object_put(json);

    again = (struct syntax_item){0};
    buffer_clear(&text);
    require(syntax_to_xml(codes, family, item, 0, &text, NULL) == MMT_OK);
    if (from_xml(codes, family, buffer_bytes(&text), &arena, &again, NULL) == MMT_OK)
        require_written_as(codes, family, &again, bytes);
    arena_free(&arena);
    buffer_free(&text);
}

void fuzz_message(struct bytes input)
{
    struct syntax_codes codes;
    signalling_default_codes(&codes);
    struct arena arena = {0};
    struct syntax_item message;
    struct message_header header;
    mmt_error error = {0};
    if (succeeded(signalling_read(&codes, input, &arena, &message, &error), &error)) {
        require(signalling_peek(&codes, input, &header) && header.size <= input.size);
        show(&codes, &message_family, &message, (struct bytes){input.data, (size_t)header.size});
    }
    arena_free(&arena);
}

void fuzz_message_text(struct bytes input)
{
    struct syntax_codes codes;
    signalling_default_codes(&codes);
    struct arena arena = {0};
    struct syntax_item message = {0};
    mmt_error error = {0};
    json_tokener *tokener = json_tokener_new();
    json_object *json = json_tokener_parse_ex(tokener, (const char *)input.data, (int)input.size);
    int status = json ? syntax_from_json(&codes, &message_family, json, &arena, &message, &error)
                      : from_xml(&codes, &message_family, input, &arena, &message, &error);
    json_object_put(json);
    json_tokener_free(tokener);

    struct buffer written = {0};
    if (succeeded(status, &error) &&
        succeeded(signalling_write(&codes, &message, &written, &error), &error))
        fuzz_message(buffer_bytes(&written));
    require(utf8_is_plain(bytes_of_text(error.message)));
    buffer_free(&written);
    arena_free(&arena);
}

/* A box, as one of each family. After a sample entry, the rest is a sample of it. */
void fuzz_box(struct bytes input)
{
    static const struct syntax *const families[] = {&box_family, &sample_entry_family,
                                                    &track_group_family, &entity_group_family};
    for (size_t i = 0; i < COUNT_OF(families); i++) {
        struct arena arena = {0};
        struct cursor in = cursor_over(input);
        struct syntax_item box = {0};
        struct sample_format format;
        const void *sample;
        mmt_error error = {0};
        if (succeeded(syntax_read(&box_codes, families[i], &in, &arena, &box, &error), &error)) {
            show(&box_codes, families[i], &box, (struct bytes){input.data, input.size - in.left});
            struct bytes rest = cursor_rest(&in);
            if (families[i] == &sample_entry_family && sample_format_of(&box, &format) &&
                succeeded(sample_read(&format, rest, &arena, &sample, &error), &error))
                require_written_as(&box_codes, format.syntax, sample, rest);
        }
        arena_free(&arena);
    }
}
