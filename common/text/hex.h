/* Bytes as pairs of hexadecimal digits. */
#ifndef COMMON_TEXT_HEX_H
#define COMMON_TEXT_HEX_H

#include "common/bytes/buffer.h"

void hex_put(struct buffer *output, struct bytes bytes);

/* White space may stand between pairs. `output` has room for half the size of the text. */
bool hex_parse(struct bytes text, uint8_t *output, size_t *size);

#endif
