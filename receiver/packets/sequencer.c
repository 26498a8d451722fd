#include "receiver/packets/sequencer.h"

#include "common/mmtp/payload.h"
#include "common/net/address.h"
#include "common/time/time.h"

enum {
    WINDOW = 1 << 20, /* a longer step is not loss or reordering, but another sequence */
    HISTORY_SIZE = 4096,
    STRAYS_TO_CONVINCE = 2,
    LONGEST_LONE_STEP = 64,
};

/* After this and the latency, an old number is a sender starting over rather than an echo. */
#define ECHO_TIME MMT_SECOND

/* However short the latency, a catch-up may pause for this long. */
#define CATCH_UP_PAUSE (150 * MMT_MILLISECOND)

struct passed_packet {
    uint32_t sequence_number;
    uint32_t timestamp;
    uint32_t when; /* in history ticks; 0 in an unused entry */
};

/* About a millisecond each, and never 0. */
static uint32_t history_ticks(mmt_time time)
{
    return (uint32_t)(time >> 20) | 1;
}

static struct passed_packet *history_entry(const struct sequencer *sequencer, uint32_t number)
{
    return (struct passed_packet *)(void *)sequencer->history.data + number % HISTORY_SIZE;
}

static bool within_window(uint32_t a, uint32_t b)
{
    return a - b + WINDOW <= 2 * WINDOW;
}

void sequencer_init(struct sequencer *sequencer, struct receiver_context *context,
                    struct packet_pool *pool, const struct sequencer_output *output, void *opaque)
{
    *sequencer = (struct sequencer){.context = context,
                                    .output = output,
                                    .opaque = opaque,
                                    .history.budget = &context->budget,
                                    .gaps.list.budget = &context->budget};
    packet_queue_init(&sequencer->running.waiting, pool);
    packet_queue_init(&sequencer->strays.waiting, pool);
}

void sequencer_reset(struct sequencer *sequencer)
{
    packet_queue_clear(&sequencer->running.waiting);
    packet_queue_clear(&sequencer->strays.waiting);
    buffer_free(&sequencer->history);
    buffer_free(&sequencer->gaps.list);
    sequencer->heard = sequencer->anchored = sequencer->awaiting = sequencer->catching_up = false;
}

static void pass_on(struct sequencer *sequencer, const struct mmtp_packet *packet)
{
    *history_entry(sequencer, packet->sequence_number) = (struct passed_packet){
        packet->sequence_number, packet->timestamp, history_ticks(sequencer->context->now)};
    sequencer->next = packet->sequence_number + 1;
    sequencer->catching_up &= serial_distance(sequencer->next, sequencer->catch_up_end) < 0;
    sequencer->output->packet(sequencer->opaque, packet);
}

static void anchor_at(struct sequencer *sequencer, uint32_t number)
{
    struct sequence *running = &sequencer->running;
    sequencer->anchored = true;
    sequencer->next = sequencer->skipped_from = sequencer->skipped_to = number;
    sequencer->last_skip = sequencer->context->now;
    if (serial_distance(running->highest, number) < 0)
        running->highest = number - 1;
    buffer_clear(&sequencer->gaps.list);
    gaps_open(&sequencer->gaps, number, running->highest + 1 - number, sequencer->context->now);
    for (const struct held_packet *held = TAILQ_FIRST(&running->waiting.by_arrival); held;
         held = TAILQ_NEXT(held, link))
        gaps_fill(&sequencer->gaps, held->packet.sequence_number);
}

/* Gives up on every packet before `number`. */
static void skip_to(struct sequencer *sequencer, uint32_t number)
{
    sequencer->context->count.packets_lost += number - sequencer->next;
    sequencer->skipped_from = sequencer->next;
    sequencer->next = sequencer->skipped_to = number;
    sequencer->last_skip = sequencer->context->now;
    gaps_forget_before(&sequencer->gaps, number);
    sequencer->output->gap(sequencer->opaque, number - sequencer->skipped_from);
}

