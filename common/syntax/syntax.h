/*
 * A syntax structure as data: a table of fields bound to a plain C struct. describe.h has the
 * macros that make one; the other files of this folder each walk it for one purpose.
 */
#ifndef COMMON_SYNTAX_SYNTAX_H
#define COMMON_SYNTAX_SYNTAX_H

#include "common/bytes/bytes.h"

/* Where a value lies in the C struct. */
struct syntax_member {
    uint16_t offset;
    uint16_t size;
    bool in_item; /* it lies in the innermost struct syntax_item instead */
};

struct syntax_frame;

enum syntax_operator {
    SYNTAX_OWN_MEMBER,
    SYNTAX_OUTER_MEMBER,
    SYNTAX_ARGUMENT, /* the one at `number` */
    SYNTAX_LITERAL,
    SYNTAX_ITEM_ID,
    SYNTAX_IS_LAST,
    SYNTAX_IS_ONE_OF,
    SYNTAX_IS_TEXT,
    SYNTAX_NOT,
    SYNTAX_BOTH,
    SYNTAX_HAS_BITS, /* any of those in `number` */
    SYNTAX_COMPUTED,
};

struct syntax_expression {
    enum syntax_operator op;
    struct syntax_member member;
    uint32_t number; /* also how many `values` there are */
    const uint32_t *values;
    const char *text;
    const struct syntax_expression *left, *right;
    uint64_t (*compute)(const struct syntax_frame *frame);
};

/* A readable form: (wire value - zero) / scale, named by the field's name and the suffix. */
struct syntax_unit {
    const char *suffix; /* NULL if there is none */
    double scale;
    double zero;
    bool is_ntp; /* the field is a 32.32 NTP time shifted right by ntp_shift and cut to size */
    unsigned ntp_shift;
};

enum syntax_kind {
    SYNTAX_END,
    SYNTAX_INTEGER,
    SYNTAX_FLOAT,
    SYNTAX_FOURCC,
    SYNTAX_ADDRESS,  /* an mmt_address */
    SYNTAX_BYTES,    /* struct bytes, of `bits`, or with 0 to the end of the scope */
    SYNTAX_TEXT,     /* the same, shown as text */
    SYNTAX_RESERVED, /* sent as `preset`; the member keeps how received bits differed */
    SYNTAX_CONSTANT,
    SYNTAX_DIALECT, /* a flag that is not on the wire: see DIALECT and AT_END */
    SYNTAX_COUNT,   /* the size of a later list, less `preset` */
    SYNTAX_NUMBERS, /* pointer and count */
    SYNTAX_LIST,    /* pointer and count */
    SYNTAX_NESTED,
    SYNTAX_LENGTH, /* a length in bytes and the scope that it measures */
    SYNTAX_IF,
    SYNTAX_ELSE,
    SYNTAX_ID,   /* in a family's header: the code point */
    SYNTAX_BODY, /* in a family's header: the structure that the code point selects */
};

#define SYNTAX_MAX_ARGUMENTS 2

struct syntax_field {
    enum syntax_kind kind;
    unsigned bits;
    const char *name; /* NULL for a nested structure whose fields are shown as the parent's */
    struct syntax_member member;
    struct syntax_member count;     /* of a list or of numbers */
    struct syntax_member odd_index; /* of a list that an index precedes; else its size is 0 */
    uint16_t entry_size;            /* of one of the numbers in C */

    bool is_signed;
    bool in_hex;        /* people know it in hexadecimal */
    bool optional;      /* XML and JSON may leave it out, for `preset` or `preset_text` */
    bool closed;        /* what follows cannot be read if it is out of range */
    bool to_end;        /* a list that fills the scope */
    bool counts_itself; /* a length that includes its own bytes */
    bool is_box_size;   /* a length in which 0 and 1 have the meanings of enum box_size_form */
    bool is_fourcc;     /* a code point that is four characters */
    bool terminated;    /* text that a zero byte ends */
    uint8_t slack;      /* the bytes that a list may leave at the end of its scope */
    bool has_range;
    int64_t minimum, maximum;
    uint64_t preset;
    const char *preset_text;
    const struct syntax_unit *unit;
    const char *const *names; /* by value; the values without one are reserved */
    size_t name_count;

    const char *entry_name; /* the XML element of one list entry */
    const struct syntax *syntax;
    const struct syntax_field *fields;
    const struct syntax_expression *expression; /* a condition, or the size of a list */
    const struct syntax_expression *arguments[SYNTAX_MAX_ARGUMENTS];
};

/* Code points up to `last` have a length field of `bits`. With 0 they fill their scope. */
struct syntax_width {
    uint32_t last;
    unsigned bits;
};

/*
 * A structure. A family (messages, tables, descriptors) is one too: it describes the header that
 * its members share, is bound to struct syntax_item, and has the last two fields set.
 */
struct syntax {
    const char *name;
    size_t size;
    const struct syntax_field *fields;
    const char *unknown_name;
    const struct syntax_width *widths; /* rising to the largest code point, then {0} */
};

enum box_size_form {
    BOX_SIZE_PLAIN,
    BOX_SIZE_LARGE,  /* 1, and 64 bits after the type */
    BOX_SIZE_TO_END, /* 0 */
};

/* A member of a family. */
struct syntax_item {
    const struct syntax *syntax; /* NULL if it is kept as bytes, in `rest` */
    const void *body;
    uint32_t id;           /* on writing, 0 stands for the code point of `syntax` */
    uint8_t version;       /* in the families that have one */
    uint8_t length_bits;   /* 0, but for an unknown item whose length has an unusual width */
    uint8_t size_form;     /* of a box */
    uint32_t flags;        /* of a full box */
    const uint8_t *origin; /* where a box that was read starts in the input */
    struct bytes rest;     /* what followed the body within the item's length */
    const char *fault;     /* why this item, or the first inside it, had to be kept as bytes */
};

/* Initialisers for an item whose body is a `struct type`: {SYNTAX_ITEM(mp_table, &table)}. */
#define SYNTAX_ITEM(type, pointer)                                                                 \
    .syntax = &type##_syntax, .body = (1 ? (pointer) : (const struct type *)NULL)

/* The body of an item if it is a `struct type`, else NULL. */
#define SYNTAX_BODY_OF(type, item) ((const struct type *)syntax_body(item, &type##_syntax))

/* The body of the first item of an array that is a `struct type`, else NULL. */
#define SYNTAX_FIND(type, items, count)                                                            \
    ((const struct type *)syntax_find(items, count, &type##_syntax))

static inline const void *syntax_body(const struct syntax_item *item, const struct syntax *syntax)
{
    return item->syntax == syntax ? item->body : NULL;
}

static inline const void *syntax_find(const struct syntax_item *items, size_t count,
                                      const struct syntax *syntax)
{
    for (size_t i = 0; i < count; i++)
        if (items[i].syntax == syntax)
            return items[i].body;
    return NULL;
}

static inline bool syntax_is_family(const struct syntax *syntax)
{
    return syntax->widths != NULL;
}

static inline const char *syntax_item_name(const struct syntax *family,
                                           const struct syntax_item *item)
{
    return item->syntax ? item->syntax->name : family->unknown_name;
}

#endif
