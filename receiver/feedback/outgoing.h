/* The feedback packets of one call: a message each, some of them in several copies. */
#ifndef RECEIVER_FEEDBACK_OUTGOING_H
#define RECEIVER_FEEDBACK_OUTGOING_H

#include "common/bytes/buffer.h"
#include "receiver/context.h"

struct outgoing {
    struct receiver_context *context;
    uint32_t sequence_number;
    struct buffer packet;
    struct buffer data;
    size_t count;
    mmt_datagrams runs[8];
};

void outgoing_begin(struct outgoing *outgoing);
void outgoing_add(struct outgoing *outgoing, struct syntax_item message, unsigned copies);

/* Returns the number of runs. */
int outgoing_finish(struct outgoing *outgoing, const mmt_address *destination);

void outgoing_free(struct outgoing *outgoing);

#endif
