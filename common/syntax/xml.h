/* Structures to and from XML. docs/signalling.md gives the form. */
#ifndef COMMON_SYNTAX_XML_H
#define COMMON_SYNTAX_XML_H

#include "common/syntax/arena.h"
#include "common/syntax/codes.h"
#include "common/text/xml_file.h"

/* Appends one element in UTF-8 and a newline, indented as if `depth` elements enclosed it. */
int syntax_to_xml(const struct syntax_codes *codes, const struct syntax *syntax, const void *value,
                  unsigned depth, struct buffer *output, mmt_error *error);

/*
 * Fills a zeroed `value`, which then points only into `arena`, from an element of a document that
 * xml_file.h made. For an item, syntax_family_named gives `syntax` from the element's name. An
 * error gives the file, the line, the field and what was expected.
 */
int syntax_from_xml(const struct syntax_codes *codes, const struct syntax *syntax,
                    const xmlNode *element, struct arena *arena, void *value, mmt_error *error);

/*
 * Appends an XML Schema, with no namespace, that has an element for each registered structure and
 * a group for each family. It checks names and types; conditions are left to syntax_from_xml.
 */
int syntax_xml_schema(const struct syntax_codes *codes, struct buffer *output, mmt_error *error);

#endif
