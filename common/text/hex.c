#include "common/text/hex.h"

static const char digits[] = "0123456789abcdef";

void hex_put(struct buffer *output, struct bytes bytes)
{
    char *at = buffer_extend(output, bytes.size * 2);
    for (size_t i = 0; at && i < bytes.size; i++) {
        *at++ = digits[bytes.data[i] >> 4];
        *at++ = digits[bytes.data[i] & 15];
    }
}

static int digit_value(uint8_t character)
{
    if (character >= 'A' && character <= 'F')
        return character - 'A' + 10;
    if (character >= 'a' && character <= 'f')
        return character - 'a' + 10;
    return character >= '0' && character <= '9' ? character - '0' : -1;
}

bool hex_parse(struct bytes text, uint8_t *output, size_t *size)
{
    *size = 0;
    for (size_t i = 0; i < text.size; i++) {
        if (text.data[i] && strchr(" \t\r\n", text.data[i]))
            continue;
        int high = digit_value(text.data[i]);
        int low = ++i < text.size ? digit_value(text.data[i]) : -1;
        if (high < 0 || low < 0)
            return false;
        output[(*size)++] = (uint8_t)(high << 4 | low);
    }
    return true;
}
