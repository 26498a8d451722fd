/* From a C struct to a tree of nodes. What a clean value would not need is left out. */
#include "common/syntax/node.h"

#include <arpa/inet.h>
#include <math.h>
#include <stdio.h>

#include "common/syntax/walk.h"
#include "common/text/hex.h"
#include "common/text/utf8.h"

/* The state of one object, which the structures inlined in it share. */
struct exporter {
    const struct syntax_codes *codes;
    struct arena *arena;
    struct buffer *scratch;
    struct syntax_node *object;
    char reserved[129]; /* all of its reserved bits, as 0 and 1 */
    size_t reserved_size;
    bool reserved_odd;
};

static syntax_visitor export_field;

static int add(struct exporter *exporter, enum syntax_node_type type, enum syntax_node_role role,
               const char *name, const char *suffix, struct bytes text)
{
    if (suffix) {
        char joined[96];
        snprintf(joined, sizeof joined, "%s%s", name, suffix);
        name = arena_copy(exporter->arena, bytes_of_text(joined));
    }
    if (!name || exporter->scratch->failed ||
        !syntax_node_add_text(exporter->arena, exporter->object, type, name, text))
        return MMT_ERR_MEMORY;
    exporter->object->last->role = role;
    return MMT_OK;
}

static int add_string(struct exporter *exporter, const char *name, const char *text)
{
    return add(exporter, SYNTAX_NODE_TEXT, SYNTAX_ROLE_FIELD, name, NULL, bytes_of_text(text));
}

static int add_hex(struct exporter *exporter, enum syntax_node_role role, const char *name,
                   const char *suffix, struct bytes bytes)
{
    buffer_clear(exporter->scratch);
    hex_put(exporter->scratch, bytes);
    return add(exporter, SYNTAX_NODE_TEXT, role, name, suffix, buffer_bytes(exporter->scratch));
}

static int add_bytes(struct exporter *exporter, const char *name, struct bytes bytes)
{
    return bytes.size ? add_hex(exporter, SYNTAX_ROLE_FIELD, name, NULL, bytes) : MMT_OK;
}

static int add_text(struct exporter *exporter, const char *name, struct bytes text)
{
    int status = add(exporter, SYNTAX_NODE_TEXT, SYNTAX_ROLE_FIELD, name, NULL, text);
    if (status < 0 || utf8_is_plain(text))
        return status;
    return add_hex(exporter, SYNTAX_ROLE_EXACT, name, "_hex", text);
}

static int add_integer(struct exporter *exporter, const struct syntax_field *field,
                       enum syntax_node_role role, uint64_t value)
{
    struct number_text text = syntax_decimal(field, value);
    int status =
        add(exporter, SYNTAX_NODE_INTEGER, role, field->name, NULL, bytes_of_text(text.text));
    if (status < 0)
        return status;
    exporter->object->last->hex_digits = field->in_hex ? (field->bits + 3) / 4 : 0;
    enum syntax_form form = syntax_readable(field, value, &text);
    if (form == SYNTAX_NO_FORM)
        return MMT_OK;
    return add(exporter, form == SYNTAX_SCALED_FORM ? SYNTAX_NODE_REAL : SYNTAX_NODE_TEXT,
               SYNTAX_ROLE_READABLE, field->name, syntax_form_suffix(field, form),
               bytes_of_text(text.text));
}

/* A float or a four-character code. */
static int export_word(struct exporter *exporter, const struct syntax_frame *frame,
                       const struct syntax_field *field)
{
    uint8_t wire[4];
    store32(wire, (uint32_t)syntax_get(frame, field));
    if (field->kind == SYNTAX_FOURCC)
        return add_text(exporter, field->name, (struct bytes){wire, sizeof wire});
    const float *real = syntax_at(frame, field->member);
    if (!isfinite(*real))
        return add_hex(exporter, SYNTAX_ROLE_FIELD, field->name, "_hex",
                       (struct bytes){wire, sizeof wire});
    struct number_text text = number_format_float(*real);
    return add(exporter, SYNTAX_NODE_REAL, SYNTAX_ROLE_FIELD, field->name, NULL,
               bytes_of_text(text.text));
}

