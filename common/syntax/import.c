/* From a tree of nodes to a C struct: objects, lists and items. Nothing may be left over. */
#include "common/syntax/import.h"

#include <stdio.h>

#include "common/syntax/binary.h"
#include "common/text/utf8.h"

static syntax_visitor import_field;

void import_expect(struct importer *importer, const char *name)
{
    size_t count = importer->expected_count;
    if (count < COUNT_OF(importer->expected) && (!count || importer->expected[count - 1] != name))
        importer->expected[importer->expected_count++] = name;
}

const struct syntax_node *import_take(struct importer *importer, const char *name,
                                      const char *suffix)
{
    size_t size = strlen(name);
    for (struct syntax_node *node = importer->object->first; node; node = node->next) {
        if (node->type != SYNTAX_NODE_OBJECT && strncmp(node->name, name, size) == 0 &&
            strcmp(node->name + size, suffix) == 0) {
            node->used = true;
            return node;
        }
    }
    return NULL;
}

static const char *prefix_of(const struct importer *importer, const char *name)
{
    return importer->source ? syntax_xml_prefix(name) : "";
}

static void add_place(const struct importer *importer)
{
    if (importer->source)
        error_add_context(importer->error, "%s:%ld", importer->source, importer->object->line);
}

void import_locate(const struct importer *importer, const struct syntax_frame *frame,
                   const char *name)
{
    char full[96];
    if (name)
        snprintf(full, sizeof full, "%s%s", prefix_of(importer, name), name);
    syntax_add_path(importer->error, frame, name ? full : NULL);
    add_place(importer);
}

static const char *name_of_member(const struct syntax_field *fields, struct syntax_member member)
{
    const char *name = NULL;
    for (const struct syntax_field *field = fields; field->kind && !name; field++) {
        if (field->fields)
            name = name_of_member(field->fields, member);
        else if (field->member.size && field->member.offset == member.offset &&
                 field->member.in_item == member.in_item)
            name = field->name;
    }
    return name;
}

/* The field of `syntax` that decides whether `name` is present, or NULL. */
static const char *decider_of(const struct syntax *syntax, const struct syntax_field *fields,
                              const struct syntax_expression *condition, const char *name)
{
    const char *decider = NULL;
    for (const struct syntax_field *field = fields; field->kind && !decider; field++) {
        const char *own = field->entry_name ? field->entry_name : field->name;
        const struct syntax_expression *test = field->kind == SYNTAX_IF     ? field->expression
                                               : field->kind == SYNTAX_ELSE ? field[-1].expression
                                                                            : condition;
        while (test && test->left)
            test = test->left;
        if (field->fields)
            decider = decider_of(syntax, field->fields, test, name);
        else if (own && test && test->op == SYNTAX_OWN_MEMBER &&
                 strncmp(own, name, strlen(own)) == 0 && strchr("_", name[strlen(own)]))
            decider = name_of_member(syntax->fields, test->member);
    }
    return decider;
}

static int refuse_unused(struct importer *importer, const struct syntax_frame *frame,
                         const struct syntax_node *node)
{
    const char *name = node->name ? node->name : node->tag;
    const char *noun = !importer->source ? "key" : node->name ? "attribute" : "element";
    const struct syntax *syntax =
        syntax_is_family(frame->syntax) ? syntax_item_at(frame)->syntax : frame->syntax;
    const char *decider = syntax ? decider_of(syntax, syntax->fields, NULL, name) : NULL;
    importer->object->line = node->line;
    if (decider)
        return import_fail(importer, frame, NULL,
                           "unexpected %s %s: whether it is present depends on %s%s", noun,
                           quote_text(name).text, prefix_of(importer, decider), decider);

    char list[320] = "";
    for (size_t i = 0; i < importer->expected_count; i++)
        snprintf(list + strlen(list), sizeof list - strlen(list), "%s%s%s", i ? ", " : "",
                 prefix_of(importer, importer->expected[i]), importer->expected[i]);
    return import_fail(importer, frame, NULL, "unexpected %s %s; expected: %s", noun,
                       quote_text(name).text, list);
}

static int finish_object(struct importer *importer, const struct syntax_frame *frame)
{
    for (const struct syntax_node *node = importer->object->first; node; node = node->next)
        if (!node->used)
            return refuse_unused(importer, frame, node);
    const struct syntax_node *reserved = import_take(importer, "reserved", "");
    if (reserved && (reserved->text.size != importer->reserved_size ||
                     strspn((const char *)reserved->text.data, "01") != reserved->text.size))
        return import_fail(importer, frame, "reserved", "expected %zu digits, each 0 or 1",
                           importer->reserved_size);
    return MMT_OK;
}

