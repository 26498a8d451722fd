/* The turning points of a reception: signal, all tracks known, a restart, the end of the stream. */
#ifndef RECEIVER_LIFECYCLE_H
#define RECEIVER_LIFECYCLE_H

#include "receiver/packets/subflow.h"
#include "signalling/private/session.h"

struct lifecycle {
    bool has_signal;
    mmt_time first_media; /* 0 until then */
    bool ready;
    uint32_t run;
    bool on_air;      /* media has come since the last end of stream */
    mmt_time end_due; /* when the notice takes effect, or MMT_NEVER */
    bool may_return;
};

void lifecycle_note_media(mmt_receiver *receiver, bool may_be_track);
void lifecycle_note_restart(struct received_subflow *subflow, const mmt_address *source);
void lifecycle_note_end(mmt_receiver *receiver, const struct end_of_stream *notice);

/* How long its track is worth waiting for; 0 if none is awaited. */
mmt_time lifecycle_patience(const struct received_subflow *subflow);

void lifecycle_check_ready(mmt_receiver *receiver);

/* Acts on the end-of-stream notice, if there is one and packets have had until `now` to come. */
void lifecycle_advance(mmt_receiver *receiver, mmt_time now);

#endif
