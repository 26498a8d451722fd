/* Measures and checks the datagrams of any number of flows. It does no I/O and reads no clock. */
#ifndef TOOLS_INSPECT_STREAM_INSPECTION_H
#define TOOLS_INSPECT_STREAM_INSPECTION_H

#include "common/syntax/arena.h"
#include "mmtcast/immersive.h"
#include "tools/inspect/stream/flow.h"

enum {
    MOST_FLOWS = 2048,    /* of which those that do not look like MMTP may take half */
    MOST_SUBFLOWS = 1024, /* in all flows */
};

struct inspection {
    struct syntax_codes codes;
    mmt_address chosen; /* if set, only this flow and those of its service count */

    struct seen_flow *flows[MOST_FLOWS];
    size_t flow_count;
    size_t subflow_count;
    struct traffic traffic;
    mmt_time start;    /* UTC of the first datagram */
    mmt_time heard_at; /* the last MMTP packet, like all times below from the start */
    bool heard;
    bool in_the_clear; /* keys were given, and yet the datagram in hand was not sealed */
    bool ended;        /* an end_of_stream message has come */

    struct ordering_room room;
    struct budget kept_messages, kept_faults;
    struct arena arena; /* of the message in hand */
    struct buffer scratch;
    mmt_time stepped_back;
    mmt_time next_sweep;
};

/* NULL when memory runs out. */
struct inspection *inspection_new(const mmt_codepoints *codepoints, const mmt_address *chosen);

/* Accepts NULL. */
void inspection_free(struct inspection *inspection);

/* The time from the start of a datagram that came at this instant, which may step back. */
mmt_time inspection_clock(struct inspection *inspection, mmt_time instant);

/* Every datagram enters here. */
void inspection_input(struct inspection *inspection, const mmt_datagrams *datagrams,
                      struct place place);

/* Stops waiting for packets, and makes the checks that need the whole stream. */
void inspection_finish(struct inspection *inspection);

/* Makes the flow if it is new. NULL past the limit. */
struct seen_flow *inspection_flow(struct inspection *inspection, const mmt_address *destination);

/* Whether the flow is among those asked for, and whether its faults count too. */
bool inspection_shows(const struct inspection *inspection, const struct seen_flow *flow);
bool inspection_checks(const struct inspection *inspection, const struct seen_flow *flow);

struct totals {
    uint64_t mmtp_packets, packets_lost, faults;
    bool unprotected;
};

struct totals inspection_totals(const struct inspection *inspection);

/* Counts something that a limit kept from being looked at. */
static inline void inspection_over_limit(struct inspection *inspection)
{
    inspection->room.context.count.dropped_over_limit++;
}

#endif
