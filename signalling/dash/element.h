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

/* An EssentialProperty or SupplementalProperty, whose children are in the scheme's namespace. */
struct element element_add_descriptor(struct element parent, enum dash_scheme_name name);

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
void element_set_qualified(struct element element, const char *name, const char *text);
void element_set_qualified_number(struct element element, const char *name, int64_t number);
void element_set_content(struct element element, const char *text);

/* Lists are built in a buffer, with a space between the words, and then set if they have any. */
PRINTF_LIKE(2, 3) void words_add(struct buffer *words, const char *format, ...);

/* Both free the buffer. */
void element_set_words(struct element element, const char *name, struct buffer *words);
void element_set_qualified_words(struct element element, const char *name, struct buffer *words);

#endif
