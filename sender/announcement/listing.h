/* The complete MP table, from the assets' boxes, their settings and the service description. */
#ifndef SENDER_ANNOUNCEMENT_LISTING_H
#define SENDER_ANNOUNCEMENT_LISTING_H

#include "mmtcast/sender.h"
#include "sender/description/document.h"
#include "signalling/base/tables.h"

/* It points into its arena, the document and the assets. The arrays are in the sender's order. */
struct listing {
    struct arena arena;
    struct mp_table table;
    mmt_description *descriptions;
    mmt_address *flows; /* where each asset is to go */
};

/* Changes nothing in the sender. Free listing->arena even if this fails. */
int listing_make(struct listing *listing, const mmt_sender *sender,
                 const struct service_document *document, mmt_error *error);

#endif
