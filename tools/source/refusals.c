#include "tools/source/refusals.h"

#include "tools/cli/console.h"

struct refusals refusals_of(const mmt_receiver *receiver)
{
#define X(refusal, counter, text) [refusal] = #counter,
    static const char *const names[OPEN_RESULT_COUNT] = {OPEN_REFUSALS(X)};
#undef X
    struct refusals refusals = {{0}};
    mmt_counter counter;
    for (size_t i = 0; mmt_receiver_counter(receiver, i, &counter); i++)
        for (size_t result = OPENED + 1; result < OPEN_NO_MEMORY; result++)
            if (strcmp(counter.name, names[result]) == 0)
                refusals.counts[result] = counter.value;
    return refusals;
}

uint64_t refusals_for_key(const struct refusals *refusals)
{
    return refusals->counts[OPEN_UNKNOWN_KEY] + refusals->counts[OPEN_WRONG_KEY];
}

bool refusals_explain(const struct refusals *refusals, const char *source)
{
    const uint64_t *counts = refusals->counts;
    enum open_result reason = OPEN_MISSING_KEY;
    for (enum open_result other = OPENED + 1; other < OPEN_RESULT_COUNT; other++)
        if (counts[other] > counts[reason] && other != OPEN_UNPROTECTED)
            reason = other;
    /* Any other traffic in a capture counts as unprotected, so that comes last. */
    reason = counts[reason] ? reason : OPEN_UNPROTECTED;
    if (counts[reason])
        say_error("%s: %s%s", source, open_result_text(reason),
                  reason == OPEN_MISSING_KEY ? "; give --key FILE" : "");
    return counts[reason];
}
