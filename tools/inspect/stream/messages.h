/* Reads, checks and files each whole signalling message. */
#ifndef TOOLS_INSPECT_STREAM_MESSAGES_H
#define TOOLS_INSPECT_STREAM_MESSAGES_H

#include "common/syntax/codes.h"
#include "tools/inspect/stream/subflow.h"

/* True if it is well formed and of a kind that we know. */
bool inspect_message(struct seen_subflow *subflow, struct bytes bytes, struct place place);

/* Whether the packet holds a message that only viewers send. */
bool packet_is_feedback(const struct syntax_codes *codes, const struct mmtp_packet *packet);

const char *message_name(const struct syntax_codes *codes, uint16_t message_id);

/* Whether all are zeros. */
bool is_padding(struct bytes bytes);

#endif
