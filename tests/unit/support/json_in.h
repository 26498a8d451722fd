/* Reads back the JSON form of a structure, which shows that the form loses nothing. */
#ifndef TESTS_UNIT_SUPPORT_JSON_IN_H
#define TESTS_UNIT_SUPPORT_JSON_IN_H

#include "common/syntax/arena.h"
#include "common/syntax/json.h"

/* Fills a zeroed `value`, which then points only into `arena`. An error names the field. */
int syntax_from_json(const struct syntax_codes *codes, const struct syntax *syntax,
                     json_object *object, struct arena *arena, void *value, mmt_error *error);

#endif
