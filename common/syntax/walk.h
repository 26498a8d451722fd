/* What the interpreters share: a stack of frames, conditions, and access to members. */
#ifndef COMMON_SYNTAX_WALK_H
#define COMMON_SYNTAX_WALK_H

#include "common/error/error.h"
#include "common/syntax/arena.h"
#include "common/syntax/codes.h"
#include "common/syntax/units.h"

#define SYNTAX_MAX_DEPTH 32

/* An index has a count of one byte, and for each entry a copy of its first four. */
#define SYNTAX_INDEX_ENTRY_SIZE 4

/* One structure being walked. */
struct syntax_frame {
    const struct syntax_frame *outer;
    const struct syntax *syntax;
    const void *value;
    const char *name;    /* its part of a path, or NULL */
    bool listed;         /* it is entry `index` of `count` */
    size_t index, count; /* count is 0 while a list is read to the end of its scope */
    uint64_t arguments[SYNTAX_MAX_ARGUMENTS];
    const struct syntax_item *item; /* the innermost that encloses it */
    uint32_t id;                    /* of the innermost item */
    unsigned depth;                 /* how many items enclose it */
    unsigned reserved_bits;         /* passed so far, which is the place of the next in odd_bits */
};

struct syntax_frame syntax_root(const struct syntax *syntax, const void *value);
struct syntax_frame syntax_enter(const struct syntax_frame *outer,
                                 const struct syntax_field *field);
struct syntax_frame syntax_enter_entry(const struct syntax_frame *outer,
                                       const struct syntax_field *field, size_t index);
struct syntax_frame syntax_enter_body(const struct syntax_frame *header);

typedef int syntax_visitor(void *state, struct syntax_frame *frame,
                           const struct syntax_field *field);

/* Visits the fields whose conditions hold, until one fails. */
int syntax_walk(struct syntax_frame *frame, const struct syntax_field *fields,
                syntax_visitor *visit, void *state);

uint64_t syntax_evaluate(const struct syntax_frame *frame,
                         const struct syntax_expression *expression);

/* Frames hold const values; only the interpreters that build one write through this. */
static inline void *syntax_at(const struct syntax_frame *frame, struct syntax_member member)
{
    return (uint8_t *)(member.in_item ? frame->item : frame->value) + member.offset;
}

static inline struct syntax_item *syntax_item_at(const struct syntax_frame *header)
{
    return (struct syntax_item *)header->value;
}

/* A box's `size_form`, which XML and JSON show beside its type. */
extern const struct syntax_field syntax_size_form;

/* Integers of 1, 2, 4 or 8 bytes; also the bits of a float. */
uint64_t syntax_load(const void *at, size_t size, bool is_signed);
void syntax_store(void *at, size_t size, uint64_t value);

static inline uint64_t syntax_get(const struct syntax_frame *frame,
                                  const struct syntax_field *field)
{
    return syntax_load(syntax_at(frame, field->member), field->member.size, field->is_signed);
}

static inline void syntax_set(const struct syntax_frame *frame, const struct syntax_field *field,
                              uint64_t value)
{
    syntax_store(syntax_at(frame, field->member), field->member.size, value);
}

/* The bits of a reserved field as they are on the wire. Each field is got or set once a walk. */
uint64_t syntax_get_reserved(struct syntax_frame *frame, const struct syntax_field *field);
void syntax_set_reserved(struct syntax_frame *frame, const struct syntax_field *field,
                         uint64_t value);

/* Lists and numbers. */
size_t syntax_count(const struct syntax_frame *frame, const struct syntax_field *field);
void *syntax_entry(const struct syntax_frame *frame, const struct syntax_field *field,
                   size_t index);

static inline uint64_t syntax_get_number(const struct syntax_frame *frame,
                                         const struct syntax_field *field, size_t index)
{
    return syntax_load(syntax_entry(frame, field, index), field->entry_size, field->is_signed);
}

/* Gives the list room for `count` entries, which start as the first `kept` of those it had. */
int syntax_allocate(const struct syntax_frame *frame, const struct syntax_field *field,
                    size_t count, size_t kept, struct arena *arena, mmt_error *error);

/* Such as "mp_table.assets[1].asset_type". `name` may be NULL. */
struct syntax_phrase syntax_path(const struct syntax_frame *frame, const char *name);

void syntax_add_path(mmt_error *error, const struct syntax_frame *frame, const char *name);

#define syntax_fail(error, code, frame, name, ...)                                                 \
    (error_set(error, code, __VA_ARGS__), syntax_add_path(error, frame, name), (code))

#define syntax_fail_arena(error, arena)                                                            \
    fail_with(error, MMT_ERR_LIMIT, "out of memory, or past the limit of %zu KiB for its values",  \
              arena_limit(arena) >> 10)

#endif
