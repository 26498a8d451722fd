/* Checks that the assets, groups and cameras that signalling names exist. */
#ifndef TOOLS_INSPECT_STREAM_REFERENCES_H
#define TOOLS_INSPECT_STREAM_REFERENCES_H

#include "tools/inspect/stream/flow.h"

/* Settles the references within a message, and keeps those that lead to other messages. */
void check_references(struct seen_subflow *subflow, const struct syntax_item *message,
                      struct place place);

/* Settles those, once all messages are in. */
void resolve_references(struct seen_flow *flow);

#endif
