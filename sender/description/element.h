/*
 * Reads the attributes of one element of a service description. The first mistake latches, with its
 * file and line, and later calls give their defaults, so a reader takes everything and checks once.
 */
#ifndef SENDER_DESCRIPTION_ELEMENT_H
#define SENDER_DESCRIPTION_ELEMENT_H

#include <math.h>

#include "common/syntax/xml.h"
#include "mmtcast/immersive.h"

struct loader {
    const struct syntax_codes *codes;
    struct arena *arena;
    mmt_error *error;
    int status;
};

struct element {
    struct loader *loader;
    const xmlNode *node;
    const char *known[24]; /* the attributes that were asked for */
    size_t known_count;
};

/* As a default: the attribute has to be given. */
#define REQUIRED NAN

/* While all is well. */
#define FOR_EACH_CHILD(parent, child)                                                              \
    for (struct element child = element_from((parent)->loader, (parent)->node->children);          \
         (child).node; (child) = element_from((parent)->loader, (child).node->next))

/* The first element from this node on. Its node is NULL at the end, or after a mistake. */
struct element element_from(struct loader *loader, const xmlNode *node);

static inline const char *element_name(const struct element *element)
{
    return (const char *)element->node->name;
}

static inline bool element_is(const struct element *element, const char *name)
{
    return strcmp(element_name(element), name) == 0;
}

PRINTF_LIKE(2, 3) void element_fail(const struct element *element, const char *format, ...);

/* Zeroed memory that lasts as long as the document, or NULL with the failure latched. */
void *element_take(const struct element *element, size_t count, size_t size);

/* A copy as lasting as the document. It frees the buffer. */
struct bytes element_keep(const struct element *element, struct buffer *buffer);

/* The number of children with this name, or with NULL of any. */
size_t element_count(const struct element *element, const char *name);

/* Each refuses attributes that nothing asked for, and text; the second refuses children too. */
void element_finish(const struct element *element);
void element_finish_empty(const struct element *element);

bool attribute_is_given(const struct element *element, const char *name);

/* NULL if it is absent. */
const char *attribute_text(struct element *element, const char *name);

/* The text, split at white space. */
const char **attribute_words(struct element *element, const char *name, size_t *count);

uint32_t attribute_integer(struct element *element, const char *name, uint32_t least, uint32_t most,
                           double otherwise);
uint16_t *attribute_ids(struct element *element, const char *name, size_t *count);
bool attribute_flag(struct element *element, const char *name, bool otherwise);

/* The index of its value among the names, which end with NULL; -1 if it is absent. */
int attribute_choice(struct element *element, const char *name, const char *const *names);

mmt_time attribute_seconds(struct element *element, const char *name, mmt_time otherwise);

/* From 0 to 1. */
double attribute_fraction(struct element *element, const char *name, double otherwise);

/* Three numbers of metres, which have to be given. */
void attribute_point(struct element *element, const char *name, double point[3]);

/* In degrees, or in the wire's units under the standards' names. */
mmt_sphere_region attribute_direction(struct element *element);
mmt_sphere_region attribute_extent(struct element *element, double size);
enum mmt_shape attribute_shape(struct element *element, enum mmt_shape otherwise);
mmt_sphere_region attribute_region(struct element *element, enum mmt_shape shape, double size);

/* The family of a raw message, table or descriptor; NULL for any other element. */
const struct syntax *element_family(const struct element *element);
void element_read_item(const struct element *element, struct syntax_item *item);

#endif