/* When the packets that wait have waited enough. */
static mmt_time end_of_patience(const struct sequencer *sequencer)
{
    const struct receiver_context *context = sequencer->context;
    if (!sequencer->running.waiting.count || sequencer->awaiting)
        return MMT_NEVER;
    mmt_time end =
        packet_queue_earliest_arrival(&sequencer->running.waiting) + context->settings.latency;
    if (!sequencer->catching_up)
        return end;
    return max64(end,
                 context->catch_up_heard_at + max64(context->settings.latency, CATCH_UP_PAUSE));
}

/* Packets that overtake each other keep their timestamps in the order of their numbers. */
static int32_t time_since_last_passed(const struct sequencer *sequencer,
                                      const struct mmtp_packet *packet)
{
    const struct passed_packet *last = history_entry(sequencer, sequencer->next - 1);
    bool known = last->when && last->sequence_number == sequencer->next - 1;
    return known ? serial_distance(packet->timestamp, last->timestamp) : 0;
}

/*
 * One packet behind which the sequence went on is no sign that all between is lost, if it is far
 * ahead, or was sent before those that it claims to follow.
 */
static bool drop_lone_outlier(struct sequencer *sequencer, int32_t ahead)
{
    struct sequence *running = &sequencer->running;
    if (!sequencer->anchored || running->waiting.count > 1 ||
        running->last_arrival <= packet_queue_earliest_arrival(&running->waiting))
        return false;
    if (ahead <= LONGEST_LONE_STEP &&
        time_since_last_passed(sequencer, &packet_queue_lowest(&running->waiting)->packet) >= 0)
        return false;
    sequencer->context->count.dropped_out_of_sequence++;
    packet_queue_clear(&running->waiting);
    buffer_clear(&sequencer->gaps.list);
    running->highest = sequencer->next - 1;
    return true;
}

/* Passes on what is in order, and skips what is no longer worth waiting for at `time`. */
static void release(struct sequencer *sequencer, mmt_time time)
{
    struct packet_queue *waiting = &sequencer->running.waiting;
    while (waiting->count) {
        const struct mmtp_packet *lowest = &packet_queue_lowest(waiting)->packet;
        int32_t ahead = serial_distance(lowest->sequence_number, sequencer->next);
        if (!sequencer->anchored || ahead > 0) {
            bool can_start =
                !sequencer->anchored && !sequencer->awaiting && mmtp_is_entry_point(lowest);
            if (!can_start &&
                (end_of_patience(sequencer) > time || drop_lone_outlier(sequencer, ahead)))
                return;
            (sequencer->anchored ? skip_to : anchor_at)(sequencer, lowest->sequence_number);
        }
        struct held_packet *held = packet_queue_take(waiting);
        if (held->packet.sequence_number == sequencer->next)
            pass_on(sequencer, &held->packet);
        else
            sequencer->context->count.dropped_duplicate++;
        packet_pool_return(waiting->pool, held);
    }
}

static void release_overdue(struct sequencer *sequencer)
{
    release(sequencer, sequencer->context->now);
}

static void dismiss_strays(struct sequencer *sequencer)
{
    struct sequence *strays = &sequencer->strays;
    if (address_equal(&strays->source, &sequencer->running.source)) {
        sequencer->context->count.dropped_out_of_sequence += strays->waiting.count;
    } else {
        sequencer->context->count.dropped_other_sender += strays->waiting.count;
        sequencer->output->second_sender(sequencer->opaque, &strays->source);
    }
    packet_queue_clear(&strays->waiting);
}

static void adopt_strays(struct sequencer *sequencer)
{
    struct sequence *running = &sequencer->running;
    struct sequence *strays = &sequencer->strays;
    release(sequencer, MMT_NEVER);
    sequencer->output->restart(sequencer->opaque, &strays->source);

    memset(sequencer->history.data, 0, sequencer->history.size);
    sequencer->anchored = sequencer->awaiting = sequencer->catching_up = false;
    running->source = strays->source;
    running->highest = strays->highest;
    running->last_arrival = strays->last_arrival;
    packet_queue_move(&running->waiting, &strays->waiting);
    release_overdue(sequencer);
}

static void note_arrival(struct sequence *sequence, uint32_t number, mmt_time now)
{
    if (serial_distance(number, sequence->highest) > 0)
        sequence->highest = number;
    sequence->last_arrival = now;
}

