#include "receiver/context.h"

#include "receiver/core.h"
#include "receiver/view/text_places.h"

_Static_assert(offsetof(mmt_receiver, context) == 0, "a context leads to its receiver");

mmt_receiver *receiver_of(struct receiver_context *context)
{
    return (mmt_receiver *)context;
}

void raise_event(struct receiver_context *context, mmt_event event)
{
    mmt_receiver *receiver = receiver_of(context);
    bool of_media = event.type == MMT_EVENT_SAMPLE || event.type == MMT_EVENT_LOSS;
    event.time = context->now;
    if (of_media)
        readiness_before(receiver, &event);
    if (context->settings.on_event)
        context->settings.on_event(context->settings.opaque, &event);
    if (of_media)
        readiness_after(receiver, &event);
    if (event.type == MMT_EVENT_SAMPLE)
        leader_note_sample(receiver, &event);
    text_places_follow(receiver, &event);
}
