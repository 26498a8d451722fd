/* Where the crowd looks. Only proven viewers that steer for themselves have a vote. */
#ifndef SENDER_AUDIENCE_CROWD_H
#define SENDER_AUDIENCE_CROWD_H

#include "sender/audience/viewers.h"

struct crowd {
    mmt_time next_count;
    bool has_guide;
    mmt_sphere_region guide;
};

/* With settings.crowd_guides, announces a new guide when the crowd's favourite has moved. */
void crowd_advance(mmt_sender *sender, mmt_time now);

#endif
