/* The receiver's public calls, and the way from a datagram to its subflow. */
#include <stdlib.h>

#include "common/api/settings.h"
#include "common/error/error.h"
#include "common/net/address.h"
#include "common/net/datagrams.h"
#include "common/time/time.h"
#include "receiver/core.h"
#include "receiver/repair/recovery.h"
#include "signalling/codepoints.h"
#include "signalling/model/selection.h"

#define HOUSEKEEPING_INTERVAL (250 * MMT_MILLISECOND)
#define LEAST_MEMORY          (64u << 10)

static const mmt_receiver_settings defaults = {
    .latency = 200 * MMT_MILLISECOND,
    .memory_limit = 256 << 20,
    .margin = DEFAULT_MARGIN,
};

void mmt_receiver_defaults(mmt_receiver_settings *settings, size_t size)
{
    settings_give(settings, size, &defaults, sizeof defaults);
}

static const char *objection_to(const mmt_receiver_settings *settings)
{
    if (settings->latency < 0 || settings->latency > MMT_MAX_LATENCY)
        return "the latency is from 0 to 60 s";
    if (!(settings->margin >= 0 && settings->margin <= 180))
        return "the margin is from 0 to 180 degrees";
    if (settings->memory_limit < LEAST_MEMORY)
        return "the memory limit is at least 64 KiB";
    if ((unsigned)settings->feedback_form > MMT_FEEDBACK_NONE)
        return "the form of feedback is automatic, SMT's, OMAF's or none";
    return objection_to_addresses(&settings->flow, &settings->source, &settings->feedback);
}

int mmt_receiver_new(mmt_receiver **made, const mmt_receiver_settings *given, mmt_error *error)
{
    if (!made)
        return fail_null(error);
    *made = NULL;
    mmt_receiver_settings settings = defaults;
    int status = settings_take(&settings, sizeof settings, given, error);
    if (status < 0)
        return status;
    if (objection_to(&settings))
        return fail_with(error, MMT_ERR_ARGUMENT, "%s", objection_to(&settings));
    mmt_receiver *receiver = *made = calloc(1, sizeof *receiver);
    if (!receiver)
        return fail_memory(error);

    struct receiver_context *context = &receiver->context;
    context->settings = settings;
    context->now = 1; /* 0 stands for "never" in the times that are kept */
    context->budget.limit = settings.memory_limit;
    codes_from(&context->codes, settings.codepoints);
    packet_pool_init(&receiver->pool, &context->budget);
    service_init(&receiver->service, context);
    feedback_init(&receiver->feedback, context);
    receiver->view.review_due = MMT_NEVER;
    receiver->lifecycle.end_due = receiver->sequencers_due = receiver->housekeeping_due = MMT_NEVER;
    if (!address_is_any(&settings.flow))
        directory_add_flow(&receiver->directory, &settings.flow);
    status = sealing_init(receiver, error);
    if (status < 0) {
        mmt_receiver_free(receiver);
        *made = NULL;
    }
    return status;
}

void mmt_receiver_free(mmt_receiver *receiver)
{
    if (!receiver)
        return;
    directory_free(&receiver->directory);
    packet_pool_free(&receiver->pool);
    service_free(&receiver->service);
    feedback_free(&receiver->feedback);
    sealing_free(&receiver->sealing);
    scene_free(&receiver->view.scene);
    fifo_free(&receiver->view.leader.steps);
    readiness_free(&receiver->readiness);
    free(receiver);
}

/* Without a full address for the main flow, it is the first that is surely MMTP and fits. */
static struct received_flow *find_flow(mmt_receiver *receiver, const mmt_datagrams *datagrams,
                                       enum open_result *refusal)
{
    struct directory *directory = &receiver->directory;
    if (directory->flow_count)
        return directory_flow(directory, &datagrams->destination);
    uint16_t port = receiver->context.settings.flow.port;
    struct mmtp_packet packet;
    struct bytes first;
    next_datagram(datagrams, &(size_t){0}, &first);
    if (port && port != datagrams->destination.port)
        return NULL;
    *refusal = sealing_try(receiver, first);
    if (*refusal != OPENED ||
        (!receiver->sealing.ring.count &&
         (mmtp_read(&packet, first) != MMTP_VALID || !mmtp_is_convincing(&packet))))
        return NULL;
    return directory_add_flow(directory, &datagrams->destination);
}

