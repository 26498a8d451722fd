/* Structures to and from JSON. docs/signalling.md gives the form. */
#ifndef COMMON_SYNTAX_JSON_H
#define COMMON_SYNTAX_JSON_H

#include <json.h>

#include "common/syntax/arena.h"
#include "common/syntax/codes.h"

/* A new object, for the caller to release with json_object_put; NULL when memory runs out. */
json_object *syntax_to_json(const struct syntax_codes *codes, const struct syntax *syntax,
                            const void *value);

/* Fills a zeroed `value`, which then points only into `arena`. An error names the field. */
int syntax_from_json(const struct syntax_codes *codes, const struct syntax *syntax,
                     json_object *object, struct arena *arena, void *value, mmt_error *error);

#endif
