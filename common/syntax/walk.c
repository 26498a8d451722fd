#include "common/syntax/walk.h"

#include <stdio.h>

static const char *const size_forms[] = {"plain", "large", "to_end"};

const struct syntax_field syntax_size_form = {.name = "size_form",
                                              .bits = 8,
                                              .optional = true,
                                              .closed = true,
                                              .names = size_forms,
                                              .name_count = COUNT_OF(size_forms)};

struct syntax_frame syntax_root(const struct syntax *syntax, const void *value)
{
    const char *name = syntax_is_family(syntax) ? NULL : syntax->name;
    return (struct syntax_frame){.syntax = syntax, .value = value, .name = name};
}

static struct syntax_frame inside(const struct syntax_frame *outer, const struct syntax *syntax,
                                  const void *value)
{
    return (struct syntax_frame){.outer = outer,
                                 .syntax = syntax,
                                 .value = value,
                                 .item = outer->item,
                                 .id = outer->id,
                                 .depth = outer->depth};
}

struct syntax_frame syntax_enter(const struct syntax_frame *outer, const struct syntax_field *field)
{
    struct syntax_frame frame = inside(outer, field->syntax, syntax_at(outer, field->member));
    frame.name = syntax_is_family(field->syntax) ? NULL : field->name;
    for (size_t i = 0; i < SYNTAX_MAX_ARGUMENTS && field->arguments[i]; i++)
        frame.arguments[i] = syntax_evaluate(outer, field->arguments[i]);
    return frame;
}

struct syntax_frame syntax_enter_entry(const struct syntax_frame *outer,
                                       const struct syntax_field *field, size_t index)
{
    struct syntax_frame frame = syntax_enter(outer, field);
    frame.value = syntax_entry(outer, field, index);
    frame.name = field->name;
    frame.listed = true;
    frame.index = index;
    frame.count = syntax_count(outer, field);
    return frame;
}

struct syntax_frame syntax_enter_body(const struct syntax_frame *header)
{
    const struct syntax_item *item = header->value;
    struct syntax_frame frame = inside(header, item->syntax, item->body);
    frame.item = item;
    frame.depth++;
    return frame;
}

int syntax_walk(struct syntax_frame *frame, const struct syntax_field *fields,
                syntax_visitor *visit, void *state)
{
    int status = MMT_OK;
    bool held = false;
    for (const struct syntax_field *field = fields; field->kind && status == MMT_OK; field++) {
        if (field->kind == SYNTAX_IF)
            held = syntax_evaluate(frame, field->expression) != 0;
        if (field->kind != SYNTAX_IF && field->kind != SYNTAX_ELSE)
            status = visit(state, frame, field);
        else if (held == (field->kind == SYNTAX_IF))
            status = syntax_walk(frame, field->fields, visit, state);
    }
    return status;
}

static bool is_one_of(uint64_t value, const struct syntax_expression *expression)
{
    for (uint32_t i = 0; i < expression->number; i++)
        if (expression->values[i] == value)
            return true;
    return false;
}

uint64_t syntax_evaluate(const struct syntax_frame *frame,
                         const struct syntax_expression *expression)
{
    struct syntax_member member = expression->member;
    switch (expression->op) {
    case SYNTAX_OWN_MEMBER:
        return syntax_load(syntax_at(frame, member), member.size, false);
    case SYNTAX_OUTER_MEMBER:
        return frame->outer ? syntax_load(syntax_at(frame->outer, member), member.size, false) : 0;
    case SYNTAX_ARGUMENT:
        return frame->arguments[expression->number];
    case SYNTAX_LITERAL:
        return expression->number;
    case SYNTAX_ITEM_ID:
        return frame->id;
    case SYNTAX_IS_LAST:
        return frame->index + 1 == frame->count;
    case SYNTAX_IS_ONE_OF:
        return is_one_of(syntax_evaluate(frame, expression->left), expression);
    case SYNTAX_IS_TEXT:
        return bytes_equal(*(struct bytes *)syntax_at(frame, member),
                           bytes_of_text(expression->text));
    case SYNTAX_NOT:
        return !syntax_evaluate(frame, expression->left);
    case SYNTAX_BOTH:
        return syntax_evaluate(frame, expression->left) &&
               syntax_evaluate(frame, expression->right);
    case SYNTAX_HAS_BITS:
        return (syntax_evaluate(frame, expression->left) & expression->number) != 0;
    case SYNTAX_COMPUTED:
        return expression->compute(frame);
    }
    return 0;
}

