/* Settings structs begin with their size, so that they can grow without breaking old callers. */
#ifndef COMMON_API_SETTINGS_H
#define COMMON_API_SETTINGS_H

#include "mmtcast/core.h"

/* Gives a caller as much of the defaults as its struct holds, and sets that struct's size. */
void settings_give(void *theirs, size_t their_size, const void *defaults, size_t our_size);

/* Lays a caller's struct over `ours`, which holds the defaults. */
int settings_take(void *ours, size_t our_size, const void *theirs, mmt_error *error);

/* What is wrong with the three addresses that either end is given, or NULL. Each may be none. */
const char *objection_to_addresses(const mmt_address *flow, const mmt_address *source,
                                   const mmt_address *feedback);

#endif
