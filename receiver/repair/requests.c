#include "receiver/repair/requests.h"

#include "common/time/time.h"
#include "receiver/core.h"

#define REORDERING_TIME (3 * MMT_MILLISECOND)

/* Nothing shows that the last packets before a pause were lost, so a pause is asked about. */
#define FIRST_PROBE    (150 * MMT_MILLISECOND)
#define PROBE_INTERVAL (50 * MMT_MILLISECOND)

enum {
    PATIENT_TRIES = 3,
    MOST_COPIED_PACKETS = 16,
    MOST_PROBES = 3,
    PROBE_REACH = 4096,
};

static void wish(struct repair_wishes *wishes, const struct received_subflow *subflow,
                 uint32_t first, uint32_t count)
{
    wishes->ranges[wishes->count++] = (struct packet_range){subflow->asset.packet_id, first, count};
}

static mmt_time due_time(const struct received_subflow *subflow, const struct gap *gap,
                         mmt_time patience)
{
    const struct sequencer *sequencer = &subflow->sequencer;
    mmt_time due = gap->tries ? gap->asked_at + patience
                              : gap->noticed_at + REORDERING_TIME + subflow->flow->repair_delay;
    /* What a catch-up has promised is not missing while any catch-up is still coming in. */
    if (sequencer->catching_up && serial_distance(gap->first, sequencer->catch_up_end) < 0)
        due = max64(due, subflow->receiver->context.catch_up_heard_at + patience);
    return due;
}

/* Where little else is being sent, a burst of loss outlasts a few answers, so ask for several. */
static uint32_t copies_of(const struct gap *gap)
{
    return (uint32_t)max64(
        1, min64((int64_t)gap->tries - PATIENT_TRIES, MOST_COPIED_PACKETS / gap->count));
}

static void collect_gaps(struct received_subflow *subflow, mmt_time patience,
                         struct repair_wishes *wishes)
{
    mmt_time now = subflow->receiver->context.now;
    const struct gaps *gaps = &subflow->sequencer.gaps;
    for (size_t i = 0; i < gaps_count(gaps); i++) {
        struct gap *gap = gaps_at(gaps, i);
        if (due_time(subflow, gap, patience) <= now && wishes->count < MOST_RANGES) {
            for (uint32_t left = copies_of(gap); left && wishes->count < MOST_RANGES; left--)
                wish(wishes, subflow, gap->first, gap->count);
            wishes->repeats |= gap->tries++ > 0;
            gap->asked_at = now;
        }
        wishes->next_due = min64(wishes->next_due, due_time(subflow, gap, patience));
    }
}

static void probe_tail(struct received_subflow *subflow, struct repair_wishes *wishes)
{
    mmt_time silence = subflow->receiver->context.now - subflow->last_heard;
    if (silence < FIRST_PROBE)
        subflow->probes = 0;
    if (subflow->probes < MOST_PROBES && silence >= FIRST_PROBE << subflow->probes &&
        wishes->count < MOST_RANGES && !subflow->has_end) {
        wish(wishes, subflow, subflow->sequencer.running.highest + 1, PROBE_REACH);
        subflow->probes++;
    }
}

void repair_collect(mmt_receiver *receiver, mmt_time patience, struct repair_wishes *wishes)
{
    wishes->count = 0;
    wishes->repeats = false;
    wishes->next_due = receiver->context.now + PROBE_INTERVAL;
    FOR_EACH_SUBFLOW (&receiver->directory, subflow) {
        if (!subflow->asset.announced || !subflow->asset.selected || !subflow->sequencer.anchored)
            continue;
        collect_gaps(subflow, patience, wishes);
        probe_tail(subflow, wishes);
    }
    wishes->next_due = max64(wishes->next_due, receiver->context.now + REORDERING_TIME);
}
