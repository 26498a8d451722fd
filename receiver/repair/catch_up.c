#include "receiver/repair/catch_up.h"

#include "receiver/core.h"

/* A notice is waited for this long, and for a few round trips more. */
#define NOTICE_TIME (250 * MMT_MILLISECOND)

void catch_up_pause(struct received_subflow *subflow)
{
    const struct sequencer *sequencer = &subflow->sequencer;
    if (sequencer->anchored) {
        subflow->can_resume = true;
        subflow->resume_at = sequencer->next;
    }
    subflow->receiver->context.count.dropped_not_selected += sequencer->running.waiting.count;
    sequencer_reset(&subflow->sequencer);
}

static void start_afresh(struct received_subflow *subflow)
{
    subflow->can_resume = false;
    subflow->asset.decodable = false;
    joiner_reset(&subflow->message);
    assembler_end_run(&subflow->assembler, false);
}

static bool is_under_way(const struct received_subflow *subflow)
{
    return subflow->sequencer.awaiting ||
           (subflow->sequencer.heard && (subflow->asset.samples || subflow->assembler.open));
}

void catch_up_begin(struct received_subflow *subflow)
{
    mmt_receiver *receiver = subflow->receiver;
    if (is_under_way(subflow))
        return;
    if (!receiver->feedback.token_size) {
        if (subflow->can_resume)
            start_afresh(subflow);
        return;
    }
    receiver->context.count.dropped_before_start += subflow->sequencer.running.waiting.count;
    sequencer_reset(&subflow->sequencer);
    subflow->sequencer.awaiting = true;
    subflow->asked_at = receiver->context.now;
    receiver->feedback.request_changed = true;
}

void catch_up_unstarted(mmt_receiver *receiver)
{
    FOR_EACH_SUBFLOW (&receiver->directory, subflow)
        if (subflow->asset.announced && subflow->asset.selected && !subflow->asset.samples)
            catch_up_begin(subflow);
}

static void give_up(struct received_subflow *subflow)
{
    start_afresh(subflow);
    subflow->sequencer.awaiting = false;
    subflow->receiver->sequencers_due = subflow->receiver->context.now;
}

void catch_up_take_notice(mmt_receiver *receiver, const struct catch_up_notice *notice)
{
    for (size_t i = 0; i < notice->number_of_ranges; i++) {
        const struct packet_range *range = &notice->ranges[i];
        struct received_subflow *subflow =
            directory_announced(&receiver->directory, range->packet_id);
        if (!subflow || !subflow->sequencer.awaiting)
            continue;
        bool resumes =
            subflow->can_resume && subflow->resume_at == range->first_packet_sequence_number;
        if (!resumes)
            start_afresh(subflow);
        subflow->can_resume = false;
        subflow->last_heard = receiver->context.now;
        receiver->context.count.catch_ups++;
        receiver->sequencers_due = receiver->context.now;
        sequencer_start_at(&subflow->sequencer, range->first_packet_sequence_number,
                           range->packet_count);
    }
}

bool catch_up_review(mmt_receiver *receiver, mmt_time patience)
{
    bool awaited = false;
    FOR_EACH_SUBFLOW (&receiver->directory, subflow) {
        if (subflow->sequencer.awaiting &&
            (!receiver->feedback.token_size ||
             receiver->context.now - subflow->asked_at > NOTICE_TIME + 3 * patience))
            give_up(subflow);
        awaited |= subflow->sequencer.awaiting;
    }
    return awaited;
}
