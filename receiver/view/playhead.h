/* The sender's clock as seen from here, which says what is being presented now. */
#ifndef RECEIVER_VIEW_PLAYHEAD_H
#define RECEIVER_VIEW_PLAYHEAD_H

#include "mmtcast/core.h"

/* Zeroed, it knows nothing. */
struct playhead {
    uint32_t timestamp; /* of the latest packet that came straight from the sender */
    mmt_time arrival;
    mmt_time first_heard; /* by the sender's clock, if that is within hours of ours */
    bool known;
    mmt_time offset; /* from our clock to the sender's */
};

void playhead_note_packet(struct playhead *playhead, uint32_t timestamp, mmt_time now);

/* An MPU that is to be presented at this time has begun to arrive. */
void playhead_note_mpu(struct playhead *playhead, mmt_time presentation_time, mmt_time now);

static inline mmt_time playhead_at(const struct playhead *playhead, mmt_time now)
{
    return playhead->known ? now + playhead->offset : 0;
}

#endif
