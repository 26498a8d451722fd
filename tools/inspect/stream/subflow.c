#include "tools/inspect/stream/subflow.h"

#include <inttypes.h>
#include <stdlib.h>

#include "signalling/packet.h"
#include "tools/inspect/stream/inspection.h"
#include "tools/inspect/stream/messages.h"

/* What was in hand cannot be finished, and what comes next may lack its beginning. */
static void break_off(struct seen_subflow *subflow)
{
    subflow->whole_so_far = false;
    joiner_reset(&subflow->message);
    versions_clear(&subflow->versions);
    media_gap(subflow);
}

static void check_part(struct seen_subflow *subflow, enum mmtp_part part, struct place place)
{
    if (subflow->whole_so_far && part_begins(part) == subflow->unit_is_open) {
        subflow_fault(subflow, FAULT_FRAGMENTATION, place,
                      part_begins(part) ? "a unit begins before the last fragment of another"
                                        : "a fragment has no first fragment before it");
        break_off(subflow);
    }
    subflow->whole_so_far |= part_begins(part);
    subflow->unit_is_open = !part_ends(part);
}

static void note_malformed(struct seen_subflow *subflow, struct place place, const char *problem)
{
    subflow_fault(subflow, FAULT_PAYLOAD_LENGTH, place, "%s", problem);
    break_off(subflow);
}

static void read_messages(struct seen_subflow *subflow, struct bytes payload, struct place place)
{
    struct seen_flow *flow = subflow->flow;
    struct payload_reader reader;
    enum mmtp_part part;
    if (!signalling_payload_open(&reader, &part, payload)) {
        note_malformed(subflow, place, "the signalling payload header is malformed");
        return;
    }
    if (flow->role == FLOW_BROADCAST)
        check_part(subflow, part, place);
    else if (part != PART_WHOLE)
        return; /* parts to and from different viewers are mixed */

    struct bytes message;
    while (signalling_payload_next(&reader, &message)) {
        uint32_t earlier_parts = subflow->message.packets;
        if (!joiner_add(&subflow->message, 0, part, &message))
            continue;
        if (!reader.aggregated)
            message = message_without_prefix(&flow->inspection->codes, message);
        if (inspect_message(subflow, message, place) && part != PART_WHOLE)
            flow->survey.convincing += earlier_parts + 1;
    }
    if (reader.malformed)
        note_malformed(subflow, place, "a MSG_length passes the end of the packet");
}

static bool check_payload_length(struct seen_subflow *subflow, struct bytes payload,
                                 struct place place)
{
    struct cursor in = cursor_over(payload);
    uint16_t length = cursor_u16(&in);
    size_t present = in.left;
    cursor_skip(&in, length);
    if (!in.overrun && is_padding(cursor_rest(&in)))
        return true;
    subflow_fault(subflow, FAULT_PAYLOAD_LENGTH, place,
                  "the MPU payload's length is %u, but %zu bytes follow it", length, present);
    break_off(subflow);
    return false;
}

static void read_data_units(struct seen_subflow *subflow, struct bytes payload, struct place place)
{
    struct payload_reader reader;
    struct data_unit unit;
    if (!check_payload_length(subflow, payload, place))
        return;
    if (!mpu_payload_open(&reader, &unit, payload)) {
        note_malformed(subflow, place, "the MPU payload header is malformed");
        return;
    }
    check_part(subflow, unit.part, place);
    while (unit.fragment_type <= FT_MFU && mpu_payload_next(&reader, &unit))
        seen_media_input(subflow, &unit, place);
    if (reader.malformed)
        note_malformed(subflow, place, "a data unit passes the end of the payload");
}

static void check_end(struct seen_subflow *subflow, uint32_t next)
{
    int32_t missing = serial_distance(subflow->end, next);
    if (subflow->has_end && missing > 0 && !subflow->listing.on_demand) {
        subflow->lost += (uint32_t)missing;
        subflow_fault(subflow, FAULT_SEQUENCE_NUMBER, subflow->end_place,
                      "%" PRId32 " packet%s missing at the end of the stream", missing,
                      plural((uint32_t)missing));
    }
    if (subflow->has_end && !missing)
        media_end_sample(subflow);
    subflow->has_end = false;
}

/* For an asset that is sent on demand, packet_counter alone tells loss from a pause. */
static void note_break(struct seen_subflow *subflow, uint32_t number, struct step step)
{
    if (subflow->listing.on_demand) {
        subflow->pauses++;
    } else if (step.missing) {
        subflow->lost += step.missing;
        subflow_fault(subflow, FAULT_SEQUENCE_NUMBER, step.place,
                      "%" PRIu32 " packet%s missing before packet_sequence_number %" PRIu32,
                      step.missing, plural(step.missing), number);
    } else if (!subflow->may_restart) {
        subflow_fault(subflow, FAULT_SEQUENCE_NUMBER, step.place,
                      "packet_sequence_number starts again at %" PRIu32 "; expected %" PRIu32,
                      number, step.expected);
    }
    if (step.restarted) {
        check_end(subflow, step.expected);
        subflow->may_restart = false;
    }
    break_off(subflow);
    if (step.restarted)
        seen_media_finish(subflow);
}

static void on_ordered(void *opaque, const struct mmtp_packet *packet, struct step step)
{
    struct seen_subflow *subflow = opaque;
    if (step.missing || step.restarted)
        note_break(subflow, packet->sequence_number, step);
    if (packet->scrambled) {
        subflow->scrambled_packets++;
        break_off(subflow);
    } else if (packet->type == MMTP_MPU) {
        read_data_units(subflow, packet->payload, step.place);
    } else if (packet->type == MMTP_SIGNALLING) {
        read_messages(subflow, packet->payload, step.place);
    } else if (packet->type == MMTP_REPAIR) {
        subflow->repair_packets++;
    }
}

struct seen_subflow *seen_subflow_new(struct seen_flow *flow, uint16_t packet_id)
{
    struct seen_subflow *subflow = calloc(1, sizeof *subflow);
    if (!subflow)
        return NULL;
    struct ordering_room *room = &flow->inspection->room;
    subflow->flow = flow;
    subflow->packet_id = packet_id;
    subflow->versions.entries.budget = subflow->listing.asset_id.budget = &room->context.budget;
    ordering_init(&subflow->ordering, room, on_ordered, subflow);
    joiner_init(&subflow->message, &room->context, MAX_MESSAGE_SIZE);
    catalogue_init(&subflow->catalogue, &flow->inspection->kept_messages);
    seen_media_init(&subflow->media, &room->context);
    return subflow;
}

void seen_subflow_free(struct seen_subflow *subflow)
{
    ordering_free(&subflow->ordering);
    joiner_reset(&subflow->message);
    catalogue_free(&subflow->catalogue);
    versions_clear(&subflow->versions);
    buffer_free(&subflow->listing.asset_id);
    seen_media_free(&subflow->media);
    free(subflow);
}

void seen_subflow_input(struct seen_subflow *subflow, const mmt_address *source,
                        const struct mmtp_packet *packet, size_t size, struct place place)
{
    traffic_add(&subflow->traffic, size, place);
    if (subflow->flow->role == FLOW_BROADCAST) {
        jitter_add(&subflow->jitter, packet->timestamp, place.time);
        ordering_input(&subflow->ordering, *packet, source, place);
    } else if (packet->type == MMTP_SIGNALLING) {
        read_messages(subflow, packet->payload, place);
    }
}

void seen_subflow_finish(struct seen_subflow *subflow)
{
    if (subflow->ordering.begun)
        check_end(subflow, subflow->ordering.next);
    seen_media_finish(subflow);
}
