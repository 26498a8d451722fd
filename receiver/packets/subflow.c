#include "receiver/packets/subflow.h"

#include "common/time/time.h"
#include "receiver/core.h"
#include "signalling/model/description.h"
#include "signalling/packet.h"

#define COMPLAINT_INTERVAL (10 * MMT_SECOND)

static void read_messages(struct received_subflow *subflow, struct bytes payload)
{
    struct receiver_context *context = &subflow->receiver->context;
    struct payload_reader reader;
    enum mmtp_part part;
    struct bytes message;
    bool valid = signalling_payload_open(&reader, &part, payload);
    while (valid && signalling_payload_next(&reader, &message)) {
        if (!joiner_add(&subflow->message, 0, part, &message))
            continue;
        if (!reader.aggregated)
            message = message_without_prefix(&context->codes, message);
        struct syntax_item parsed;
        if (service_read_message(subflow->receiver, message, &parsed))
            service_apply_message(subflow, &parsed);
    }
    context->count.dropped_malformed += !valid || reader.malformed;
}

static void read_data_units(struct received_subflow *subflow, const struct mmtp_packet *packet)
{
    struct receiver_counters *count = &subflow->receiver->context.count;
    struct payload_reader reader;
    struct data_unit unit;
    bool valid = mpu_payload_open(&reader, &unit, packet->payload);
    unit.has_offset = packet->has_item_offset && !reader.aggregated;
    unit.offset = unit.has_offset ? packet->item_offset : 0;
    if (valid && unit.fragment_type > FT_MFU) {
        count->dropped_unsupported++;
        return;
    }
    if (valid && !directory_make_asset(subflow)) {
        count->dropped_over_limit++;
        return;
    }
    while (valid && mpu_payload_next(&reader, &unit))
        assembler_input(&subflow->assembler, &unit);
    if (!valid || reader.malformed) {
        count->dropped_malformed++;
        assembler_gap(&subflow->assembler, 1);
        return;
    }
    subflow->untimed = !unit.timed;
    lifecycle_note_media(subflow->receiver, unit.fragment_type == FT_MPU_METADATA);
}

static void on_packet(void *opaque, const struct mmtp_packet *packet)
{
    struct received_subflow *subflow = opaque;
    struct receiver_counters *count = &subflow->receiver->context.count;
    subflow->receiver->directory.busy = subflow;
    subflow->counter_offset = packet->sequence_number - packet->packet_counter;
    if (packet->scrambled)
        count->dropped_scrambled++;
    else if (packet->type == MMTP_MPU)
        read_data_units(subflow, packet);
    else if (packet->type == MMTP_SIGNALLING)
        read_messages(subflow, packet->payload);
    else
        count->dropped_unsupported++;
}

/*
 * An asset that is sent on demand for others may go off the air after any MPU, which is no loss.
 * Its sequence numbers run on meanwhile, but the flow's packet_counter does not.
 */
static bool was_off_air(const struct received_subflow *subflow)
{
    const struct assembler *assembler = &subflow->assembler;
    const struct packet_queue *waiting = &subflow->sequencer.running.waiting;
    bool owes_nothing = !assembler->started ||
                        (assembler->open && assembler->samples_done >= assembler->samples.count);
    if (!subflow->asset.description->on_demand || subflow->receiver->feedback.token_size ||
        !owes_nothing)
        return false;
    const struct mmtp_packet *next = waiting->count ? &packet_queue_lowest(waiting)->packet : NULL;
    return !next || serial_distance(next->sequence_number - next->packet_counter,
                                    subflow->counter_offset) > 0;
}

static void on_gap(void *opaque, uint32_t packets)
{
    struct received_subflow *subflow = opaque;
    joiner_reset(&subflow->message);
    if (was_off_air(subflow)) {
        subflow->receiver->context.count.packets_lost -= packets; /* they were never sent */
        subflow->asset.decodable = false;
        assembler_end_run(&subflow->assembler, false);
    } else {
        assembler_gap(&subflow->assembler, packets);
    }
}

static void on_restart(void *opaque, const mmt_address *source)
{
    struct received_subflow *subflow = opaque;
    joiner_reset(&subflow->message);
    assembler_end_run(&subflow->assembler, false);
    collector_forget(&subflow->assembler);
    subflow->flow->sender = *source;
    lifecycle_note_restart(subflow, source);
}

static void on_second_sender(void *opaque, const mmt_address *source)
{
    struct received_subflow *subflow = opaque;
    report_second_sender(&subflow->receiver->context, subflow->flow, source);
}

void report_second_sender(struct receiver_context *context, struct received_flow *flow,
                          const mmt_address *source)
{
    if (flow->complained_at && context->now - flow->complained_at < COMPLAINT_INTERVAL)
        return;
    flow->complained_at = context->now;
    raise_event(
        context,
        (mmt_event){.type = MMT_EVENT_SECOND_SENDER, .flow = flow->destination, .source = *source});
}

void subflow_init(struct received_subflow *subflow, mmt_receiver *receiver,
                  struct received_flow *flow, uint16_t packet_id)
{
    static const struct sequencer_output output = {on_packet, on_gap, on_restart, on_second_sender};
    struct receiver_context *context = &receiver->context;
    *subflow = (struct received_subflow){
        .receiver = receiver,
        .flow = flow,
        .run = receiver->lifecycle.run,
        .asset = {.packet_id = packet_id,
                  .flow = flow->destination,
                  .selected = true,
                  .description = &subflow->listing.description},
        .listing = {.entry.budget = &context->budget, .description = plain_description},
    };
    sequencer_init(&subflow->sequencer, context, &receiver->pool, &output, subflow);
    joiner_init(&subflow->message, context, MAX_MESSAGE_SIZE);
    assembler_init(&subflow->assembler, context, &receiver->timeline, &subflow->asset);
}

void subflow_free(struct received_subflow *subflow)
{
    sequencer_reset(&subflow->sequencer);
    joiner_reset(&subflow->message);
    assembler_free(&subflow->assembler);
    buffer_free(&subflow->listing.entry);
    arena_free(&subflow->listing.arena);
}

struct gap subflow_input(struct received_subflow *subflow, const struct mmtp_packet *packet,
                         const mmt_address *source)
{
    mmt_receiver *receiver = subflow->receiver;
    directory_shed(&receiver->directory, &receiver->context.budget);
    receiver->context.count.packets++;
    subflow->last_heard = receiver->context.now;
    struct gap filled = sequencer_input(&subflow->sequencer, packet, source);
    receiver->sequencers_due =
        min64(receiver->sequencers_due, sequencer_deadline(&subflow->sequencer));
    return filled;
}

void subflow_leave(struct received_subflow *subflow)
{
    subflow->receiver->context.count.dropped_incomplete +=
        subflow->sequencer.running.waiting.count + subflow->sequencer.strays.waiting.count;
    subflow->can_resume = subflow->asset.decodable = false;
    sequencer_reset(&subflow->sequencer);
    joiner_reset(&subflow->message);
    assembler_end_run(&subflow->assembler, false);
}
