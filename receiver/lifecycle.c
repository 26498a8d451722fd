#include "receiver/lifecycle.h"

#include "receiver/core.h"

/* How long tracks are waited for, from the first media packet. */
#define WAIT_FOR_TABLE        (1500 * MMT_MILLISECOND)
#define WAIT_FOR_SILENT_ASSET (2500 * MMT_MILLISECOND)
#define WAIT_FOR_NEXT_MPU     (12 * MMT_SECOND)

mmt_time lifecycle_patience(const struct received_subflow *subflow)
{
    if (!subflow->is_asset || subflow->asset.track || subflow->untimed || !subflow->asset.selected)
        return 0;
    bool listed = subflow->asset.announced;
    if (!listed && subflow->receiver->service.complete_tables)
        return 0;
    return subflow->last_heard ? WAIT_FOR_NEXT_MPU : WAIT_FOR_SILENT_ASSET;
}

void lifecycle_check_ready(mmt_receiver *receiver)
{
    struct lifecycle *lifecycle = &receiver->lifecycle;
    mmt_time waited = receiver->context.now - lifecycle->first_media;
    if (lifecycle->ready || !lifecycle->first_media ||
        (!receiver->service.complete_tables && waited < WAIT_FOR_TABLE))
        return;
    bool has_track = false;
    FOR_EACH_SUBFLOW (&receiver->directory, subflow) {
        if (waited < lifecycle_patience(subflow))
            return;
        has_track |= subflow->asset.track != NULL;
    }
    lifecycle->ready = has_track;
    if (has_track)
        raise_event(&receiver->context, (mmt_event){.type = MMT_EVENT_READY});
}

void lifecycle_note_media(mmt_receiver *receiver, bool may_be_track)
{
    struct lifecycle *lifecycle = &receiver->lifecycle;
    lifecycle->on_air = true;
    if (!lifecycle->first_media)
        lifecycle->first_media = receiver->context.now;
    if (may_be_track)
        lifecycle_check_ready(receiver);
}

/* Each subflow notices a restart by itself. The first to do so speaks for all. */
void lifecycle_note_restart(struct received_subflow *subflow, const mmt_address *source)
{
    mmt_receiver *receiver = subflow->receiver;
    struct lifecycle *lifecycle = &receiver->lifecycle;
    if (subflow->run == lifecycle->run && lifecycle->has_signal) {
        lifecycle->run++;
        lifecycle->end_due = MMT_NEVER;
        receiver->context.count.restarts++;
        raise_event(&receiver->context, (mmt_event){.type = MMT_EVENT_RESTART,
                                                    .flow = subflow->flow->destination,
                                                    .source = *source});
        service_forget(receiver);
        FOR_EACH_SUBFLOW (&receiver->directory, paused)
            if (!paused->asset.selected)
                subflow_leave(paused);
    }
    subflow->run = lifecycle->run;
    subflow->has_end = false;
}

void lifecycle_note_end(mmt_receiver *receiver, const struct end_of_stream *notice)
{
    struct lifecycle *lifecycle = &receiver->lifecycle;
    if (!lifecycle->on_air || lifecycle->end_due != MMT_NEVER)
        return;
    lifecycle->end_due = receiver->context.now + receiver->context.settings.latency;
    lifecycle->may_return = notice->reason != END_OF_STREAM_COMPLETE;
    FOR_EACH_SUBFLOW (&receiver->directory, subflow) {
        subflow->has_end = false;
        for (size_t i = 0; i < notice->number_of_assets; i++) {
            if (notice->assets[i].packet_id == subflow->asset.packet_id) {
                subflow->has_end = true;
                subflow->end = notice->assets[i].next_packet_sequence_number;
                sequencer_expect(&subflow->sequencer, subflow->end);
            }
        }
    }
}

void lifecycle_advance(mmt_receiver *receiver, mmt_time now)
{
    struct lifecycle *lifecycle = &receiver->lifecycle;
    if (lifecycle->end_due == MMT_NEVER || now < lifecycle->end_due)
        return;
    FOR_EACH_SUBFLOW (&receiver->directory, subflow) {
        if (!subflow->has_end || !subflow->asset.selected)
            continue;
        sequencer_end_at(&subflow->sequencer, subflow->end);
        /* Whatever the reason, the sender finished its last sample: only a gap means loss. */
        assembler_end_run(&subflow->assembler, subflow->assembler.gap);
    }
    lifecycle->end_due = MMT_NEVER;
    lifecycle->on_air = false;
    raise_event(&receiver->context,
                (mmt_event){.type = lifecycle->may_return ? MMT_EVENT_STOPPED : MMT_EVENT_END});
}
