/* Text files as editors really save them. */
#ifndef COMMON_TEXT_DECODE_H
#define COMMON_TEXT_DECODE_H

#include "common/bytes/buffer.h"
#include "mmtcast/core.h"

/*
 * Fills the empty `output` with the text as UTF-8: no byte-order mark, LF line ends, and a zero
 * byte after its size. A byte-order mark or the zeros of UTF-16 settle the encoding; else it is
 * the first that fits of `declared` (which may be NULL), UTF-8 and GB18030. Errors start with
 * `source` and the line.
 */
int text_decode(struct bytes text, const char *declared, const char *source, struct buffer *output,
                mmt_error *error);

#endif