/* Counts and lengths that do not fit show only on writing, so write while the line is known. */
static int try_writing(struct importer *importer, const struct syntax_frame *frame)
{
    struct buffer bytes = {0};
    int status =
        syntax_write(importer->codes, frame->syntax, frame->value, &bytes, importer->error);
    buffer_free(&bytes);
    if (status == MMT_ERR_ARGUMENT) {
        status = MMT_ERR_FORMAT;
        if (importer->error)
            importer->error->code = status;
    }
    if (status < 0)
        add_place(importer);
    return status;
}

static int select_body(struct importer *importer, const struct syntax_frame *header)
{
    const char *tag = importer->object->tag ? importer->object->tag : "";
    if (syntax_family_named(importer->codes, tag) != header->syntax)
        return import_fail(importer, header, NULL, "%s is not the name of a %s",
                           quote_text(tag).text, header->syntax->name);
    if (header->depth >= SYNTAX_MAX_DEPTH)
        return import_fail(importer, header, NULL, "nested deeper than the limit of %d",
                           SYNTAX_MAX_DEPTH);
    const struct syntax_row *row = syntax_row_by_name(importer->codes, tag);
    struct syntax_item *item = syntax_item_at(header);
    if (!row)
        return MMT_OK;
    item->syntax = row->syntax;
    item->body = arena_take(importer->arena, 1, row->syntax->size);
    return item->body ? MMT_OK : syntax_fail_arena(importer->error, importer->arena);
}

static int import_inline(struct importer *importer, struct syntax_frame frame)
{
    return syntax_walk(&frame, frame.syntax->fields, import_field, importer);
}

static int import_object(const struct importer *outer, struct syntax_node *object,
                         struct syntax_frame frame)
{
    struct importer importer = {.codes = outer->codes,
                                .source = outer->source,
                                .arena = outer->arena,
                                .error = outer->error,
                                .object = object};
    object->used = true;
    bool is_item = syntax_is_family(frame.syntax);
    int status = is_item ? select_body(&importer, &frame) : MMT_OK;
    if (status == MMT_OK)
        status = import_inline(&importer, frame);
    if (status == MMT_OK)
        status = finish_object(&importer, &frame);
    if (status == MMT_OK && (is_item || !frame.outer))
        status = try_writing(&importer, &frame);
    return status;
}

static const char *element_of(const struct syntax_field *field)
{
    return field->entry_name ? field->entry_name : field->name;
}

/* The first object from `node` on that is for this field. */
static struct syntax_node *next_object(const struct importer *importer, struct syntax_node *node,
                                       const struct syntax_field *field)
{
    for (; node; node = node->next) {
        if (node->type != SYNTAX_NODE_OBJECT || node->used)
            continue;
        if (node->name ? strcmp(node->name, field->name) == 0
            : syntax_is_family(field->syntax)
                ? syntax_family_named(importer->codes, node->tag) == field->syntax
                : strcmp(node->tag, element_of(field)) == 0)
            return node;
    }
    return NULL;
}

/* A structure may be left out if each of its fields may. */
static int import_nested(struct importer *importer, const struct syntax_frame *frame,
                         const struct syntax_field *field)
{
    import_expect(importer, field->name);
    struct syntax_node empty = {.line = importer->object->line};
    struct syntax_node *object = next_object(importer, importer->object->first, field);
    if (!object && syntax_is_family(field->syntax))
        return import_fail(importer, frame, field->name, "is missing; expected a %s",
                           field->syntax->name);
    return import_object(importer, object ? object : &empty, syntax_enter(frame, field));
}

static int import_list(struct importer *importer, const struct syntax_frame *frame,
                       const struct syntax_field *field)
{
    import_expect(importer, importer->source ? element_of(field) : field->name);
    const struct syntax_node *plain = import_take(importer, field->name, "");
    if (plain && plain->text.size)
        return import_fail(importer, frame, field->name, "expected a list of structures");
    size_t count = 0;
    struct syntax_node *first = next_object(importer, importer->object->first, field);
    for (struct syntax_node *node = first; node; node = next_object(importer, node->next, field))
        count++;
    syntax_store(syntax_at(frame, field->count), field->count.size, count);

    int status = syntax_allocate(frame, field, count, 0, importer->arena, importer->error);
    if (status == MMT_OK && field->odd_index.size)
        status = import_bytes(importer, frame, "table_index", syntax_at(frame, field->odd_index));
    size_t index = 0;
    for (struct syntax_node *node = first; node && status == MMT_OK;
         node = next_object(importer, node->next, field))
        status = import_object(importer, node, syntax_enter_entry(frame, field, index++));
    return status;
}

