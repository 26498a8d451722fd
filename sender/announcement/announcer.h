/* What the service says of itself on packet_id 0, and what that means for each asset. */
#ifndef SENDER_ANNOUNCEMENT_ANNOUNCER_H
#define SENDER_ANNOUNCEMENT_ANNOUNCER_H

#include "sender/announcement/groups.h"
#include "sender/announcement/guides.h"
#include "sender/announcement/raw.h"
#include "sender/cues/cues.h"
#include "signalling/base/tables.h"

struct announcer {
    /* For the rest of the sender to read. What they point to lasts until `generation` changes. */
    struct mp_table table;                    /* its assets are in the order of the sender's */
    const mmt_description *descriptions;      /* one for each of them */
    const struct asset_group_message *groups; /* NULL if there are none */
    const mmt_roi *guide;                     /* in force, or NULL */
    uint64_t generation;                      /* grows with any change */

    struct buffer full_round; /* the carousel's last round that had everything */

    struct service_document document;
    struct arena arena; /* of the table */
    struct repeated own_table;
    struct raw_messages raw;
    struct groups_on_air groups_on_air;
    struct guides_on_air guides_on_air;
    struct cues cues;
    mmt_time table_held_until; /* cues do not change it again before then */
    mmt_time next_repeat;      /* of everything; what changes in between is sent alone */
};

/* Builds the table, and gives the selectable assets their flows. A failure changes nothing. */
int announcer_prepare(mmt_sender *sender, mmt_error *error);

/* For a prepared sender that stays off air: what it would say at first. NULL after a failure. */
const struct announcer *announcer_preview(mmt_sender *sender, mmt_error *error);

/* Whether there is something to say, once the carousel is free. */
bool announcer_is_due(const mmt_sender *sender, mmt_time now);

/* Begins a round of the carousel with what is due, and sets the time of the next. */
int announcer_begin_round(mmt_sender *sender, mmt_time now, mmt_error *error);

/*
 * Announces a guide at once; it is copied. Its times are presentation times, and a start that has
 * passed means now. It holds until its end, or the start of the next of either kind. NULL ends it.
 */
void announcer_set_live_guide(mmt_sender *sender, const mmt_roi *guide);

void announcer_free(struct announcer *announcer);

#endif
