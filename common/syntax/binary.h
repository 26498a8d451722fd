/* Structures to and from their bytes. `codes` may be NULL for one that holds no items. */
#ifndef COMMON_SYNTAX_BINARY_H
#define COMMON_SYNTAX_BINARY_H

#include "common/bytes/buffer.h"
#include "common/bytes/cursor.h"
#include "common/syntax/arena.h"
#include "common/syntax/codes.h"

/*
 * Reads one structure into `value`, which starts zeroed, and moves `input` past it. Its lists are
 * in `arena`; its text and bytes point into the input. An error names the field and its offset.
 *
 * A listed item whose length is sound but whose body is not is kept as bytes, with `fault` set,
 * so that it does not cost its neighbours.
 */
int syntax_read(const struct syntax_codes *codes, const struct syntax *syntax, struct cursor *input,
                struct arena *arena, void *value, mmt_error *error);

/* Appends the structure, or nothing if a value, a count or a length does not fit its field. */
int syntax_write(const struct syntax_codes *codes, const struct syntax *syntax, const void *value,
                 struct buffer *output, mmt_error *error);

#endif
