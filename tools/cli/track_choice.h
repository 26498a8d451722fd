/* --programme and --tracks: what to take from an input. */
#ifndef TOOLS_CLI_TRACK_CHOICE_H
#define TOOLS_CLI_TRACK_CHOICE_H

#include "tools/cli/values.h"

value_parser parse_programme; /* uint32_t */

/* Fills a const char *: a list with commas of ids, `video` and `audio`. */
value_parser parse_track_choice;

/* A NULL list chooses all. */
bool track_is_chosen(const char *list, uint32_t id, uint32_t handler);

/* Warns of each id in the list that is none of those taken from the input. */
void track_choice_warn_of_absent(const char *list, const char *input, const uint32_t *ids,
                                 size_t count);

#endif