/* A flow has one sender at a time. Another may take over a packet_id, but not add one. */
static struct received_subflow *find_subflow(mmt_receiver *receiver, struct received_flow *flow,
                                             const struct mmtp_packet *packet,
                                             const mmt_address *source)
{
    struct receiver_context *context = &receiver->context;
    struct received_subflow *subflow =
        directory_subflow(&receiver->directory, flow, packet->packet_id);
    bool from_sender = address_same_ip(source, &flow->sender);
    if (from_sender || !flow->last_heard || context->now - flow->last_heard >= SENDER_SILENCE) {
        flow->sender = *source;
        flow->last_heard = context->now;
    } else if (!subflow || !subflow->sequencer.heard) {
        context->count.dropped_other_sender++;
        report_second_sender(context, flow, source);
        return NULL;
    }
    if (!subflow)
        subflow = directory_add_subflow(receiver, flow, packet->packet_id);
    context->count.dropped_over_limit += !subflow;
    return subflow;
}

/* `size` is 0 for a packet that FEC recovered. */
static void take_packet(mmt_receiver *receiver, struct received_flow *flow,
                        const mmt_address *source, const struct mmtp_packet *packet, size_t size)
{
    struct receiver_context *context = &receiver->context;
    /* Other types count only where they take up a sequence number of a known packet_id. */
    if (packet->type != MMTP_MPU && packet->type != MMTP_SIGNALLING &&
        !directory_subflow(&receiver->directory, flow, packet->packet_id)) {
        context->count.dropped_unsupported += !is_repair(packet);
        return;
    }
    struct received_subflow *subflow = find_subflow(receiver, flow, packet, source);
    if (!subflow)
        return;
    context->count.bytes += size;
    if (!subflow->asset.selected) {
        context->count.dropped_not_selected++;
        return;
    }
    if (!receiver->lifecycle.has_signal && mmtp_is_convincing(packet)) {
        receiver->lifecycle.has_signal = true;
        raise_event(
            context,
            (mmt_event){.type = MMT_EVENT_SIGNAL, .flow = flow->destination, .source = *source});
    }
    if (size) {
        playhead_note_packet(&receiver->playhead, packet->timestamp, context->now);
        jitter_note(&receiver->jitter, packet->timestamp, context->arrival);
    }
    uint64_t reordered = context->count.packets_reordered;
    subflow_input(subflow, packet, source);
    if (!size)
        context->count.packets_reordered = reordered;
}

static void take_datagram(mmt_receiver *receiver, struct received_flow *flow,
                          const mmt_address *source, struct bytes datagram)
{
    struct receiver_counters *count = &receiver->context.count;
    struct mmtp_packet packet;
    enum mmtp_verdict verdict = mmtp_read(&packet, datagram);
    if (verdict != MMTP_VALID) {
        ++*(verdict == MMTP_REDUCED_HEADER ? &count->dropped_unsupported
                                           : &count->dropped_not_mmtp);
        return;
    }
    take_packet(receiver, flow, source, &packet, datagram.size);
    if (packet.fec_type != MMTP_FEC_SOURCE && !is_repair(&packet))
        return;
    if (flow->last_heard && !address_same_ip(source, &flow->sender)) {
        count->dropped_other_sender += is_repair(&packet);
        return;
    }
    recovery_input(receiver, flow, &packet, datagram);
    while (recovery_next(receiver, flow, &packet))
        take_packet(receiver, flow, source, &packet, 0);
}

static void set_time(mmt_receiver *receiver, mmt_time now)
{
    receiver->context.now = max64(receiver->context.now, time_clamp(now));
}

void mmt_receiver_input(mmt_receiver *receiver, const mmt_datagrams *datagrams, mmt_time now)
{
    if (receiver && datagrams && (datagrams->data || !datagrams->size))
        receiver_input(receiver, datagrams, now, time_clamp(now));
}

void receiver_input(mmt_receiver *receiver, const mmt_datagrams *datagrams, mmt_time now,
                    mmt_time arrival)
{
    struct receiver_context *context = &receiver->context;
    context->arrival = arrival;
    set_time(receiver, now);
    mmt_address feedback = feedback_destination(receiver);
    bool is_reply = address_is_set(&feedback) && address_equal(&feedback, &datagrams->source);
    enum open_result refusal = OPENED;
    struct received_flow *flow = is_reply ? NULL : find_flow(receiver, datagrams, &refusal);
    const mmt_address *only = &context->settings.source;
    bool from_other = address_is_set(only) && !address_same_ip(only, &datagrams->source);

    struct bytes datagram;
    for (size_t at = 0; next_datagram(datagrams, &at, &datagram);) {
        if (is_reply)
            feedback_take_reply(receiver, datagram);
        else if (refusal != OPENED)
            sealing_count(receiver, refusal);
        else if (!flow)
            context->count.dropped_other_flow++;
        else if (flow != receiver->directory.flows && !flow->joined)
            context->count.dropped_not_selected++;
        else if (from_other)
            context->count.dropped_other_sender++;
        else if (sealing_open(receiver, flow, &datagram))
            take_datagram(receiver, flow, &datagrams->source, datagram);
    }
    receiver->housekeeping_due =
        min64(receiver->housekeeping_due, context->now + HOUSEKEEPING_INTERVAL);
}