union integer {
    uint8_t u8;
    uint16_t u16;
    uint32_t u32;
    uint64_t u64;
};

uint64_t syntax_load(const void *at, size_t size, bool is_signed)
{
    union integer integer;
    uint64_t value = size == 1   ? (memcpy(&integer, at, 1), integer.u8)
                     : size == 2 ? (memcpy(&integer, at, 2), integer.u16)
                     : size == 4 ? (memcpy(&integer, at, 4), integer.u32)
                                 : (memcpy(&integer, at, 8), integer.u64);
    uint64_t sign = (uint64_t)is_signed << (size * 8 - 1);
    return (value ^ sign) - sign;
}

void syntax_store(void *at, size_t size, uint64_t value)
{
    if (size == 1)
        memcpy(at, &(uint8_t){(uint8_t)value}, 1);
    else if (size == 2)
        memcpy(at, &(uint16_t){(uint16_t)value}, 2);
    else if (size == 4)
        memcpy(at, &(uint32_t){(uint32_t)value}, 4);
    else
        memcpy(at, &value, 8);
}

uint64_t syntax_get_reserved(struct syntax_frame *frame, const struct syntax_field *field)
{
    uint64_t odd = syntax_get(frame, field) >> frame->reserved_bits;
    frame->reserved_bits += field->bits;
    return (odd ^ field->preset) & UINT64_MAX >> (64 - field->bits);
}

void syntax_set_reserved(struct syntax_frame *frame, const struct syntax_field *field,
                         uint64_t value)
{
    uint64_t odd = (value ^ field->preset) << frame->reserved_bits;
    frame->reserved_bits += field->bits;
    if (odd)
        syntax_set(frame, field, syntax_get(frame, field) | odd);
}

static size_t entry_size(const struct syntax_field *field)
{
    return field->syntax ? field->syntax->size : field->entry_size;
}

size_t syntax_count(const struct syntax_frame *frame, const struct syntax_field *field)
{
    return (size_t)syntax_load(syntax_at(frame, field->count), field->count.size, false);
}

void *syntax_entry(const struct syntax_frame *frame, const struct syntax_field *field, size_t index)
{
    uint8_t *entries;
    memcpy(&entries, syntax_at(frame, field->member), sizeof entries);
    return entries + index * entry_size(field);
}

int syntax_allocate(const struct syntax_frame *frame, const struct syntax_field *field,
                    size_t count, size_t kept, struct arena *arena, mmt_error *error)
{
    void *entries = arena_take(arena, count, entry_size(field));
    if (!entries)
        return syntax_fail_arena(error, arena);
    if (kept)
        memcpy(entries, syntax_entry(frame, field, 0), kept * entry_size(field));
    memcpy(syntax_at(frame, field->member), &entries, sizeof entries);
    return MMT_OK;
}

static void add_step(struct syntax_phrase *path, const char *name)
{
    size_t used = strlen(path->text);
    if (name)
        snprintf(path->text + used, sizeof path->text - used, "%s%s", used ? "." : "", name);
}

static void add_frame(struct syntax_phrase *path, const struct syntax_frame *frame)
{
    if (frame->outer)
        add_frame(path, frame->outer);
    add_step(path, frame->name);
    size_t used = strlen(path->text);
    if (frame->listed)
        snprintf(path->text + used, sizeof path->text - used, "[%zu]", frame->index);
    if (syntax_is_family(frame->syntax)) {
        const struct syntax_item *item = frame->value;
        add_step(path, item->syntax    ? item->syntax->name
                       : frame->listed ? NULL
                                       : frame->syntax->name);
    }
}

struct syntax_phrase syntax_path(const struct syntax_frame *frame, const char *name)
{
    struct syntax_phrase path = {""};
    add_frame(&path, frame);
    add_step(&path, name);
    return path;
}

void syntax_add_path(mmt_error *error, const struct syntax_frame *frame, const char *name)
{
    if (error)
        error_add_context(error, "%s", syntax_path(frame, name).text);
}
