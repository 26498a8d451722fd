/* Text from a stream or a user, which may be anything, made fit to show. */
#ifndef COMMON_TEXT_UTF8_H
#define COMMON_TEXT_UTF8_H

#include "common/bytes/buffer.h"

/* How many bytes at the start are valid UTF-8. */
size_t utf8_valid_size(struct bytes text);

/* Valid UTF-8 that XML can carry, with no control character but tab, CR and LF. */
bool utf8_is_plain(struct bytes text);

/* For a JSON string: U+FFFD replaces invalid bytes and the controls that JSON does not escape. */
void utf8_put_repaired(struct buffer *output, struct bytes text);

/* For a terminal: in double quotes, with controls, direction marks and invalid bytes escaped. */
void utf8_put_quoted(struct buffer *output, struct bytes text);

struct quoted_text {
    char text[128];
};

/* The same for a message; a long text is cut short with "...". */
struct quoted_text quote_bytes(struct bytes text);

static inline struct quoted_text quote_text(const char *text)
{
    return quote_bytes(bytes_of_text(text));
}

#endif