static int export_address(struct exporter *exporter, const struct syntax_frame *frame,
                          const struct syntax_field *field)
{
    const mmt_address *address = syntax_at(frame, field->member);
    char text[INET6_ADDRSTRLEN];
    inet_ntop(field->bits == 32 ? AF_INET : AF_INET6, address->ip, text, sizeof text);
    return add_string(exporter, field->name, text);
}

static void note_reserved(struct exporter *exporter, const struct syntax_field *field,
                          uint64_t value)
{
    exporter->reserved_odd |= value != field->preset;
    for (unsigned i = field->bits; i-- && exporter->reserved_size + 1 < sizeof exporter->reserved;)
        exporter->reserved[exporter->reserved_size++] = value >> i & 1 ? '1' : '0';
}

static int export_numbers(struct exporter *exporter, const struct syntax_frame *frame,
                          const struct syntax_field *field)
{
    buffer_clear(exporter->scratch);
    for (size_t i = 0; i < syntax_count(frame, field); i++) {
        struct number_text number = syntax_decimal(field, syntax_get_number(frame, field, i));
        buffer_put(exporter->scratch, " ", i > 0);
        buffer_put(exporter->scratch, number.text, strlen(number.text));
    }
    return add(exporter, SYNTAX_NODE_INTEGERS, SYNTAX_ROLE_FIELD, field->name, NULL,
               buffer_bytes(exporter->scratch));
}

static int export_inline(struct exporter *exporter, struct syntax_frame frame)
{
    return syntax_walk(&frame, frame.syntax->fields, export_field, exporter);
}

static int export_object(const struct exporter *outer, struct syntax_node *object, const char *tag,
                         struct syntax_frame frame)
{
    if (!object)
        return MMT_ERR_MEMORY;
    struct exporter exporter = {
        .codes = outer->codes, .arena = outer->arena, .scratch = outer->scratch, .object = object};
    object->is_item = syntax_is_family(frame.syntax);
    object->tag = object->is_item ? syntax_item_name(frame.syntax, frame.value) : tag;
    int status = export_inline(&exporter, frame);
    if (status == MMT_OK && exporter.reserved_odd)
        status = add_string(&exporter, "reserved", exporter.reserved);
    return status;
}

static int export_child(struct exporter *exporter, struct syntax_node *parent,
                        const struct syntax_field *field, struct syntax_frame frame)
{
    struct syntax_node *object =
        syntax_node_add(exporter->arena, parent, SYNTAX_NODE_OBJECT, field->name);
    return export_object(exporter, object, frame.listed ? field->entry_name : field->name, frame);
}

static int export_list(struct exporter *exporter, const struct syntax_frame *frame,
                       const struct syntax_field *field)
{
    int status = MMT_OK;
    if (field->odd_index.size)
        status =
            add_bytes(exporter, "table_index", *(struct bytes *)syntax_at(frame, field->odd_index));
    struct syntax_node *list =
        syntax_node_add(exporter->arena, exporter->object, SYNTAX_NODE_LIST, field->name);
    if (!list)
        return MMT_ERR_MEMORY;
    for (size_t i = 0; i < syntax_count(frame, field) && status == MMT_OK; i++)
        status = export_child(exporter, list, field, syntax_enter_entry(frame, field, i));
    return status;
}

static int export_box_type(struct exporter *exporter, const struct syntax_frame *header,
                           const struct syntax_field *field)
{
    uint8_t type[4], form = syntax_item_at(header)->size_form;
    store32(type, header->id);
    int status = add_text(exporter, field->name, (struct bytes){type, sizeof type});
    if (status == MMT_OK && form)
        status = add_integer(exporter, &syntax_size_form, SYNTAX_ROLE_FIELD, form);
    return status;
}

