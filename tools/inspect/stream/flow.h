/* The datagrams to one address and port. */
#ifndef TOOLS_INSPECT_STREAM_FLOW_H
#define TOOLS_INSPECT_STREAM_FLOW_H

#include "tools/inspect/stream/service.h"
#include "tools/inspect/stream/subflow.h"
#include "tools/source/survey.h"

enum flow_role {
    FLOW_BROADCAST,
    /* These two mix many viewers, so their numbers are in no sequence. */
    FLOW_FEEDBACK,
    FLOW_REPLIES, /* all that comes from a feedback address, which stands as its destination */
};

struct seen_flow {
    struct inspection *inspection;
    enum flow_role role;
    struct surveyed_flow survey;
    struct seen_flow *named_by; /* the flow whose MP table points here */
    struct traffic traffic;
    unsigned versions; /* a bit for each MMTP version seen */
    bool has_second_sender;

    struct ordering counter; /* by packet_counter */
    uint64_t lost;           /* by the same */
    bool may_restart;        /* its stream has ended */

    TAILQ_HEAD(, seen_subflow) subflows; /* by rising packet_id */
    struct seen_service service;
    struct fault_log faults;
};

#define FOR_EACH_IN_FLOW(flow, each)                                                               \
    for (struct seen_subflow * (each) = TAILQ_FIRST(&(flow)->subflows); (each);                    \
         (each) = TAILQ_NEXT(each, link))

/* NULL when memory runs out. */
struct seen_flow *seen_flow_new(struct inspection *inspection, const mmt_address *address,
                                enum flow_role role);
void seen_flow_free(struct seen_flow *flow);

void seen_flow_input(struct seen_flow *flow, const mmt_address *source, struct bytes datagram,
                     struct place place);

/* Makes the subflow if it is new. NULL past the limit. */
struct seen_subflow *flow_subflow(struct seen_flow *flow, uint16_t packet_id);

/* The flow whose MP table speaks for this one. */
static inline struct seen_flow *main_flow_of(struct seen_flow *flow)
{
    return flow->named_by && !flow->service.tables.count ? flow->named_by : flow;
}

#endif
