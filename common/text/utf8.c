#include "common/text/utf8.h"

#include <stdio.h>

#define INVALID UINT32_MAX

struct character {
    uint32_t code; /* INVALID for one byte that starts no character */
    size_t size;
};

static struct character character_at(struct bytes text, size_t at)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const struct character invalid = {INVALID, 1};
    uint8_t lead = text.data[at];
    if (lead < 0x80)
        return (struct character){lead, 1};
    size_t size = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
    if (lead < 0xC0 || lead > 0xF4 || size > text.size - at)
        return invalid;
    uint32_t code = lead & 0x7FU >> size;
    for (size_t i = 1; i < size; i++) {
        if ((text.data[at + i] & 0xC0) != 0x80)
            return invalid;
        code = code << 6 | (text.data[at + i] & 0x3F);
    }
    if (code < least[size] || code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF))
        return invalid;
    return (struct character){code, size};
}

/* Invalid, or a control that JSON would pass to a terminal as it is. */
static bool is_unfit(uint32_t code)
{
    return code == INVALID || (code >= 0x7F && code <= 0x9F);
}

/* Line separators, and the marks that reorder what follows them. */
static bool disturbs_layout(uint32_t code)
{
    return code == 0x61C || code == 0x200E || code == 0x200F ||
           (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
}

size_t utf8_valid_size(struct bytes text)
{
    size_t at = 0;
    while (at < text.size) {
        struct character character = character_at(text, at);
        if (character.code == INVALID)
            break;
        at += character.size;
    }
    return at;
}

bool utf8_is_plain(struct bytes text)
{
    for (size_t at = 0; at < text.size;) {
        struct character character = character_at(text, at);
        uint32_t code = character.code;
        if (is_unfit(code) || code == 0xFFFE || code == 0xFFFF ||
            (code < ' ' && code != '\t' && code != '\r' && code != '\n'))
            return false;
        at += character.size;
    }
    return true;
}

void utf8_put_repaired(struct buffer *output, struct bytes text)
{
    for (size_t at = 0; at < text.size;) {
        struct character character = character_at(text, at);
        if (is_unfit(character.code))
            buffer_put(output, "\xEF\xBF\xBD", 3);
        else
            buffer_put(output, text.data + at, character.size);
        at += character.size;
    }
}

struct escaped {
    char text[16];
};

/* Moves past one character and gives it as it stands between quotes. */
static struct escaped escape_next(struct bytes text, size_t *at)
{
    struct escaped escaped = {""};
    struct character character = character_at(text, *at);
    uint32_t code = character.code;
    if (code == INVALID || code < ' ' || code == 0x7F)
        snprintf(escaped.text, sizeof escaped.text, "\\x%02x", text.data[*at]);
    else if (is_unfit(code) || disturbs_layout(code))
        snprintf(escaped.text, sizeof escaped.text, "\\u%04x", (unsigned)code);
    else if (code == '"' || code == '\\')
        snprintf(escaped.text, sizeof escaped.text, "\\%c", (char)code);
    else
        memcpy(escaped.text, text.data + *at, character.size);
    *at += character.size;
    return escaped;
}

void utf8_put_quoted(struct buffer *output, struct bytes text)
{
    buffer_u8(output, '"');
    for (size_t at = 0; at < text.size;) {
        struct escaped escaped = escape_next(text, &at);
        buffer_put(output, escaped.text, strlen(escaped.text));
    }
    buffer_u8(output, '"');
}

struct quoted_text quote_bytes(struct bytes text)
{
    struct quoted_text quoted = {"\""};
    char *end = quoted.text + 1;
    size_t at = 0;
    while (at < text.size && end < quoted.text + sizeof quoted.text - 2 * sizeof(struct escaped)) {
        struct escaped escaped = escape_next(text, &at);
        end = stpcpy(end, escaped.text);
    }
    stpcpy(end, at < text.size ? "...\"" : "\"");
    return quoted;
}
