/* What the service says of itself: the complete MP table, and what that means for each asset. */
#ifndef SENDER_ANNOUNCER_H
#define SENDER_ANNOUNCER_H

#include "common/syntax/arena.h"
#include "sender/carousel.h"
#include "signalling/base/tables.h"

struct announcer {
    struct arena arena;
    struct mp_table table; /* its assets are in the order of the sender's */
    uint8_t version;
    const mmt_description *descriptions;      /* one for each of them */
    const struct asset_group_message *groups; /* NULL if there are none */
    uint64_t generation;                      /* grows with any change */
};

/* Builds the table from the assets. On failure what was announced before still holds. */
int announcer_prepare(mmt_sender *sender, mmt_error *error);

/* Puts the messages of one round in the carousel. */
int announcer_write_round(mmt_sender *sender, mmt_error *error);

void announcer_free(struct announcer *announcer);

#endif
