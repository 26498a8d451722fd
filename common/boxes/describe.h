/* The words for describing boxes, beyond those of the syntax layer. */
#ifndef COMMON_BOXES_DESCRIBE_H
#define COMMON_BOXES_DESCRIBE_H

#include "common/boxes/boxes.h"
#include "common/syntax/describe.h"
#include "common/syntax/walk.h"

/* clang-format off */
/* NOLINTBEGIN(bugprone-macro-parentheses): members and initialisers */

/* A FullBox's header, which is kept in the item. A later version than `newest` stays bytes. */
#define FULL_WITH(newest, usual_version, usual_flags) \
    {.kind = SYNTAX_INTEGER, .name = "version", .member = ITEM_MEMBER(version), .bits = 8, \
     CLOSED, RANGE(0, newest), DEFAULT(usual_version)}, \
    {.kind = SYNTAX_INTEGER, .name = "flags", .member = ITEM_MEMBER(flags), .bits = 24, \
     IN_HEX, DEFAULT(usual_flags)}
#define FULL_UP_TO(newest) FULL_WITH(newest, 0, 0)
#define FULL               FULL_UP_TO(0)

#define VERSION         EXPRESSION(.op = SYNTAX_OWN_MEMBER, .member = ITEM_MEMBER(version))
#define BOX_FLAGS       EXPRESSION(.op = SYNTAX_OWN_MEMBER, .member = ITEM_MEMBER(flags))
#define HAS_FLAGS(bits) HAS_BITS(BOX_FLAGS, bits)

/* A number that is twice as wide where the test holds: (test, member, narrow bits, options...). */
#define WIDER_IF(test, m, ...) IF(test, UINT(m, 2 * __VA_ARGS__)), ELSE(UINT(m, __VA_ARGS__))

/* A count with its list right after it. */
#define COUNTED(m, n, bits, ...)    COUNT(n, bits), LIST(m, n, __VA_ARGS__)
#define COUNTED_NUMBERS(m, n, bits, ...) COUNT(n, bits), NUMBERS(m, n, __VA_ARGS__)

/* The rest of the scope is boxes, and perhaps QuickTime's terminator. `m` is a struct box_list. */
#define BOXES_OF(m, family) \
    ROW(SYNTAX_LIST, "boxes", m.items, .count = MEMBER(m.count), .syntax = family, TO_END, \
        .slack = 7)
#define BOXES(m) BOXES_OF(m, &box_family)

/* The same where SELF is the struct box_list: (family, options...). */
#define BOX_LIST(...) \
    ROW(SYNTAX_LIST, "boxes", items, .count = MEMBER(count), .syntax = __VA_ARGS__)

/* A string that ends its box, and that some writers do not terminate. */
#define LAST_STRING(m, flag) \
    DIALECT(flag, 0), IF(FIELD(flag), REST_TEXT(#m, m, .optional = true)), ELSE(STRING(m))

/* A full box that holds one structure, which is its body. */
#define FULL_BOX_OF(title, type, inner) \
    {.name = title, .size = sizeof(type), .fields = FIELDS(FULL, SAME(inner))}

/* A box that holds boxes and nothing else. */
#define CONTAINER_OF(title, family) \
    {.name = title, .size = sizeof(struct box_list), .fields = FIELDS( \
        {.kind = SYNTAX_LIST, .name = "boxes", .member = MEMBER_OF(struct box_list, items), \
         .count = MEMBER_OF(struct box_list, count), .syntax = family, TO_END, .slack = 7})}
#define CONTAINER(title) CONTAINER_OF(title, &box_family)

#define EMPTY_FULL_BOX(title) {.name = title, .size = 1, .fields = FIELDS(FULL)}

/* SELF starts with `struct sample_entry entry`. */
#define SAMPLE_ENTRY(title, ...) \
    SYNTAX(title, SAME(&sample_entry_syntax), __VA_ARGS__, BOXES(entry.boxes))

/* A sample entry that has boxes and no fields of its own. */
#define PLAIN_SAMPLE_ENTRY(title) \
    {.name = title, .size = sizeof(struct sample_entry), .fields = FIELDS( \
        SAME(&sample_entry_syntax), \
        {.kind = SYNTAX_LIST, .name = "boxes", \
         .member = MEMBER_OF(struct sample_entry, boxes.items), \
         .count = MEMBER_OF(struct sample_entry, boxes.count), .syntax = &box_family, TO_END, \
         .slack = 7})}

/* SELF starts with `struct entity_group group`. */
#define ENTITY_GROUP(title, ...) SYNTAX(title, FULL, SAME(&entity_group_syntax), __VA_ARGS__)
#define EACH_ENTITY              TIMES(FIELD(group.num_entities_in_group))

#define SPHERE_REGION(range, interpolate) &sphere_region_syntax, WITH(range, interpolate)
#define YES LITERAL(1)
#define NO  LITERAL(0)

/* NOLINTEND(bugprone-macro-parentheses) */
/* clang-format on */

#endif
