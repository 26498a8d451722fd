/*
 * The words in which structures are described. Only files that describe include this. Each
 * description is bound to the struct that SELF names at that point:
 *
 *     #define SELF struct camera
 *     const struct syntax camera_syntax = SYNTAX("camera",
 *         UINT(camera_id, 16),
 *         FLAG(virtual_flag),
 *         RESERVED_ONES(7),
 *         IF(FIELD(virtual_flag),
 *             COUNT(num_related_camera, 8),
 *             NUMBERS(related_camera_id, num_related_camera, 16)));
 *     #undef SELF
 *
 * A field takes its name from its member; the _AS forms give another. Options follow the last
 * argument. A struct with reserved bits has an integer `odd_bits` that is wide enough for them all.
 */
#ifndef COMMON_SYNTAX_DESCRIBE_H
#define COMMON_SYNTAX_DESCRIBE_H

#include "common/syntax/syntax.h"
#include "common/syntax/units.h"

/* clang-format off */
/* NOLINTBEGIN(bugprone-macro-parentheses,bugprone-sizeof-expression): members and initialisers */

#define MEMBER_OF(type, m) {offsetof(type, m), sizeof(((type *)0)->m), false}
#define ITEM_MEMBER(m) \
    {offsetof(struct syntax_item, m), sizeof(((struct syntax_item *)0)->m), true}
#define MEMBER(m)          MEMBER_OF(SELF, m)
#define FIELDS(...)        (const struct syntax_field[]){__VA_ARGS__, {.kind = SYNTAX_END}}
#define SYNTAX(title, ...) {.name = title, .size = sizeof(SELF), .fields = FIELDS(__VA_ARGS__)}
#define ROW(what, title, m, ...) {.kind = what, .name = title, .member = MEMBER(m), __VA_ARGS__}

/* Numbers: (member, bits, options...). A flag that XML or JSON leave out is 0. */
#define UINT_AS(title, m, ...) ROW(SYNTAX_INTEGER, title, m, .bits = __VA_ARGS__)
#define UINT(m, ...)           UINT_AS(#m, m, __VA_ARGS__)
#define SINT(m, ...)           UINT_AS(#m, m, __VA_ARGS__, SIGNED)
#define FLAG_AS(title, m)      UINT_AS(title, m, 1, DEFAULT(0))
#define FLAG(m)                FLAG_AS(#m, m)
#define FLOAT(m)               ROW(SYNTAX_FLOAT, #m, m, .bits = 32)
#define FOURCC(m)              ROW(SYNTAX_FOURCC, #m, m, .bits = 32)
#define IPV4(title, m)         ROW(SYNTAX_ADDRESS, title, m, .bits = 32)
#define IPV6(title, m)         ROW(SYNTAX_ADDRESS, title, m, .bits = 128)
#define RESERVED_ZEROS(n)      ROW(SYNTAX_RESERVED, "reserved", odd_bits, .bits = n)
#define RESERVED_ONES(n) \
    ROW(SYNTAX_RESERVED, "reserved", odd_bits, .bits = n, .preset = (UINT64_C(1) << n) - 1)
#define CONSTANT(title, n, value) \
    {.kind = SYNTAX_CONSTANT, .name = title, .bits = n, .preset = value}

/* A bool that the wire does not carry. Fields with one number, 0 to 3, agree within an item. */
#define DIALECT(m, number) ROW(SYNTAX_DIALECT, #m, m, .preset = 1u << number)

/* A bool that the wire does not carry, set if nothing is left of the scope. */
#define AT_END(m) ROW(SYNTAX_DIALECT, #m, m, .to_end = true)

/* Scopes: (name of the length, its bits, fields...). SIZE counts its own bytes too. */
#define LENGTH(title, n, ...) \
    {.kind = SYNTAX_LENGTH, .name = title, .bits = n, .fields = FIELDS(__VA_ARGS__)}
#define SIZE(title, n, ...) \
    {.kind = SYNTAX_LENGTH, .name = title, .bits = n, .counts_itself = true, \
     .fields = FIELDS(__VA_ARGS__)}

/* Runs of bytes: to the end of the scope, or after a length of n bits. */
#define REST_BYTES(m)            ROW(SYNTAX_BYTES, #m, m, .optional = true)
#define REST_TEXT(title, m, ...) ROW(SYNTAX_TEXT, title, m, __VA_ARGS__)
#define BYTES(m, n)              LENGTH(#m "_length", n, REST_BYTES(m))
#define TEXT(m, n)               LENGTH(#m "_length", n, REST_TEXT(#m, m, .optional = true))

/* Text up to a zero byte; and n bytes, which zeros fill up and which are empty if all are zero. */
#define STRING(m)         ROW(SYNTAX_TEXT, #m, m, .optional = true, .terminated = true)
#define FIXED_TEXT(m, n)  ROW(SYNTAX_TEXT, #m, m, .optional = true, .bits = 8 * n)
#define FIXED_BYTES(m, n) ROW(SYNTAX_BYTES, #m, m, .optional = true, .bits = 8 * n)

/* Structures: (member, &syntax, options...). INLINE shows the fields as the parent's own. */
#define NESTED(m, ...) ROW(SYNTAX_NESTED, #m, m, .syntax = __VA_ARGS__)
#define INLINE(m, ...) ROW(SYNTAX_NESTED, NULL, m, .syntax = __VA_ARGS__)
/* Another description of SELF, or of its first member. Only one of them has reserved bits. */
#define SAME(...)      {.kind = SYNTAX_NESTED, .syntax = __VA_ARGS__}

