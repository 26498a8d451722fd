/* The fields that are attributes in XML: numbers in any of their forms, text and bytes. */
#include "common/syntax/import.h"

#include <arpa/inet.h>
#include <stdio.h>

#include "common/text/hex.h"
#include "common/text/utf8.h"

/* A zero byte inside must not cut a number short, so such a text matches nothing. */
static const char *text_of(const struct syntax_node *node)
{
    const char *text = (const char *)node->text.data;
    return strlen(text) == node->text.size ? text : "";
}

static int refuse(struct importer *importer, const struct syntax_frame *frame,
                  const struct syntax_node *node, const char *expected)
{
    return import_fail(importer, frame, node->name, "is %s; expected %s",
                       quote_bytes(node->text).text, expected);
}

static int refuse_missing(struct importer *importer, const struct syntax_frame *frame,
                          const struct syntax_field *field, const char *expected)
{
    return import_fail(importer, frame, field->name, "is missing; expected %s", expected);
}

static struct syntax_phrase integer_phrase(const struct syntax_field *field)
{
    struct syntax_phrase phrase;
    snprintf(phrase.text, sizeof phrase.text, "a whole number from %.60s",
             syntax_width_phrase(field).text);
    return phrase;
}

static int refuse_missing_integer(struct importer *importer, const struct syntax_frame *frame,
                                  const struct syntax_field *field)
{
    for (enum syntax_form form = SYNTAX_SCALED_FORM; form < SYNTAX_FORM_COUNT; form++)
        if (syntax_form_suffix(field, form))
            return import_fail(importer, frame, field->name,
                               "is missing; expected its wire value, or %s%s: %s", field->name,
                               syntax_form_suffix(field, form),
                               syntax_range_phrase(field, form).text);
    return refuse_missing(importer, frame, field, integer_phrase(field).text);
}

/* Whether this is what export writes beside the value, which need not parse back to it. */
static bool is_shown_as(const struct syntax_field *field, uint64_t value, enum syntax_form form,
                        const char *text)
{
    struct number_text shown;
    return syntax_readable(field, value, &shown) == form && strcmp(shown.text, text) == 0;
}

/* A wire value need only fit, so that a faulty message can be sent again as it was. */
int import_integer(struct importer *importer, const struct syntax_frame *frame,
                   const struct syntax_field *field, uint64_t *value)
{
    import_expect(importer, field->name);
    *value = field->preset;
    const struct syntax_node *given = import_take(importer, field->name, "");
    if (given && !(number_parse_integer(text_of(given), field->is_signed, value) &&
                   syntax_fits(field, *value)))
        return refuse(importer, frame, given, integer_phrase(field).text);

    for (enum syntax_form form = SYNTAX_SCALED_FORM; form < SYNTAX_FORM_COUNT; form++) {
        const char *suffix = syntax_form_suffix(field, form);
        const struct syntax_node *node = suffix ? import_take(importer, field->name, suffix) : NULL;
        if (!node || (given && is_shown_as(field, *value, form, text_of(node))))
            continue;
        uint64_t parsed;
        if (!syntax_parse_readable(field, form, text_of(node), &parsed))
            return refuse(importer, frame, node, syntax_range_phrase(field, form).text);
        if (given && parsed != *value)
            return import_fail(importer, frame, node->name,
                               "disagrees with %s; expected only one of them", given->name);
        given = node;
        *value = parsed;
    }
    if (!given && !field->optional)
        return refuse_missing_integer(importer, frame, field);
    if (given && field->closed && !syntax_in_range(field, *value))
        return refuse(importer, frame, given, syntax_range_phrase(field, SYNTAX_NO_FORM).text);
    return MMT_OK;
}

static int parse_hex(struct importer *importer, const struct syntax_frame *frame,
                     const struct syntax_node *node, struct bytes *bytes)
{
    uint8_t *data = arena_take(importer->arena, node->text.size / 2, 1);
    if (!data)
        return syntax_fail_arena(importer->error, importer->arena);
    bytes->data = data;
    if (!hex_parse(node->text, data, &bytes->size))
        return refuse(importer, frame, node, "pairs of hexadecimal digits");
    return MMT_OK;
}

int import_bytes(struct importer *importer, const struct syntax_frame *frame, const char *name,
                 struct bytes *bytes)
{
    const struct syntax_node *node = import_take(importer, name, "");
    return node ? parse_hex(importer, frame, node, bytes) : MMT_OK;
}

static bool is_repaired_as(struct bytes exact, struct bytes shown)
{
    struct buffer repaired = {0};
    utf8_put_repaired(&repaired, exact);
    bool same = bytes_equal(buffer_bytes(&repaired), shown);
    buffer_free(&repaired);
    return same;
}

static int import_text(struct importer *importer, const struct syntax_frame *frame,
                       const struct syntax_field *field, struct bytes *text)
{
    const struct syntax_node *plain = import_take(importer, field->name, "");
    const struct syntax_node *exact = import_take(importer, field->name, "_hex");
    if (exact) {
        int status = parse_hex(importer, frame, exact, text);
        if (status == MMT_OK && plain && !is_repaired_as(*text, plain->text))
            return import_fail(importer, frame, exact->name,
                               "disagrees with %s; expected only one of them", plain->name);
        return status;
    }
    if (!plain && !field->optional)
        return refuse_missing(importer, frame, field, "text");
    *text = plain ? plain->text : bytes_of_text(field->preset_text ? field->preset_text : "");
    text->data = (const uint8_t *)arena_copy(importer->arena, *text);
    return text->data ? MMT_OK : syntax_fail_arena(importer->error, importer->arena);
}

