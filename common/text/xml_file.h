/* XML documents, loaded safely. Free one with xmlFreeDoc. */
#ifndef COMMON_TEXT_XML_FILE_H
#define COMMON_TEXT_XML_FILE_H

#include <libxml/tree.h>

#include "common/bytes/buffer.h"
#include "common/error/error.h"

#define XML_FILE_MAX_SIZE       (64u << 20)
#define XML_FILE_MAX_DEPTH      32
#define XML_FILE_MAX_ATTRIBUTES 256     /* of one element */
#define XML_FILE_MAX_MARKUP     2000000 /* tags and attributes in all */

/*
 * Takes any encoding that text_decode does. A DOCTYPE is refused, so there are no entities to
 * fetch or expand. Errors start with the file and the line.
 */
int xml_load(const char *path, xmlDoc **document, mmt_error *error);
int xml_parse(struct bytes text, const char *source, xmlDoc **document, mmt_error *error);

/* Where an element of such a document starts. */
const char *xml_source(const xmlNode *element);
long xml_line(const xmlNode *element);

#define xml_fail(error, element, ...)                                                              \
    (error_set(error, MMT_ERR_FORMAT, __VA_ARGS__),                                                \
     fail_within(error, MMT_ERR_FORMAT, "%s:%ld", xml_source(element), xml_line(element)))

/* A UTF-8 document with an empty root element, or NULL. */
xmlDoc *xml_new_document(const char *root_name);

/* Appends an element and a newline, indented as if `depth` elements enclosed it. */
int xml_put_element(xmlNode *element, unsigned depth, struct buffer *output, mmt_error *error);

#endif
