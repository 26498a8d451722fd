#include "sender/audience/gate.h"

#include <stdlib.h>

#include "sender/core.h"

static enum open_result admit(mmt_sender *sender, struct pass **made,
                              const struct seal_header *header, struct bytes *datagram)
{
    const struct stream_name *name = &header->name;
    size_t bucket = name->path % COUNT_OF(sender->gate.buckets);
    struct pass *pass;
    LIST_FOREACH(pass, &sender->gate.buckets[bucket], in_bucket)
    if (pass->feedback.path == name->path &&
        pass->feedback.current.name.run_start == name->run_start)
        return OPEN_OTHER_PATH;

    struct opener opener;
    opener_init(&opener, SEAL_FEEDBACK, name->path);
    enum open_result result = opener_open(&opener, &sender->protection.ring, header, datagram);
    if (result != OPENED)
        return result;
    pass = *made = malloc(sizeof *pass);
    if (!pass) {
        opener_free(&opener);
        return OPEN_NO_MEMORY;
    }
    pass->feedback = opener;
    sealer_init(&pass->replies, SEAL_REPLY, name->path, sender->protection.run_start);
    LIST_INSERT_HEAD(&sender->gate.buckets[bucket], pass, in_bucket);
    return OPENED;
}

bool gate_open(mmt_sender *sender, struct pass **pass, struct bytes *datagram)
{
    struct keyring *ring = &sender->protection.ring;
    struct seal_header header;
    enum open_result result = ring->count ? OPEN_UNPROTECTED : OPENED;
    if (seal_header_read(&header, *datagram))
        result = *pass ? opener_open(&(*pass)->feedback, ring, &header, datagram)
                       : admit(sender, pass, &header, datagram);
#define X(refusal, counter, text) sender->count.counter += result == (refusal);
    OPEN_REFUSALS(X)
#undef X
    return result == OPENED;
}

void pass_free(struct pass *pass)
{
    if (!pass)
        return;
    LIST_REMOVE(pass, in_bucket);
    opener_free(&pass->feedback);
    sealer_free(&pass->replies);
    free(pass);
}