static int set_word(struct importer *importer, const struct syntax_frame *frame,
                    const struct syntax_field *field, struct bytes word)
{
    if (word.size != 4)
        return import_fail(importer, frame, field->name, "has %zu bytes; expected four", word.size);
    syntax_set(frame, field, load32(word.data));
    return MMT_OK;
}

static int import_fourcc(struct importer *importer, const struct syntax_frame *frame,
                         const struct syntax_field *field)
{
    struct bytes word = {0};
    int status = import_text(importer, frame, field, &word);
    return status < 0 ? status : set_word(importer, frame, field, word);
}

static int import_float(struct importer *importer, const struct syntax_frame *frame,
                        const struct syntax_field *field)
{
    const struct syntax_node *node = import_take(importer, field->name, "");
    if (node)
        return number_parse_float(text_of(node), syntax_at(frame, field->member))
                   ? MMT_OK
                   : refuse(importer, frame, node, "a number that a 32-bit float can hold");
    node = import_take(importer, field->name, "_hex");
    if (!node)
        return refuse_missing(importer, frame, field, "a number");
    struct bytes word = {0};
    int status = parse_hex(importer, frame, node, &word);
    return status < 0 ? status : set_word(importer, frame, field, word);
}

static int import_address(struct importer *importer, const struct syntax_frame *frame,
                          const struct syntax_field *field)
{
    bool is_ipv4 = field->bits == 32;
    const char *expected = is_ipv4 ? "an IPv4 address" : "an IPv6 address";
    const struct syntax_node *node = import_take(importer, field->name, "");
    if (!node)
        return refuse_missing(importer, frame, field, expected);
    mmt_address *address = syntax_at(frame, field->member);
    address->version = is_ipv4 ? 4 : 6;
    if (inet_pton(is_ipv4 ? AF_INET : AF_INET6, text_of(node), address->ip) != 1)
        return refuse(importer, frame, node, expected);
    return MMT_OK;
}

/* The object's reserved bits are one string. Its length is checked when the object ends. */
static void import_reserved(struct importer *importer, struct syntax_frame *frame,
                            const struct syntax_field *field)
{
    const struct syntax_node *node = import_take(importer, field->name, "");
    uint64_t value = field->preset;
    if (node && importer->reserved_size + field->bits <= node->text.size) {
        value = 0;
        for (unsigned i = 0; i < field->bits; i++)
            value = value << 1 | (node->text.data[importer->reserved_size + i] == '1');
    }
    importer->reserved_size += field->bits;
    syntax_set_reserved(frame, field, value);
}

static int import_numbers(struct importer *importer, const struct syntax_frame *frame,
                          const struct syntax_field *field)
{
    const struct syntax_node *node = import_take(importer, field->name, "");
    if (!node)
        return MMT_OK;
    char *rest = arena_copy(importer->arena, node->text);
    if (!rest)
        return syntax_fail_arena(importer->error, importer->arena);
    int status =
        syntax_allocate(frame, field, node->text.size / 2 + 1, 0, importer->arena, importer->error);
    size_t count = 0;
    while (rest && status == MMT_OK) {
        const char *word = strsep(&rest, " \t\r\n");
        uint64_t value;
        if (!*word)
            continue;
        if (!number_parse_integer(word, field->is_signed, &value) || !syntax_fits(field, value))
            return import_fail(importer, frame, field->name,
                               "has %s; expected whole numbers from %s, with spaces between",
                               quote_text(word).text, syntax_width_phrase(field).text);
        syntax_store(syntax_entry(frame, field, count++), field->entry_size, value);
    }
    syntax_store(syntax_at(frame, field->count), field->count.size, count);
    return status;
}

int import_value(struct importer *importer, struct syntax_frame *frame,
                 const struct syntax_field *field)
{
    if (field->kind == SYNTAX_RESERVED) {
        import_reserved(importer, frame, field);
        return MMT_OK;
    }
    import_expect(importer, field->name);
    switch (field->kind) {
    case SYNTAX_FLOAT:
        return import_float(importer, frame, field);
    case SYNTAX_FOURCC:
        return import_fourcc(importer, frame, field);
    case SYNTAX_ADDRESS:
        return import_address(importer, frame, field);
    case SYNTAX_BYTES:
        return import_bytes(importer, frame, field->name, syntax_at(frame, field->member));
    case SYNTAX_TEXT:
        return import_text(importer, frame, field, syntax_at(frame, field->member));
    case SYNTAX_NUMBERS:
        return import_numbers(importer, frame, field);
    default:
        break;
    }
    const struct syntax_field flag = {.name = field->name, .bits = 1, .optional = true};
    uint64_t value;
    int status =
        import_integer(importer, frame, field->kind == SYNTAX_DIALECT ? &flag : field, &value);
    syntax_set(frame, field, value);
    return status;
}