mmt_time mmt_receiver_deadline(const mmt_receiver *receiver)
{
    if (!receiver)
        return MMT_NEVER;
    return min64(min64(receiver->sequencers_due, receiver->housekeeping_due),
                 min64(min64(receiver->lifecycle.end_due, receiver->view.review_due),
                       min64(receiver->service.guides.event_due, feedback_deadline(receiver))));
}

/*
 * Each subflow notices a restart by itself, and the sparse one with the tables is often the last.
 * Until the time returned, a new run's media waits for them, so that it is described rightly.
 */
static mmt_time advance_tables(struct directory *directory, mmt_time latency)
{
    struct received_subflow *tables =
        directory_subflow(directory, directory->flows, MMTP_SIGNALLING_PACKET_ID);
    if (!tables)
        return 0;
    sequencer_advance(&tables->sequencer);
    const struct packet_queue *strays = &tables->sequencer.strays.waiting;
    return strays->count ? packet_queue_earliest_arrival(strays) + latency + SENDER_SILENCE : 0;
}

static void advance_sequencers(mmt_receiver *receiver)
{
    const struct receiver_context *context = &receiver->context;
    mmt_time tables_due = advance_tables(&receiver->directory, context->settings.latency);
    receiver->sequencers_due = MMT_NEVER;
    FOR_EACH_SUBFLOW (&receiver->directory, subflow) {
        struct sequencer *sequencer = &subflow->sequencer;
        bool waits =
            subflow->is_asset && sequencer->strays.waiting.count && context->now < tables_due;
        if (!waits)
            sequencer_advance(sequencer);
        receiver->sequencers_due =
            min64(receiver->sequencers_due, waits ? tables_due : sequencer_deadline(sequencer));
    }
}

static void keep_house(mmt_receiver *receiver)
{
    receiver->housekeeping_due = receiver->context.now + HOUSEKEEPING_INTERVAL;
    FOR_EACH_SUBFLOW (&receiver->directory, subflow)
        assembler_expire(&subflow->assembler);
    lifecycle_check_ready(receiver);
}

int mmt_receiver_advance(mmt_receiver *receiver, mmt_time now, const mmt_datagrams **runs)
{
    if (!receiver)
        return 0;
    set_time(receiver, now);
    now = receiver->context.now;
    if (receiver->sequencers_due <= now)
        advance_sequencers(receiver);
    if (receiver->housekeeping_due <= now)
        keep_house(receiver);
    if (receiver->view.review_due <= now)
        view_review(receiver);
    guides_advance(&receiver->service.guides, now);
    lifecycle_advance(receiver, now);
    const mmt_datagrams *unwanted;
    return feedback_advance(receiver, runs ? runs : &unwanted);
}

void mmt_receiver_finish(mmt_receiver *receiver)
{
    if (!receiver)
        return;
    /* The notice may be among what still waits, and a new run may wait behind it. */
    FOR_EACH_SUBFLOW (&receiver->directory, subflow)
        sequencer_flush(&subflow->sequencer);
    guides_advance(&receiver->service.guides, MMT_NEVER);
    lifecycle_advance(receiver, MMT_NEVER);
    FOR_EACH_SUBFLOW (&receiver->directory, subflow)
        if (!subflow->is_asset)
            sequencer_finish(&subflow->sequencer);
    FOR_EACH_SUBFLOW (&receiver->directory, subflow)
        sequencer_finish(&subflow->sequencer);
    lifecycle_advance(receiver, MMT_NEVER);
    FOR_EACH_SUBFLOW (&receiver->directory, subflow)
        assembler_end_run(&subflow->assembler, false);
}

const mmt_asset *mmt_receiver_asset(const mmt_receiver *receiver, uint32_t index)
{
    const struct received_subflow *subflow =
        receiver && index < MMT_MAX_ASSETS ? receiver->directory.assets[index] : NULL;
    return subflow ? &subflow->asset : NULL;
}

bool mmt_receiver_counter(const mmt_receiver *receiver, size_t index, mmt_counter *counter)
{
    if (!receiver || !counter)
        return false;
#define X(name) {#name, receiver->context.count.name},
    const mmt_counter counters[] = {RECEIVER_COUNTERS(X)};
#undef X
    if (index < COUNT_OF(counters))
        *counter = counters[index];
    return index < COUNT_OF(counters);
}