static void put_on_probation(struct sequencer *sequencer, const struct mmtp_packet *packet,
                             const mmt_address *source)
{
    struct sequence *strays = &sequencer->strays;
    if (strays->waiting.count &&
        !(address_same_ip(source, &strays->source) &&
          within_window(packet->sequence_number,
                        packet_queue_lowest(&strays->waiting)->packet.sequence_number))) {
        if (strays->waiting.count >= STRAYS_TO_CONVINCE &&
            sequencer->context->now - strays->last_arrival < SENDER_SILENCE) {
            sequencer->context->count.dropped_out_of_sequence++;
            return;
        }
        dismiss_strays(sequencer);
    }
    if (!strays->waiting.count) {
        strays->source = *source;
        strays->highest = packet->sequence_number;
    }
    note_arrival(strays, packet->sequence_number, sequencer->context->now);
    if (!packet_queue_add(&strays->waiting, packet, sequencer->context->now))
        sequencer->context->count.dropped_over_limit++;
}

/* Counts a packet from behind `next` if it is a duplicate or late; false if it is neither. */
static bool drop_echo(struct sequencer *sequencer, const struct mmtp_packet *packet)
{
    struct receiver_context *context = sequencer->context;
    mmt_time horizon = context->settings.latency + ECHO_TIME;
    const struct passed_packet *passed = history_entry(sequencer, packet->sequence_number);
    if (passed->when && passed->sequence_number == packet->sequence_number) {
        bool same = passed->timestamp == packet->timestamp &&
                    history_ticks(context->now) - passed->when <= history_ticks(horizon);
        context->count.dropped_duplicate += same;
        return same;
    }
    bool late = context->now - sequencer->last_skip <= horizon;
    context->count.dropped_late += late;
    return late;
}

/* In a slow stream an outlier is believed, until the sequence goes on where it had been. */
static void undo_false_skip(struct sequencer *sequencer, const struct mmtp_packet *packet)
{
    uint32_t number = packet->sequence_number;
    if (sequencer->next != sequencer->skipped_to + 1 || sequencer->running.waiting.count ||
        number - sequencer->skipped_from >= sequencer->skipped_to - sequencer->skipped_from ||
        time_since_last_passed(sequencer, packet) <= 0)
        return;
    history_entry(sequencer, sequencer->skipped_to)->when = 0;
    buffer_clear(&sequencer->gaps.list);
    sequencer->next = sequencer->skipped_from = sequencer->skipped_to = number;
    sequencer->running.highest = number - 1;
    sequencer->output->gap(sequencer->opaque, 0);
}

/* A restarted sender may count up into the numbers that the old one would have used next. */
static bool continues_strays(const struct sequencer *sequencer, uint32_t number)
{
    const struct sequence *strays = &sequencer->strays;
    return strays->waiting.count >= STRAYS_TO_CONVINCE && number == strays->highest + 1;
}

void sequencer_expect(struct sequencer *sequencer, uint32_t end)
{
    struct sequence *running = &sequencer->running;
    uint32_t first = running->highest + 1;
    if (!sequencer->anchored || !within_window(end, sequencer->next) ||
        serial_distance(end, first) <= 0)
        return;
    gaps_open(&sequencer->gaps, first, end - first, sequencer->context->now);
    running->highest = end - 1;
    sequencer->context->count.packets_missed += end - first;
    sequencer->context->gap_noticed = true;
}

static void accept(struct sequencer *sequencer, const struct mmtp_packet *packet)
{
    struct receiver_context *context = sequencer->context;
    struct sequence *running = &sequencer->running;
    if (sequencer->strays.waiting.count)
        dismiss_strays(sequencer);
    sequencer_expect(sequencer, packet->sequence_number);
    note_arrival(running, packet->sequence_number, context->now);

    if (sequencer->anchored && packet->sequence_number == sequencer->next) {
        pass_on(sequencer, packet);
    } else if (!packet_queue_add(&running->waiting, packet, context->now)) {
        /* Out of room: stop waiting, which frees what this queue holds. */
        context->count.dropped_over_limit++;
        release(sequencer, MMT_NEVER);
    }
    if (running->waiting.count)
        release_overdue(sequencer);
}

