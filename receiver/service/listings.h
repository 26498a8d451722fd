/* Applies MP tables: which assets there are, where they travel, and what describes them. */
#ifndef RECEIVER_SERVICE_LISTINGS_H
#define RECEIVER_SERVICE_LISTINGS_H

#include "receiver/packets/subflow.h"
#include "signalling/base/tables.h"

/* `item` holds an MP table that came on `origin`. */
void listings_apply(struct received_subflow *origin, const struct syntax_item *item);

void listings_take_timestamps(struct received_subflow *origin, const struct mp_table *table);

#endif
