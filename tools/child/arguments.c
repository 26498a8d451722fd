#include "tools/child/arguments.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

PRINTF_LIKE(2, 0)
static void put_formatted(struct buffer *text, const char *format, va_list values)
{
    char *word;
    int length = vasprintf(&word, format, values);
    if (length < 0) {
        text->failed = true;
        return;
    }
    buffer_put(text, word, (size_t)length + 1);
    free(word);
}

#define PUT_FORMATTED(text)                                                                        \
    do {                                                                                           \
        va_list values;                                                                            \
        va_start(values, format);                                                                  \
        put_formatted(text, format, values);                                                       \
        va_end(values);                                                                            \
    } while (0)

void arguments_add(struct arguments *arguments, const char *format, ...)
{
    PUT_FORMATTED(&arguments->text);
    arguments->count++;
}

void arguments_append(struct arguments *arguments, const char *format, ...)
{
    if (arguments->text.failed)
        return;
    arguments->text.size--;
    PUT_FORMATTED(&arguments->text);
}

void arguments_add_words(struct arguments *arguments, const char *format, ...)
{
    struct buffer *text = &arguments->text;
    size_t at = text->size;
    PUT_FORMATTED(text);
    for (; at < text->size; at++) {
        if (text->data[at] == ' ')
            text->data[at] = 0;
        arguments->count += text->data[at] == 0;
    }
}

char **arguments_vector(const struct arguments *arguments)
{
    char **vector = arguments->text.failed ? NULL : calloc(arguments->count + 1, sizeof *vector);
    char *word = (char *)arguments->text.data;
    for (size_t i = 0; vector && i < arguments->count; i++, word += strlen(word) + 1)
        vector[i] = word;
    return vector;
}

void arguments_free(struct arguments *arguments)
{
    buffer_free(&arguments->text);
    arguments->count = 0;
}