static bool begin(struct sequencer *sequencer, uint32_t number)
{
    buffer_clear(&sequencer->history);
    buffer_put_zeros(&sequencer->history, HISTORY_SIZE * sizeof(struct passed_packet));
    sequencer->heard = !sequencer->history.failed;
    sequencer->running.source = (mmt_address){0};
    sequencer->running.highest = sequencer->next = number;
    sequencer->running.last_arrival = sequencer->context->now;
    return sequencer->heard;
}

struct gap sequencer_input(struct sequencer *sequencer, const struct mmtp_packet *packet,
                           const mmt_address *source)
{
    struct receiver_context *context = sequencer->context;
    struct sequence *running = &sequencer->running;
    uint32_t number = packet->sequence_number;
    struct gap filled = {0};
    if (!sequencer->heard && !begin(sequencer, number)) {
        context->count.dropped_over_limit++;
        return filled;
    }
    if (source && !address_is_set(&running->source))
        running->source = *source;
    if (source && sequencer->anchored && address_same_ip(source, &running->source))
        undo_false_skip(sequencer, packet);

    bool fits = within_window(number, sequencer->next) && !continues_strays(sequencer, number);
    if (fits && sequencer->anchored && serial_distance(number, sequencer->next) < 0) {
        if (drop_echo(sequencer, packet))
            return filled;
        fits = false;
    }
    if (!fits && !source) {
        context->count.dropped_late++;
    } else if (!fits || (source && !address_same_ip(source, &running->source))) {
        put_on_probation(sequencer, packet, source);
    } else {
        if (sequencer->anchored && serial_distance(number, running->highest) <= 0)
            filled = gaps_fill(&sequencer->gaps, number);
        context->count.packets_reordered += source && serial_distance(number, running->highest) < 0;
        if (filled.count && sequencer->catching_up &&
            serial_distance(number, sequencer->catch_up_end) < 0)
            context->catch_up_heard_at = context->now;
        accept(sequencer, packet);
    }
    return filled;
}

void sequencer_start_at(struct sequencer *sequencer, uint32_t first, uint32_t count)
{
    struct sequence *running = &sequencer->running;
    sequencer->awaiting = false;
    if (count > WINDOW ||
        (sequencer->heard ? !within_window(first, sequencer->next) : !begin(sequencer, first)))
        return;
    sequencer->catching_up = count > 0;
    sequencer->catch_up_end = first + count;
    sequencer->context->catch_up_heard_at = sequencer->context->now;
    sequencer->context->gap_noticed = true;
    if (!running->waiting.count || serial_distance(running->highest, first + count) < 0)
        running->highest = first + count - 1;
    anchor_at(sequencer, first);
}

static mmt_time adoption_time(const struct sequencer *sequencer)
{
    if (sequencer->strays.waiting.count < STRAYS_TO_CONVINCE)
        return MMT_NEVER;
    /* The new sequence gets its own time to come into order. */
    return max64(sequencer->running.last_arrival + SENDER_SILENCE,
                 packet_queue_earliest_arrival(&sequencer->strays.waiting) +
                     sequencer->context->settings.latency);
}

mmt_time sequencer_deadline(const struct sequencer *sequencer)
{
    return min64(adoption_time(sequencer), end_of_patience(sequencer));
}

void sequencer_advance(struct sequencer *sequencer)
{
    release_overdue(sequencer);
    if (adoption_time(sequencer) <= sequencer->context->now)
        adopt_strays(sequencer);
}

void sequencer_flush(struct sequencer *sequencer)
{
    release(sequencer, MMT_NEVER);
}

void sequencer_end_at(struct sequencer *sequencer, uint32_t end)
{
    release(sequencer, MMT_NEVER);
    if (sequencer->anchored && within_window(end, sequencer->next) &&
        serial_distance(end, sequencer->next) > 0)
        skip_to(sequencer, end);
}

void sequencer_finish(struct sequencer *sequencer)
{
    if (sequencer->strays.waiting.count >= STRAYS_TO_CONVINCE)
        adopt_strays(sequencer);
    else if (sequencer->strays.waiting.count)
        dismiss_strays(sequencer);
    release(sequencer, MMT_NEVER);
}
