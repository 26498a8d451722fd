#include "common/text/decode.h"

#include <errno.h>
#include <iconv.h>

#include "common/error/error.h"
#include "common/text/utf8.h"

/* The encoding that the first bytes prove, or NULL. */
static const char *evident_encoding(struct bytes text)
{
    uint16_t first = text.size >= 2 ? load16(text.data) : 0;
    if (first == 0xFFFE || (first && !(first & 0xFF)))
        return "UTF-16LE";
    if (first == 0xFEFF || (first && !(first >> 8)))
        return "UTF-16BE";
    return first == 0xEFBB && text.size >= 3 && text.data[2] == 0xBF ? "UTF-8" : NULL;
}

/* On MMT_ERR_FORMAT the output holds what came before the fault. */
static int convert(struct bytes text, const char *encoding, struct buffer *output)
{
    buffer_clear(output);
    if (strcmp(encoding, "UTF-8") == 0) {
        size_t valid = utf8_valid_size(text);
        buffer_put(output, text.data, valid);
        return valid == text.size ? MMT_OK : MMT_ERR_FORMAT;
    }
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return MMT_ERR_UNSUPPORTED;
    int status = MMT_OK;
    char *in = (char *)text.data;
    while (text.size && status == MMT_OK) {
        char piece[4096];
        char *out = piece;
        size_t room = sizeof piece;
        if (iconv(converter, &in, &text.size, &out, &room) == (size_t)-1 && errno != E2BIG)
            status = MMT_ERR_FORMAT;
        buffer_put(output, piece, sizeof piece - room);
    }
    iconv_close(converter);
    return status;
}

/* The line on which the first `size` bytes end. */
static size_t line_at(const struct buffer *text, size_t size)
{
    size_t line = 1;
    for (size_t i = 0; i < size; i++)
        line += text->data[i] == '\n';
    return line;
}

static int tidy(struct buffer *text, const char *source, mmt_error *error)
{
    buffer_u8(text, 0);
    if (text->failed)
        return fail_memory(error);
    size_t size = 0;
    size_t mark = strncmp((char *)text->data, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
    for (size_t i = mark; i + 1 < text->size; i++) {
        uint8_t byte = text->data[i];
        if (!byte)
            return fail_with(error, MMT_ERR_FORMAT, "%s:%zu: a zero byte: this is not a text file",
                             source, line_at(text, size));
        if (byte != '\r' || text->data[i + 1] != '\n')
            text->data[size++] = byte == '\r' ? '\n' : byte;
    }
    text->data[size] = 0;
    text->size = size;
    return MMT_OK;
}

int text_decode(struct bytes text, const char *declared, const char *source, struct buffer *output,
                mmt_error *error)
{
    const char *evident = evident_encoding(text);
    const char *first = evident ? evident : declared ? declared : "UTF-8";
    int status = convert(text, first, output);
    if (status == MMT_ERR_UNSUPPORTED)
        return fail_with(error, status, "%s:1: this system does not know the encoding %s", source,
                         quote_text(first).text);
    if (status < 0) {
        size_t line = line_at(output, output->size);
        if (evident || (convert(text, "UTF-8", output) < 0 && convert(text, "GB18030", output) < 0))
            return fail_with(error, status, "%s:%zu: the text is not valid %s%s", source, line,
                             first, evident || declared ? "" : " or GB18030");
    }
    return tidy(output, source, error);
}
