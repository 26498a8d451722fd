/* Tells the user of announced assets that the output lacks. */
#ifndef TOOLS_RECV_ABSENCE_H
#define TOOLS_RECV_ABSENCE_H

#include "tools/cli/console.h"
#include "tools/source/reception.h"

/* Zeroed, it has seen nothing. */
struct absence {
    mmt_time waited[MMT_MAX_ASSETS]; /* for its track, while the service was on the air */
    bool overdue[MMT_MAX_ASSETS];
    mmt_time counted_until;
    bool said_on_demand;
    struct throttle throttle;
};

/* Warns once of each asset that is wanted and does not come. Call it at every tick. */
void absence_watch(struct absence *absence, const struct reception *reception);

/* Whether any of those has still not come, other than one on demand that we could not ask for. */
bool absence_is_loss(const struct absence *absence, const struct reception *reception);

#endif