static int import_unknown_id(struct importer *importer, struct syntax_frame *header,
                             const struct syntax_field *field)
{
    static const char *const widths[] = {[16] = "16", [32] = "32"};
    static const struct syntax_field length_bits = {.name = "length_bits",
                                                    .bits = 8,
                                                    .optional = true,
                                                    .closed = true,
                                                    .names = widths,
                                                    .name_count = COUNT_OF(widths)};
    struct syntax_item *item = syntax_item_at(header);
    uint64_t id, bits = 0;
    int status = import_integer(importer, header, field, &id);
    if (status == MMT_OK)
        status = import_integer(importer, header, &length_bits, &bits);
    item->id = header->id = (uint32_t)id;
    item->length_bits = (uint8_t)bits;
    return status;
}

static int import_box_type(struct importer *importer, struct syntax_frame *header,
                           const struct syntax_field *field, const struct syntax_row *row)
{
    struct syntax_item *item = syntax_item_at(header);
    char usual[5];
    snprintf(usual, sizeof usual, "%.4s", row ? row->types : "");
    struct syntax_field type = *field;
    type.kind = SYNTAX_FOURCC;
    type.optional = row != NULL;
    type.preset_text = usual;
    int status = import_value(importer, header, &type);
    header->id = item->id;
    if (status == MMT_OK && row && !fourcc_is_one_of(item->id, row->types))
        return import_fail(importer, header, field->name, "expected one of: %s", row->types);
    uint64_t form = 0;
    if (status == MMT_OK)
        status = import_integer(importer, header, &syntax_size_form, &form);
    item->size_form = (uint8_t)form;
    return status;
}

static int import_id(struct importer *importer, struct syntax_frame *header,
                     const struct syntax_field *field)
{
    struct syntax_item *item = syntax_item_at(header);
    const struct syntax_row *row = syntax_row_of(importer->codes, item->syntax);
    if (field->is_fourcc)
        return import_box_type(importer, header, field, row);
    if (!row)
        return import_unknown_id(importer, header, field);
    struct syntax_field own = *field;
    own.optional = own.closed = own.has_range = true;
    own.preset = syntax_row_id(importer->codes, row);
    own.minimum = row->last ? row->first : (int64_t)own.preset;
    own.maximum = row->last ? row->last : (int64_t)own.preset;
    uint64_t id;
    int status = import_integer(importer, header, &own, &id);
    header->id = (uint32_t)id;
    bool follows_body = row->takes_inner_id && !import_take(importer, field->name, "");
    item->id = follows_body ? 0 : header->id;
    return status;
}

static int import_body(struct importer *importer, const struct syntax_frame *header)
{
    struct syntax_item *item = syntax_item_at(header);
    if (!item->syntax) {
        import_take(importer, "fault", "");
        import_expect(importer, "data");
        return import_bytes(importer, header, "data", &item->rest);
    }
    int status = import_inline(importer, syntax_enter_body(header));
    return status < 0 ? status : import_bytes(importer, header, "trailing_bytes", &item->rest);
}

static int import_field(void *state, struct syntax_frame *frame, const struct syntax_field *field)
{
    struct importer *importer = state;
    switch (field->kind) {
    case SYNTAX_CONSTANT:
        return MMT_OK;
    case SYNTAX_COUNT: /* JSON shows it, but the entries settle it */
        if (!importer->source)
            import_take(importer, field->name, "");
        return MMT_OK;
    case SYNTAX_LIST:
        return import_list(importer, frame, field);
    case SYNTAX_NESTED:
        return field->name ? import_nested(importer, frame, field)
                           : import_inline(importer, syntax_enter(frame, field));
    case SYNTAX_LENGTH:
        return syntax_walk(frame, field->fields, import_field, importer);
    case SYNTAX_ID:
        return import_id(importer, frame, field);
    case SYNTAX_BODY:
        return import_body(importer, frame);
    default:
        return import_value(importer, frame, field);
    }
}

int syntax_import(const struct syntax_codes *codes, const struct syntax *syntax,
                  struct syntax_node *root, const char *source, struct arena *arena, void *value,
                  mmt_error *error)
{
    struct importer top = {.codes = codes, .source = source, .arena = arena, .error = error};
    return import_object(&top, root, syntax_root(syntax, value));
}
