/* Tells the user why packets did not open. */
#ifndef TOOLS_SOURCE_REFUSALS_H
#define TOOLS_SOURCE_REFUSALS_H

#include "common/crypto/opener.h"
#include "mmtcast/receiver.h"

struct refusals {
    uint64_t counts[OPEN_RESULT_COUNT];
};

struct refusals refusals_of(const mmt_receiver *receiver);

/* How many packets another key file would have opened. */
uint64_t refusals_for_key(const struct refusals *refusals);

/* For when nothing opened: names the commonest reason as an error, or gives false if none is. */
bool refusals_explain(const struct refusals *refusals, const char *source);

#endif
