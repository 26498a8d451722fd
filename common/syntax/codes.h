/* Which structure each code point stands for: a fixed registry, and the values now in force. */
#ifndef COMMON_SYNTAX_CODES_H
#define COMMON_SYNTAX_CODES_H

#include "common/syntax/syntax.h"
#include "mmtcast/core.h"

struct syntax_row {
    const struct syntax *family;
    const struct syntax *syntax;
    uint32_t id;
    unsigned length_bits;
    uint32_t first, last; /* if last is not 0 it has all these code points, and they are fixed */
    bool takes_inner_id;  /* the body is one item, and by default they share a code point */

    /* In place of `id`: four-character codes, as "avc1 avc3". The first is the default. */
    const char *types;
    /* Among rows with one type, the first that has no test or that recognises the body is read. */
    bool (*recognises)(struct bytes body);
};

#define SYNTAX_MAX_ROWS 256

/* A plain value, which may be copied. */
struct syntax_codes {
    const struct syntax_row *rows;
    size_t count;
    uint32_t ids[SYNTAX_MAX_ROWS];
};

/* `rows` is static and holds at most SYNTAX_MAX_ROWS. */
void syntax_codes_init(struct syntax_codes *codes, const struct syntax_row *rows, size_t count);

/* Each gives NULL if there is no such row. Names are compared without case. */
const struct syntax_row *syntax_row_by_id(const struct syntax_codes *codes,
                                          const struct syntax *family, uint32_t id);
const struct syntax_row *syntax_row_by_name(const struct syntax_codes *codes, const char *name);
const struct syntax_row *syntax_row_of(const struct syntax_codes *codes,
                                       const struct syntax *syntax);

/* The same as syntax_row_by_id, for an item with this body. */
const struct syntax_row *syntax_row_for(const struct syntax_codes *codes,
                                        const struct syntax *family, uint32_t id,
                                        struct bytes body);

bool syntax_row_has_id(const struct syntax_codes *codes, const struct syntax_row *row, uint32_t id);

/* Whether a code is in a list such as "avc1 avc3". */
bool fourcc_is_one_of(uint32_t code, const char *list);

/* The family that has a member of exactly this name, its unknown one included, or NULL. */
const struct syntax *syntax_family_named(const struct syntax_codes *codes, const char *name);

static inline uint32_t syntax_row_id(const struct syntax_codes *codes, const struct syntax_row *row)
{
    return row->types ? load32((const uint8_t *)row->types) : codes->ids[row - codes->rows];
}

/* The code point that an item is written with. */
uint32_t syntax_item_id(const struct syntax_codes *codes, const struct syntax_item *item);

/* The width of the length field: the structure's own if it is known, else its range's. */
unsigned syntax_length_bits(const struct syntax_codes *codes, const struct syntax *family,
                            uint32_t id);

/*
 * Overrides code points from lines of `name = value`, where # starts a comment. The text is in any
 * encoding that text_decode knows, and `source` names it in errors. Failure changes nothing.
 */
int syntax_codes_override(struct syntax_codes *codes, struct bytes text, const char *source,
                          mmt_error *error);
int syntax_codes_load(struct syntax_codes *codes, const char *path, mmt_error *error);

#endif
