/*
 * Opens feedback. A viewer's stream is tied to the address that it first came from, so recorded
 * packets that are sent from elsewhere make no new viewers.
 */
#ifndef SENDER_AUDIENCE_GATE_H
#define SENDER_AUDIENCE_GATE_H

#include <sys/queue.h>

#include "common/crypto/opener.h"
#include "common/crypto/sealer.h"
#include "mmtcast/sender.h"

/* One viewer's two streams. */
struct pass {
    struct opener feedback;
    struct sealer replies;
    LIST_ENTRY(pass) in_bucket;
};

struct gate {
    LIST_HEAD(, pass) buckets[4096];
};

/*
 * Makes a datagram into its packet, or counts why not. If there are keys and *pass is NULL, it
 * makes one, for the caller to free.
 */
bool gate_open(mmt_sender *sender, struct pass **pass, struct bytes *datagram);

/* Accepts NULL. */
void pass_free(struct pass *pass);

#endif
