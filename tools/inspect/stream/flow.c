#include "tools/inspect/stream/flow.h"

#include <inttypes.h>
#include <stdlib.h>

#include "common/net/address.h"
#include "tools/inspect/stream/inspection.h"
#include "tools/inspect/stream/messages.h"

enum {
    TRIAL_DATAGRAMS = 16
};

static void on_counted(void *opaque, const struct mmtp_packet *packet, struct step step)
{
    struct seen_flow *flow = opaque;
    flow->lost += step.missing;
    if (step.missing)
        flow_fault(flow, FAULT_PACKET_COUNTER, step.place,
                   "%" PRIu32 " packet%s missing before packet_counter %" PRIu32, step.missing,
                   plural(step.missing), packet->sequence_number);
    if (step.restarted && !flow->may_restart)
        flow_fault(flow, FAULT_PACKET_COUNTER, step.place,
                   "packet_counter starts again at %" PRIu32 "; expected %" PRIu32,
                   packet->sequence_number, step.expected);
    flow->may_restart &= !step.restarted;
}

struct seen_flow *seen_flow_new(struct inspection *inspection, const mmt_address *address,
                                enum flow_role role)
{
    struct seen_flow *flow = calloc(1, sizeof *flow);
    if (!flow)
        return NULL;
    flow->inspection = inspection;
    flow->role = role;
    flow->survey.destination = *address;
    flow->faults.kept.budget = &inspection->kept_faults;
    flow->service.references.budget = &inspection->room.context.budget;
    TAILQ_INIT(&flow->subflows);
    ordering_init(&flow->counter, &inspection->room, on_counted, flow);
    return flow;
}

void seen_flow_free(struct seen_flow *flow)
{
    for (struct seen_subflow *subflow = TAILQ_FIRST(&flow->subflows), *next; subflow;
         subflow = next) {
        next = TAILQ_NEXT(subflow, link);
        seen_subflow_free(subflow);
    }
    ordering_free(&flow->counter);
    buffer_free(&flow->service.references);
    buffer_free(&flow->faults.kept);
    free(flow);
}

struct seen_subflow *flow_subflow(struct seen_flow *flow, uint16_t packet_id)
{
    struct seen_subflow *after = TAILQ_FIRST(&flow->subflows);
    while (after && after->packet_id < packet_id)
        after = TAILQ_NEXT(after, link);
    if (after && after->packet_id == packet_id)
        return after;

    struct inspection *inspection = flow->inspection;
    struct seen_subflow *subflow =
        inspection->subflow_count < MOST_SUBFLOWS ? seen_subflow_new(flow, packet_id) : NULL;
    if (!subflow) {
        inspection_over_limit(inspection);
        return NULL;
    }
    inspection->subflow_count++;
    if (after)
        TAILQ_INSERT_BEFORE(after, subflow, link);
    else
        TAILQ_INSERT_TAIL(&flow->subflows, subflow, link);
    return subflow;
}

static void note_bad_header(struct seen_flow *flow, enum mmtp_verdict verdict,
                            struct bytes datagram, struct place place)
{
    if (verdict == MMTP_TRUNCATED)
        flow_fault(flow, FAULT_HEADER, place, "a datagram of %zu byte%s ends within its header",
                   datagram.size, plural(datagram.size));
    else if (verdict == MMTP_UNKNOWN_VERSION)
        flow_fault(flow, FAULT_HEADER, place, "the MMTP version is %d; expected 0 or 1",
                   datagram.data[0] >> 6);
    else
        flow_fault(flow, FAULT_HEADER, place, "a reduced header cannot be read");
}

/*
 * Other protocols can pass for MMTP with any packet_id, and would use up the subflows. But a flow
 * may begin with parts of a message, which prove nothing until it is whole.
 */
static bool is_worth_reading(const struct seen_flow *flow, const struct mmtp_packet *packet)
{
    return flow_is_mmtp(&flow->survey) ||
           (packet->type == MMTP_SIGNALLING && (packet->packet_id == MMTP_SIGNALLING_PACKET_ID ||
                                                flow->survey.datagrams <= TRIAL_DATAGRAMS));
}

static void check_broadcast(struct seen_flow *flow, const mmt_address *source,
                            const struct mmtp_packet *packet, struct place place)
{
    if (!flow->has_second_sender && !address_same_ip(source, &flow->survey.source)) {
        flow->has_second_sender = true;
        flow_fault(flow, FAULT_SECOND_SENDER, place, "%s sends here as well as %s",
                   address_format(source).text, address_format(&flow->survey.source).text);
    }
    struct mmtp_packet counted = {.timestamp = packet->timestamp,
                                  .sequence_number = packet->packet_counter};
    if (packet->has_counter)
        ordering_input(&flow->counter, counted, source, place);
}

void seen_flow_input(struct seen_flow *flow, const mmt_address *source, struct bytes datagram,
                     struct place place)
{
    struct surveyed_flow *survey = &flow->survey;
    if (!survey->convincing)
        survey->source = *source;
    survey->datagrams++;
    traffic_add(&flow->traffic, datagram.size, place);

    struct mmtp_packet packet;
    enum mmtp_verdict verdict = mmtp_read(&packet, datagram);
    if (verdict != MMTP_VALID) {
        if (flow_is_mmtp(survey))
            note_bad_header(flow, verdict, datagram, place);
        return;
    }
    survey->headers += packet.type == MMTP_MPU || packet.type == MMTP_SIGNALLING;
    survey->convincing += mmtp_packets_vouched_for(&packet);
    struct seen_subflow *subflow =
        is_worth_reading(flow, &packet) ? flow_subflow(flow, packet.packet_id) : NULL;
    if (!subflow) {
        ordering_free(&flow->counter); /* this packet is not missing, though it goes uncounted */
        flow->counter.begun = false;
        return;
    }

    if (flow->inspection->in_the_clear && !flow->faults.counts[FAULT_UNPROTECTED])
        flow_fault(flow, FAULT_UNPROTECTED, place, "a packet is not encrypted");
    flow->versions |= 1U << packet.version;
    if (flow->role == FLOW_BROADCAST && !flow->service.tables.count && !flow->named_by &&
        !address_is_multicast(&survey->destination) &&
        packet_is_feedback(&flow->inspection->codes, &packet))
        flow->role = FLOW_FEEDBACK;
    if (flow->role == FLOW_BROADCAST)
        check_broadcast(flow, source, &packet, place);
    seen_subflow_input(subflow, source, &packet, datagram.size, place);
}