static int export_id(struct exporter *exporter, struct syntax_frame *header,
                     const struct syntax_field *field)
{
    static const struct syntax_field length_bits = {.name = "length_bits", .bits = 8};
    const struct syntax_item *item = header->value;
    const struct syntax_row *row = syntax_row_of(exporter->codes, item->syntax);
    header->id = syntax_item_id(exporter->codes, item);
    if (field->is_fourcc)
        return export_box_type(exporter, header, field);
    int status = add_integer(
        exporter, field, row && !row->last ? SYNTAX_ROLE_DERIVED : SYNTAX_ROLE_FIELD, header->id);
    if (status == MMT_OK && item->length_bits)
        status = add_integer(exporter, &length_bits, SYNTAX_ROLE_FIELD, item->length_bits);
    return status;
}

static int export_body(struct exporter *exporter, const struct syntax_frame *header)
{
    const struct syntax_item *item = header->value;
    int status = MMT_OK;
    if (item->syntax)
        status = export_inline(exporter, syntax_enter_body(header));
    else if (item->fault)
        status = add(exporter, SYNTAX_NODE_TEXT, SYNTAX_ROLE_DERIVED, "fault", NULL,
                     bytes_of_text(item->fault));
    if (status < 0)
        return status;
    return add_bytes(exporter, item->syntax ? "trailing_bytes" : "data", item->rest);
}

static int export_field(void *state, struct syntax_frame *frame, const struct syntax_field *field)
{
    struct exporter *exporter = state;
    switch (field->kind) {
    case SYNTAX_DIALECT:
        return syntax_get(frame, field) ? add_integer(exporter, field, SYNTAX_ROLE_FIELD, 1)
                                        : MMT_OK;
    case SYNTAX_INTEGER:
        return add_integer(exporter, field, SYNTAX_ROLE_FIELD, syntax_get(frame, field));
    case SYNTAX_COUNT:
        return add_integer(exporter, field, SYNTAX_ROLE_DERIVED,
                           syntax_get(frame, field) - field->preset);
    case SYNTAX_FLOAT:
    case SYNTAX_FOURCC:
        return export_word(exporter, frame, field);
    case SYNTAX_ADDRESS:
        return export_address(exporter, frame, field);
    case SYNTAX_BYTES:
        return add_bytes(exporter, field->name, *(struct bytes *)syntax_at(frame, field->member));
    case SYNTAX_TEXT:
        return add_text(exporter, field->name, *(struct bytes *)syntax_at(frame, field->member));
    case SYNTAX_RESERVED:
        note_reserved(exporter, field, syntax_get_reserved(frame, field));
        return MMT_OK;
    case SYNTAX_NUMBERS:
        return export_numbers(exporter, frame, field);
    case SYNTAX_LIST:
        return export_list(exporter, frame, field);
    case SYNTAX_NESTED:
        if (!field->name)
            return export_inline(exporter, syntax_enter(frame, field));
        return export_child(exporter, exporter->object, field, syntax_enter(frame, field));
    case SYNTAX_LENGTH:
        return syntax_walk(frame, field->fields, export_field, exporter);
    case SYNTAX_ID:
        return export_id(exporter, frame, field);
    case SYNTAX_BODY:
        return export_body(exporter, frame);
    default:
        return MMT_OK;
    }
}

struct syntax_node *syntax_export(const struct syntax_codes *codes, const struct syntax *syntax,
                                  const void *value, struct arena *arena)
{
    struct buffer scratch = {0};
    struct exporter top = {.codes = codes, .arena = arena, .scratch = &scratch};
    struct syntax_node *root = syntax_node_add(arena, NULL, SYNTAX_NODE_OBJECT, syntax->name);
    int status = export_object(&top, root, syntax->name, syntax_root(syntax, value));
    buffer_free(&scratch);
    return status == MMT_OK ? root : NULL;
}
