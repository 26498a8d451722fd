/* What a flow's MP tables promise, against what comes. */
#ifndef TOOLS_INSPECT_STREAM_SERVICE_H
#define TOOLS_INSPECT_STREAM_SERVICE_H

#include "common/syntax/syntax.h"
#include "tools/inspect/stream/subflow.h"

/* As long as our receiver waits for an MP table. */
#define LONGEST_TABLE_INTERVAL (1500 * MMT_MILLISECOND)

struct seen_service {
    struct cadence tables; /* complete MP tables, or subset 0 */
    bool ended;            /* since the last of those */
    bool has_group[UINT8_MAX + 1];
    struct buffer references; /* from one message to another, to be resolved at the end */
};

void service_take_signalling(struct seen_subflow *subflow, const struct syntax_item *message,
                             struct place place);

/* The checks that need the whole stream, for any flow. */
void seen_service_finish(struct seen_flow *flow);

/* Whether an MP table of this flow listed the packet_id, in any flow. */
bool service_lists(const struct seen_flow *flow, uint16_t packet_id);

#endif
