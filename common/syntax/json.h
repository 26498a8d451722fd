/* Structures as JSON. docs/signalling.md gives the form. */
#ifndef COMMON_SYNTAX_JSON_H
#define COMMON_SYNTAX_JSON_H

#include <json.h>

#include "common/syntax/codes.h"

/* A new object, for the caller to release with json_object_put; NULL when memory runs out. */
json_object *syntax_to_json(const struct syntax_codes *codes, const struct syntax *syntax,
                            const void *value);

#endif
