#include "tools/inspect/stream/ordering.h"

/* A packet that is later than this counts as lost. */
#define REORDER_PATIENCE (500 * MMT_MILLISECOND)

void ordering_room_init(struct ordering_room *room, size_t memory)
{
    *room = (struct ordering_room){
        .context = {.settings.latency = REORDER_PATIENCE, .budget.limit = memory}};
    packet_pool_init(&room->pool, &room->context.budget);
}

void ordering_room_free(struct ordering_room *room)
{
    packet_pool_free(&room->pool);
    buffer_free(&room->scratch);
}

/* A packet's place goes through the sequencer at the end of its payload. */
static void on_packet(void *opaque, const struct mmtp_packet *marked)
{
    struct ordering *ordering = opaque;
    struct mmtp_packet packet = *marked;
    struct step step = {.expected = ordering->next, .restarted = ordering->restarted};
    packet.payload.size -= sizeof step.place;
    memcpy(&step.place, packet.payload.data + packet.payload.size, sizeof step.place);
    if (ordering->begun && !step.restarted)
        step.missing = packet.sequence_number - step.expected;
    ordering->begun = true;
    ordering->restarted = false;
    ordering->next = packet.sequence_number + 1;
    ordering->handler(ordering->opaque, &packet, step);
}

static void on_restart(void *opaque, const mmt_address *source)
{
    (void)source;
    struct ordering *ordering = opaque;
    ordering->restarted = ordering->begun;
}

/* The next packet's number shows a gap, and the flow sees a second sender. */
static void ignore_gap(void *opaque, uint32_t packets)
{
    (void)opaque, (void)packets;
}

static void ignore_sender(void *opaque, const mmt_address *source)
{
    (void)opaque, (void)source;
}

void ordering_init(struct ordering *ordering, struct ordering_room *room, ordered_handler *handler,
                   void *opaque)
{
    static const struct sequencer_output output = {.packet = on_packet,
                                                   .gap = ignore_gap,
                                                   .restart = on_restart,
                                                   .second_sender = ignore_sender};
    *ordering = (struct ordering){.room = room, .handler = handler, .opaque = opaque};
    sequencer_init(&ordering->sequencer, &room->context, &room->pool, &output, ordering);
}

void ordering_free(struct ordering *ordering)
{
    sequencer_reset(&ordering->sequencer);
}

/* The sequencer counts in the shared context. This takes what is this ordering's. */
static void collect_counts(struct ordering *ordering)
{
    struct receiver_counters *count = &ordering->room->context.count;
    ordering->duplicated += count->dropped_duplicate;
    ordering->reordered += count->packets_reordered;
    ordering->late += count->dropped_late;
    ordering->strays += count->dropped_out_of_sequence + count->dropped_other_sender;
    *count = (struct receiver_counters){.dropped_over_limit = count->dropped_over_limit};
}

void ordering_input(struct ordering *ordering, struct mmtp_packet packet, const mmt_address *source,
                    struct place place)
{
    struct buffer *marked = &ordering->room->scratch;
    buffer_clear(marked);
    buffer_put(marked, packet.payload.data, packet.payload.size);
    buffer_put(marked, &place, sizeof place);
    packet.payload = buffer_bytes(marked);
    if (marked->failed)
        ordering->room->context.count.dropped_over_limit++;
    else
        sequencer_input(&ordering->sequencer, &packet, source);
    collect_counts(ordering);
}

void ordering_advance(struct ordering *ordering)
{
    if (sequencer_deadline(&ordering->sequencer) > ordering->room->context.now)
        return;
    sequencer_advance(&ordering->sequencer);
    collect_counts(ordering);
}

void ordering_finish(struct ordering *ordering)
{
    sequencer_finish(&ordering->sequencer);
    collect_counts(ordering);
}
