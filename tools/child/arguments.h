/* The words of a command line. No shell ever sees them. Zeroed, the list is empty. */
#ifndef TOOLS_CHILD_ARGUMENTS_H
#define TOOLS_CHILD_ARGUMENTS_H

#include "common/bytes/buffer.h"
#include "common/error/error.h"

struct arguments {
    struct buffer text; /* each word ends with a zero; a failed allocation latches here */
    size_t count;
};

/* Adds one word, whatever is in it. */
PRINTF_LIKE(2, 3) void arguments_add(struct arguments *arguments, const char *format, ...);

/* Makes the last word longer. */
PRINTF_LIKE(2, 3) void arguments_append(struct arguments *arguments, const char *format, ...);

/* Adds several, split at spaces. Only for our own text, never for a name that was given to us. */
PRINTF_LIKE(2, 3) void arguments_add_words(struct arguments *arguments, const char *format, ...);

/* As exec wants them, or NULL when memory has run out. The caller frees the array alone. */
char **arguments_vector(const struct arguments *arguments);

void arguments_free(struct arguments *arguments);

#endif
