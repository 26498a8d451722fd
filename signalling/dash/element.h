/* Building the elements of a manifest. When memory runs out, `failed` latches and calls do nothing.
 */
#ifndef SIGNALLING_DASH_ELEMENT_H
#define SIGNALLING_DASH_ELEMENT_H

#include <libxml/tree.h>

#include "common/bytes/buffer.h"
#include "common/error/error.h"
#include "signalling/dash/schemes.h"

struct element {
    xmlNode *node;
    xmlNs *space; /* of its children and its qualified attributes */
    bool *failed;
};

struct element element_add(struct element parent, const char *name);

/* A descriptor, whose children are in the scheme's namespace. */
struct element element_add_descriptor(struct element parent, enum dash_scheme_name name);

/* The same, for a scheme that may be of either kind. */
struct element element_add_property(struct element parent, enum dash_scheme_name name,
                                    enum dash_property kind);

/* One of DASH's own descriptor elements. */
struct element element_add_labelled(struct element parent, const char *name, const char *scheme,
                                    const char *value);

/* Declares the namespace on the root, once, and makes it that of the element's children. */
struct element element_use_namespace(struct element element, const char *prefix, const char *uri);

/* The formatted text is at most 255 bytes. */
PRINTF_LIKE(3, 4)
void element_set(struct element element, const char *name, const char *format, ...);
void element_set_number(struct element element, const char *name, int64_t number);
void element_set_flag(struct element element, const char *name, bool flag);
void element_set_duration(struct element element, const char *name, mmt_time time);

/* What is not finite becomes 0. */
void element_set_real(struct element element, const char *name, double number);

/* Sets PREFIXx, PREFIXy and PREFIXz. */
void element_set_axes(struct element element, const char *prefix, int64_t x, int64_t y, int64_t z);

/* Text from a box or the stream. It is left out if it is empty, or if XML cannot carry it. */
void element_set_text(struct element element, const char *name, struct bytes text);

void element_set_qualified(struct element element, const char *name, const char *text);
void element_set_qualified_number(struct element element, const char *name, int64_t number);
void element_set_content(struct element element, const char *text);
void element_set_content_number(struct element element, int64_t number);

/* Lists are built in a buffer, with a space between the words, and then set if they have any. */
PRINTF_LIKE(2, 3) void words_add(struct buffer *words, const char *format, ...);
void words_add_numbers(struct buffer *words, const uint16_t *numbers, size_t count);

/* Both free the buffer. */
void element_set_words(struct element element, const char *name, struct buffer *words);
void element_set_qualified_words(struct element element, const char *name, struct buffer *words);

#endif