/* Loops over a pointer and a size_t, which a COUNT, TO_END or TIMES fills on reading. */
#define COUNT(m, ...)             ROW(SYNTAX_COUNT, #m, m, .bits = __VA_ARGS__)
#define COUNT_AS(title, m, ...)   ROW(SYNTAX_COUNT, title, m, .bits = __VA_ARGS__)
#define COUNT_MINUS1(m, n)        COUNT_AS(#m "_minus1", m, n, .preset = 1)
#define LIST(m, n, entry, ...) \
    ROW(SYNTAX_LIST, #m, m, .count = MEMBER(n), .entry_name = entry, .syntax = __VA_ARGS__)
#define NUMBERS(m, n, ...) \
    ROW(SYNTAX_NUMBERS, #m, m, .count = MEMBER(n), .entry_size = sizeof(*((SELF *)0)->m), \
        .bits = __VA_ARGS__)
#define ITEMS(m, n, ...) LIST(m, n, NULL, __VA_ARGS__, TO_END)

#define IF(test, ...) {.kind = SYNTAX_IF, .expression = test, .fields = FIELDS(__VA_ARGS__)}
#define ELSE(...)     {.kind = SYNTAX_ELSE, .fields = FIELDS(__VA_ARGS__)}

/* A family's header. A LENGTH of BY_ID bits is as wide as the code point says. */
#define ID(title, n) ROW(SYNTAX_ID, title, id, .bits = n, IN_HEX)
#define BODY         {.kind = SYNTAX_BODY}
#define BY_ID        0

/* Options. */
#define SIGNED             .is_signed = true
#define IN_HEX             .in_hex = true
#define CLOSED             .closed = true
#define DEFAULT(value)     .optional = true, .preset = value
#define DEFAULT_TEXT(text) .optional = true, .preset_text = text
#define RANGE(low, high)   .has_range = true, .minimum = low, .maximum = high
#define NAMES(array)       .names = array, .name_count = COUNT_OF(array)
#define WITH(...)          .arguments = {__VA_ARGS__}
#define TO_END             .to_end = true
#define TIMES(size)        .expression = size
/* A count(8) and a copy of each entry's first four bytes come first; `m` keeps any other index. */
#define INDEXED(m)         .odd_index = MEMBER(m)

#define DEGREES         .unit = &syntax_degrees
#define MILLIMETRES     .unit = &syntax_millimetres
#define MILLISECONDS    .unit = &syntax_milliseconds
#define NTP             .unit = &syntax_ntp
#define NTP_SHORT       .unit = &syntax_ntp_short
#define NTP_SECONDS     .unit = &syntax_ntp_seconds
#define AZIMUTH         DEGREES, RANGE(-180 * SYNTAX_DEGREE, 180 * SYNTAX_DEGREE - 1)
#define ELEVATION       DEGREES, RANGE(-90 * SYNTAX_DEGREE, 90 * SYNTAX_DEGREE)
#define OPENING(widest) DEGREES, RANGE(0, widest * SYNTAX_DEGREE)

/* Expressions, for conditions, arguments and TIMES. OUTER looks in the enclosing structure. */
#define EXPRESSION(...) (&(const struct syntax_expression){__VA_ARGS__})
#define FIELD(m)        EXPRESSION(.op = SYNTAX_OWN_MEMBER, .member = MEMBER(m))
#define OUTER(type, m)  EXPRESSION(.op = SYNTAX_OUTER_MEMBER, .member = MEMBER_OF(type, m))
#define ARGUMENT(n)     EXPRESSION(.op = SYNTAX_ARGUMENT, .number = n)
#define LITERAL(n)      EXPRESSION(.op = SYNTAX_LITERAL, .number = n)
#define ITEM_ID         EXPRESSION(.op = SYNTAX_ITEM_ID)
#define IS_LAST         EXPRESSION(.op = SYNTAX_IS_LAST)
#define NOT(a)          EXPRESSION(.op = SYNTAX_NOT, .left = a)
#define BOTH(a, b)      EXPRESSION(.op = SYNTAX_BOTH, .left = a, .right = b)
#define EITHER(a, b)    NOT(BOTH(NOT(a), NOT(b)))
#define HAS_BITS(a, n)  EXPRESSION(.op = SYNTAX_HAS_BITS, .left = a, .number = n)
#define COMPUTED(by)    EXPRESSION(.op = SYNTAX_COMPUTED, .compute = by)
#define IS_TEXT(m, is)  EXPRESSION(.op = SYNTAX_IS_TEXT, .member = MEMBER(m), .text = is)
#define ONE_OF(a, ...) \
    EXPRESSION(.op = SYNTAX_IS_ONE_OF, .left = a, .values = (const uint32_t[]){__VA_ARGS__}, \
               .number = sizeof((const uint32_t[]){__VA_ARGS__}) / sizeof(uint32_t))
#define IS(m, ...) ONE_OF(FIELD(m), __VA_ARGS__)

/* NOLINTEND(bugprone-macro-parentheses,bugprone-sizeof-expression) */
/* clang-format on */

#endif
