/* Packets, replies, poses and the passing of time into a whole receiver. */
#include "common/time/time.h"
#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/script.h"

#define LONGEST_RUN (90 * MMT_SECOND)

struct listener {
    mmt_receiver *receiver;
    mmt_time now;
    int64_t last_time[MMT_MAX_ASSETS];
};

static void touch_asset(const mmt_asset *asset)
{
    const mmt_description *description = asset->description;
    touch(asset->id, asset->announced ? asset->id_size : 0);
    touch(description->coverage, description->coverage_count * sizeof *description->coverage);
    touch(description->relations, description->relation_count * sizeof *description->relations);
    size_t size = 0;
    const uint8_t *entry = asset->track ? mmt_track_sample_entry(asset->track, 1, &size) : NULL;
    touch(entry, entry ? size : 0);
}

static void on_event(void *opaque, const mmt_event *event)
{
    struct listener *listener = opaque;
    touch(event->text, event->text ? strlen(event->text) : 0);
    if (event->group)
        touch(event->group->regions, event->group->region_count * sizeof(mmt_cuboid));
    if (event->roi)
        require(memchr(event->roi->text, 0, sizeof event->roi->text));
    if (event->sample)
        touch_sample(event->sample);
    if (!event->asset)
        return;
    touch_asset(event->asset);
    int64_t *last_time = &listener->last_time[event->asset->index];
    if (event->type == MMT_EVENT_TRACK)
        *last_time = INT64_MIN;
    if (event->type == MMT_EVENT_SAMPLE) {
        require(event->asset->track && event->sample && event->sample->decode_time >= *last_time);
        *last_time = event->sample->decode_time;
    }
}

static void wait_until(struct listener *listener, mmt_time end)
{
    unsigned steps = 0;
    for (mmt_time due; (due = mmt_receiver_deadline(listener->receiver)) <= end;) {
        steps = due > listener->now ? 0 : steps + 1;
        require(steps < 1000); /* a deadline that does not move is a busy loop */
        listener->now = max64(listener->now, due);
        const mmt_datagrams *runs;
        for (int i = mmt_receiver_advance(listener->receiver, listener->now, &runs); i--;)
            touch(runs[i].data, runs[i].size);
    }
    listener->now = end;
}

static void set_pose(mmt_receiver *receiver, struct bytes data)
{
    struct cursor in = cursor_over(data);
    double values[8];
    for (size_t i = 0; i < COUNT_OF(values); i++)
        values[i] = (int8_t)cursor_u8(&in);
    mmt_pose pose = {2 * values[0], values[1],     2 * values[2], values[3] / 8,
                     values[4] / 8, values[5] / 8, 3 * values[6], 2 * values[7]};
    mmt_receiver_set_pose(receiver, &pose, NULL);
}

static void take_step(struct listener *listener, const struct simulation *setting,
                      const struct step *step)
{
    const mmt_sender_settings *sender = &setting->sender_settings;
    mmt_datagrams datagram = {sender->source, sender->destination, step->data.data, step->data.size,
                              step->data.size};
    switch (step->kind) {
    case STEP_POSE:
        set_pose(listener->receiver, step->data);
        return;
    case STEP_GUIDES:
        mmt_receiver_follow_guides(listener->receiver, step->data.size % 2 == 0);
        return;
    case STEP_REPLY:
        datagram.source = sender->feedback;
        datagram.destination = setting->viewer;
        break;
    case STEP_OTHER_SENDER:
        datagram.source.ip[3]++;
        break;
    default:
        datagram.destination.ip[3] += step->kind;
    }
    mmt_receiver_input(listener->receiver, &datagram, listener->now);
    mmt_receiver_roi(listener->receiver, mmt_receiver_playhead(listener->receiver, listener->now));
}

void fuzz_receiver(struct bytes input)
{
    struct cursor script = cursor_over(input);
    struct simulation setting;
    script_prepare(&setting, cursor_u8(&script));
    struct listener listener = {.now = setting.now};
    setting.receiver_settings.on_event = on_event;
    setting.receiver_settings.opaque = &listener;
    require(mmt_receiver_new(&listener.receiver, &setting.receiver_settings, NULL) == MMT_OK);

    for (struct step step = {0}; script_next(&script, &step);) {
        wait_until(&listener, min64(listener.now + step.pause, setting.now + LONGEST_RUN));
        take_step(&listener, &setting, &step);
    }
    wait_until(&listener, listener.now + MMT_SECOND);
    mmt_receiver_finish(listener.receiver);
    for (uint32_t i = 0; i < MMT_MAX_ASSETS; i++)
        if (mmt_receiver_asset(listener.receiver, i))
            touch_asset(mmt_receiver_asset(listener.receiver, i));
    mmt_receiver_free(listener.receiver);
}
