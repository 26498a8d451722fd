#include "tools/inspect/stream/inspection.h"

#include <stdlib.h>

#include "common/net/address.h"
#include "common/net/datagrams.h"
#include "signalling/codepoints.h"

enum {
    WORKING_MEMORY = 256 << 20,
    MEMORY_FOR_MESSAGES = 16 << 20,
    MEMORY_FOR_FAULTS = 16 << 20,
};

#define SWEEP_INTERVAL (100 * MMT_MILLISECOND)

struct inspection *inspection_new(const mmt_codepoints *codepoints, const mmt_address *chosen)
{
    struct inspection *inspection = calloc(1, sizeof *inspection);
    if (!inspection)
        return NULL;
    codes_from(&inspection->codes, codepoints);
    ordering_room_init(&inspection->room, WORKING_MEMORY);
    inspection->kept_messages.limit = MEMORY_FOR_MESSAGES;
    inspection->kept_faults.limit = MEMORY_FOR_FAULTS;
    inspection->chosen = *chosen;
    if (address_is_set(chosen) && !inspection_flow(inspection, chosen)) {
        inspection_free(inspection);
        return NULL;
    }
    return inspection;
}

void inspection_free(struct inspection *inspection)
{
    if (!inspection)
        return;
    for (size_t i = 0; i < inspection->flow_count; i++)
        seen_flow_free(inspection->flows[i]);
    ordering_room_free(&inspection->room);
    arena_free(&inspection->arena);
    buffer_free(&inspection->scratch);
    free(inspection);
}

mmt_time inspection_clock(struct inspection *inspection, mmt_time instant)
{
    const struct cadence *packets = &inspection->traffic.packets;
    if (!packets->count)
        inspection->start = time_clamp(instant);
    mmt_time time = time_clamp(time_clamp(instant) - inspection->start + inspection->stepped_back);
    /* A long step back is where two captures were joined. */
    if (packets->last.time - time > MMT_SECOND)
        inspection->stepped_back = time_clamp(inspection->stepped_back + packets->last.time - time);
    return max64(time, packets->last.time);
}

static struct seen_flow *find(const struct inspection *inspection, const mmt_address *address,
                              bool replies)
{
    for (size_t i = 0; i < inspection->flow_count; i++) {
        struct seen_flow *flow = inspection->flows[i];
        if (address_equal(&flow->survey.destination, address) &&
            (flow->role == FLOW_REPLIES) == replies)
            return flow;
    }
    return NULL;
}

static struct seen_flow *add(struct inspection *inspection, const mmt_address *address,
                             enum flow_role role)
{
    struct seen_flow *flow =
        inspection->flow_count < MOST_FLOWS ? seen_flow_new(inspection, address, role) : NULL;
    if (flow)
        inspection->flows[inspection->flow_count++] = flow;
    else
        inspection_over_limit(inspection);
    return flow;
}

struct seen_flow *inspection_flow(struct inspection *inspection, const mmt_address *destination)
{
    struct seen_flow *flow = find(inspection, destination, false);
    return flow ? flow : add(inspection, destination, FLOW_BROADCAST);
}

/* The feedback flow that these datagrams answer, if they do. */
static struct seen_flow *answered(const struct inspection *inspection, const mmt_address *source,
                                  const mmt_address *destination)
{
    struct seen_flow *flow =
        address_is_multicast(destination) ? NULL : find(inspection, source, false);
    return flow && flow->role == FLOW_FEEDBACK ? flow : NULL;
}

/* Replies to all viewers make one flow, however many those are. */
static struct seen_flow *flow_of(struct inspection *inspection, const mmt_datagrams *run,
                                 struct bytes datagram)
{
    struct seen_flow *feedback = answered(inspection, &run->source, &run->destination);
    struct seen_flow *flow =
        find(inspection, feedback ? &run->source : &run->destination, feedback);
    struct mmtp_packet packet;
    if (!flow && inspection->flow_count >= MOST_FLOWS / 2 &&
        !(mmtp_read(&packet, datagram) == MMTP_VALID && mmtp_is_convincing(&packet))) {
        inspection_over_limit(inspection);
        return NULL;
    }
    if (!flow)
        flow = feedback ? add(inspection, &run->source, FLOW_REPLIES)
                        : add(inspection, &run->destination, FLOW_BROADCAST);
    if (flow && feedback)
        flow->named_by = feedback->named_by;
    return flow;
}

static void sweep(struct inspection *inspection, void (*step)(struct ordering *))
{
    for (size_t i = 0; i < inspection->flow_count; i++) {
        step(&inspection->flows[i]->counter);
        FOR_EACH_IN_FLOW (inspection->flows[i], subflow)
            step(&subflow->ordering);
    }
}

void inspection_input(struct inspection *inspection, const mmt_datagrams *datagrams,
                      struct place place)
{
    inspection->room.context.now = inspection->start + place.time;
    if (place.time >= inspection->next_sweep) {
        inspection->next_sweep = place.time + SWEEP_INTERVAL;
        sweep(inspection, ordering_advance);
    }
    struct bytes datagram;
    for (size_t at = 0; next_datagram(datagrams, &at, &datagram);) {
        traffic_add(&inspection->traffic, datagram.size, place);
        struct seen_flow *flow = flow_of(inspection, datagrams, datagram);
        if (!flow)
            continue;
        seen_flow_input(flow, &datagrams->source, datagram, place);
        if (flow_is_mmtp(&flow->survey) && inspection_shows(inspection, flow)) {
            inspection->heard = true;
            inspection->heard_at = place.time;
        }
    }
}

void inspection_finish(struct inspection *inspection)
{
    sweep(inspection, ordering_finish);
    for (size_t i = 0; i < inspection->flow_count; i++) {
        FOR_EACH_IN_FLOW (inspection->flows[i], subflow)
            seen_subflow_finish(subflow);
        seen_service_finish(inspection->flows[i]);
    }
}

bool inspection_shows(const struct inspection *inspection, const struct seen_flow *flow)
{
    const mmt_address *chosen = &inspection->chosen;
    if (!flow->survey.datagrams && (flow->role == FLOW_FEEDBACK || !flow->named_by))
        return false;
    return !address_is_set(chosen) || address_equal(&flow->survey.destination, chosen) ||
           (flow->named_by && address_equal(&flow->named_by->survey.destination, chosen));
}

bool inspection_checks(const struct inspection *inspection, const struct seen_flow *flow)
{
    const struct surveyed_flow *survey = &flow->survey;
    /* Replies that came before the feedback address was known were taken for a broadcast. */
    bool mistaken =
        flow->role == FLOW_BROADCAST && answered(inspection, &survey->source, &survey->destination);
    return inspection_shows(inspection, flow) && flow_is_mmtp(survey) && !mistaken;
}

struct totals inspection_totals(const struct inspection *inspection)
{
    struct totals totals = {0};
    for (size_t i = 0; i < inspection->flow_count; i++) {
        const struct seen_flow *flow = inspection->flows[i];
        if (!inspection_checks(inspection, flow))
            continue;
        totals.unprotected |= flow->faults.counts[FAULT_UNPROTECTED] > 0;
        totals.mmtp_packets += flow->survey.datagrams;
        FOR_EACH_IN_FLOW (flow, subflow)
            totals.packets_lost += subflow->lost;
        for (int kind = 0; kind < FAULT_KIND_COUNT; kind++)
            totals.faults += flow->faults.counts[kind];
    }
    return totals;
}
