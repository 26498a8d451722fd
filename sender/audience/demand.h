/* Which assets the viewers need, and so which of those sent on demand are on air. */
#ifndef SENDER_AUDIENCE_DEMAND_H
#define SENDER_AUDIENCE_DEMAND_H

#include "sender/audience/viewers.h"
#include "signalling/model/scene.h"

struct demand {
    struct scene scene;
    uint64_t generation; /* of the announcer, when the scene was built */
    uint32_t viewers[MMT_MAX_ASSETS];
};

/* Follows what the service announces, if that has changed. */
void demand_refresh(mmt_sender *sender);

void demand_set(mmt_sender *sender, struct viewer *viewer, const struct asset_set *needs);

/* For a viewer that does not list its assets itself. */
void demand_follow_pose(mmt_sender *sender, struct viewer *viewer);

#endif
