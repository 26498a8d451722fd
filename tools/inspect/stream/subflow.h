/* The packets of one packet_id in a flow. */
#ifndef TOOLS_INSPECT_STREAM_SUBFLOW_H
#define TOOLS_INSPECT_STREAM_SUBFLOW_H

#include "receiver/media/joiner.h"
#include "receiver/service/versions.h"
#include "tools/inspect/stream/catalogue.h"
#include "tools/inspect/stream/faults.h"
#include "tools/inspect/stream/media.h"
#include "tools/inspect/stream/ordering.h"

/* What MP tables say of an asset. */
struct seen_listing {
    struct cadence tables;
    struct seen_subflow *announcer; /* where they came */
    struct buffer asset_id;
    uint32_t asset_type;
    bool on_demand;
};

struct seen_subflow {
    TAILQ_ENTRY(seen_subflow) link;
    struct seen_flow *flow;
    uint16_t packet_id;

    struct traffic traffic;
    struct jitter jitter;
    struct ordering ordering;
    uint64_t lost, pauses, repair_packets, scrambled_packets;
    bool has_end; /* an end_of_stream message gave the number after its last packet */
    uint32_t end;
    struct place end_place;
    bool may_restart;

    bool whole_so_far; /* no gap since the last part, so that the next must fit it */
    bool unit_is_open; /* the last part was not the end of its message or data unit */
    struct joiner message;
    struct catalogue catalogue;
    struct versions versions;

    struct seen_listing listing;
    struct seen_media media;
};

/* NULL when memory runs out. */
struct seen_subflow *seen_subflow_new(struct seen_flow *flow, uint16_t packet_id);
void seen_subflow_free(struct seen_subflow *subflow);

void seen_subflow_input(struct seen_subflow *subflow, const mmt_address *source,
                        const struct mmtp_packet *packet, size_t size, struct place place);

/* After its ordering has been finished. */
void seen_subflow_finish(struct seen_subflow *subflow);

#endif
