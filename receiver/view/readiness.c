#include "receiver/view/readiness.h"

#include <stdlib.h>

#include "common/time/time.h"
#include "receiver/core.h"

#define SAME_FRAME MMT_MILLISECOND

enum {
    MOST_FRAMES = 256 /* a catch-up brings two MPUs of one component before any of the next */
};

struct partial_frame {
    mmt_time time;
    struct asset_set present; /* by asset index */
    bool whole;
};

void readiness_before(mmt_receiver *receiver, const mmt_event *event)
{
    mmt_asset *asset = &receiver->directory.assets[event->asset->index]->asset;
    if (event->type == MMT_EVENT_LOSS)
        asset->decodable = false;
    else if (event->type == MMT_EVENT_SAMPLE)
        asset->decodable |= sample_is_sync(event->sample);
}

/* It can be shown once its samples have reached the playhead, or the playhead its first sample. */
static void check_caught_up(mmt_receiver *receiver, struct received_subflow *subflow,
                            const mmt_event *event)
{
    mmt_time presenting = playhead_at(&receiver->playhead, event->time);
    mmt_time duration = time_of_ticks(event->sample->duration, subflow->assembler.clock.timescale);
    bool first = !subflow->shown_since_selected;
    subflow->shown_since_selected = true;
    if (event->presentation_time + duration < presenting)
        return;
    mmt_time wait = event->time - subflow->selected_at;
    if (first && sample_is_sync(event->sample) && presenting)
        wait += max64(event->presentation_time - presenting, 0);
    subflow->selected_at = 0;
    subflow->shown_since_selected = false;
    raise_event(&receiver->context,
                (mmt_event){.type = MMT_EVENT_CAUGHT_UP, .asset = &subflow->asset, .wait = wait});
}

static bool has_all_components(const mmt_receiver *receiver, int32_t group,
                               const struct asset_set *present)
{
    const struct view *view = &receiver->view;
    for (size_t i = 0; i < view->scene.count; i++) {
        const mmt_asset *asset = mmt_receiver_asset(receiver, view->asset_index[i]);
        if (asset && asset->selected && asset->description->group == group &&
            asset->description->volumetric_type != VOLUMETRIC_TIMED_METADATA &&
            !set_has(present, asset->index))
            return false;
    }
    return true;
}

static struct partial_frame *frame_at(struct fifo *frames, mmt_time time)
{
    for (size_t i = frames->count; i--;) {
        struct partial_frame *frame = fifo_at(frames, i);
        if (llabs(frame->time - time) <= SAME_FRAME)
            return frame;
    }
    if (frames->count == MOST_FRAMES)
        fifo_pop(frames);
    struct partial_frame *frame = fifo_push(frames);
    if (frame)
        *frame = (struct partial_frame){.time = time};
    return frame;
}

static void note_component(mmt_receiver *receiver, const mmt_event *event)
{
    int32_t group = event->asset->description->group;
    struct fifo *frames = &receiver->readiness.frames[group];
    frames->item_size = sizeof(struct partial_frame);
    frames->items.budget = &receiver->context.budget;
    struct partial_frame *frame = frame_at(frames, event->presentation_time);
    if (!frame || frame->whole)
        return;
    set_add(&frame->present, event->asset->index);
    frame->whole = has_all_components(receiver, group, &frame->present);
    if (!frame->whole)
        return;
    receiver->context.count.frames++;
    raise_event(&receiver->context, (mmt_event){.type = MMT_EVENT_FRAME,
                                                .number = (uint32_t)group,
                                                .presentation_time = frame->time});
}

void readiness_after(mmt_receiver *receiver, const mmt_event *event)
{
    if (event->type != MMT_EVENT_SAMPLE || !event->asset->decodable || !event->presentation_time)
        return;
    struct received_subflow *subflow = receiver->directory.assets[event->asset->index];
    if (subflow->selected_at)
        check_caught_up(receiver, subflow, event);
    if (event->asset->description->group >= 0)
        note_component(receiver, event);
}

void readiness_free(struct readiness *readiness)
{
    for (size_t i = 0; i < COUNT_OF(readiness->frames); i++)
        fifo_free(&readiness->frames[i]);
}
