#include "signalling/families.h"

#include "common/syntax/describe.h"

/* clang-format off */

/* From 0x8000 the owner decides. These follow ARIB, and ATSC for 0x8100 and 0x8101. */
static const struct syntax_width message_widths[] = {
    {0x0010, 32}, {0x6FFF, 16}, {0x7FFF, 32}, {0x8002, 16}, {0x8003, 32}, {0x80FF, 16},
    {0x8101, 32}, {0xEFFF, 16}, {0xFFFF, 32}, {0},
};

static const struct syntax_width table_widths[] = {{0xFF, 16}, {0}};

/* The widths of tags 0, 3 and 4 are not public, so they take the rest of their loop. */
static const struct syntax_width descriptor_widths[] = {
    {0x0000, 0}, {0x0001, 8}, {0x0002, 16}, {0x0004, 0}, {0x3FFF, 8}, {0x6FFF, 16}, {0x7FFF, 32},
    {0xEFFF, 8}, {0xFFFF, 16}, {0},
};

#define SELF struct syntax_item
#define FAMILY(title, ...) \
    {.name = #title, .size = sizeof(SELF), .fields = FIELDS(__VA_ARGS__), \
     .unknown_name = "unknown_" #title, .widths = title##_widths}

const struct syntax message_family = FAMILY(message,
    ID("message_id", 16),
    UINT(version, 8, DEFAULT(0)),
    LENGTH("length", BY_ID, BODY));

const struct syntax table_family = FAMILY(table,
    ID("table_id", 8),
    UINT(version, 8, DEFAULT(0)),
    LENGTH("length", 16, BODY));

const struct syntax descriptor_family = FAMILY(descriptor,
    ID("descriptor_tag", 16),
    LENGTH("descriptor_length", BY_ID, BODY));
#undef SELF
