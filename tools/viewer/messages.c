/* What a page is told besides the samples. */
#include "common/text/hex.h"
#include "common/time/time.h"
#include "receiver/view/view.h"
#include "tools/cli/describe.h"
#include "tools/cli/state_json.h"
#include "tools/viewer/core.h"

/* A group counts as renderable until its newest whole frame is this far behind the playhead. */
#define FRAME_LIFE (200 * MMT_MILLISECOND)

static json_object *new_message(const char *type)
{
    json_object *message = json_object_new_object();
    json_put_text(message, "type", type);
    return message;
}

static void put_flag(json_object *object, const char *key, bool flag)
{
    json_put(object, key, json_object_new_boolean(flag));
}

static void put_numbers(json_object *object, const char *key, const double *numbers, size_t count)
{
    json_object *list = json_put(object, key, json_object_new_array());
    for (size_t i = 0; i < count; i++)
        json_append(list, json_object_new_double(numbers[i]));
}

static void put_track(json_object *message, const mmt_track *track)
{
    json_put_text(message, "handler", phrase_of_fourcc(mmt_track_handler(track)).text);
    json_object *entries = json_put(message, "sample_entries", json_object_new_array());
    struct bytes entry;
    for (uint32_t i = 1; (entry.data = mmt_track_sample_entry(track, i, &entry.size)); i++) {
        struct buffer hex = {0};
        hex_put(&hex, entry);
        buffer_u8(&hex, 0);
        json_append(entries, json_object_new_string(hex.failed ? "" : (const char *)hex.data));
        buffer_free(&hex);
    }
}

json_object *message_of_asset(const mmt_asset *asset)
{
    const mmt_description *description = asset->description;
    json_object *message = new_message("asset");
    json_put_count(message, "index", asset->index);
    json_put_asset(message, asset);
    json_put_count(message, "bit_rate", description->bit_rate);
    if (asset->track)
        put_track(message, asset->track);
    json_object *packing = json_put(message, "packing", json_object_new_array());
    for (size_t i = 0; i < description->packing_count; i++) {
        const mmt_packed_region *region = &description->packing[i];
        json_object *entry = json_append(packing, json_object_new_object());
        put_numbers(entry, "projected", region->projected, COUNT_OF(region->projected));
        put_numbers(entry, "packed", region->packed, COUNT_OF(region->packed));
        json_put_count(entry, "transform", region->transform);
    }
    return message;
}

json_object *message_of_groups(const struct web_viewer *viewer)
{
    const mmt_receiver *receiver = viewer->reception->receiver;
    json_object *message = new_message("groups");
    json_object *boxes = json_put(message, "boxes", json_object_new_array());
    for (unsigned id = 0; id <= UINT8_MAX; id++) {
        const mmt_asset_group *group = mmt_receiver_group(receiver, (uint8_t)id);
        for (size_t i = 0; group && i < group->region_count; i++) {
            double low[3], high[3];
            mmt_receiver_locate(receiver, &group->regions[i], low, high);
            json_object *box = json_append(boxes, json_object_new_object());
            json_put_count(box, "group", id);
            put_numbers(box, "low", low, COUNT_OF(low));
            put_numbers(box, "high", high, COUNT_OF(high));
        }
    }
    return message;
}

static void put_delivery(json_object *message, const struct web_viewer *viewer, mmt_time playhead)
{
    json_object *selectable = json_put(message, "selectable", json_object_new_array());
    json_object *selected = json_put(message, "selected", json_object_new_array());
    for (uint32_t i = 0; i < MMT_MAX_ASSETS; i++) {
        const mmt_asset *asset = mmt_receiver_asset(viewer->reception->receiver, i);
        if (asset && asset->selectable)
            json_append(selectable, json_object_new_uint64(i));
        if (asset && asset->selected)
            json_append(selected, json_object_new_uint64(i));
    }
    json_object *renderable = json_put(message, "renderable", json_object_new_array());
    for (size_t id = 0; id < COUNT_OF(viewer->newest_frame); id++)
        if (viewer->newest_frame[id] > playhead - FRAME_LIFE)
            json_append(renderable, json_object_new_uint64(id));
}

void put_outlook(json_object *object, const mmt_receiver *receiver)
{
    const mmt_pose *pose = mmt_receiver_pose(receiver);
    if (pose)
        json_put_pose(json_put(object, "pose", json_object_new_object()), pose);
    if (view_viewpoint(receiver) != NO_VIEWPOINT)
        json_put_count(object, "viewpoint", (uint64_t)view_viewpoint(receiver));
}

json_object *message_of_state(const struct web_viewer *viewer)
{
    static const char *const counters[] = {"bytes", "packets", "packets_lost", "packets_repaired"};
    const struct reception *reception = viewer->reception;
    mmt_time playhead = web_viewer_playhead(viewer);
    json_object *message = new_message("state");
    json_put_address(message, "flow", &reception->settings.flow);
    json_put_real(message, "now", seconds_of_time(mmt_driver_now(reception->driver)));
    json_put_real(message, "playhead", seconds_of_time(playhead));
    put_flag(message, "guided", viewer->guided);
    put_flag(message, "traced", viewer->settings.traced);
    put_flag(message, "recording", reception->options->output != NULL);
    put_flag(message, "ended", viewer->ended);
    for (size_t i = 0; i < COUNT_OF(counters); i++)
        json_put_count(message, counters[i], reception_count(reception, counters[i]));
    put_delivery(message, viewer, playhead);
    put_outlook(message, reception->receiver);

    const mmt_roi *roi = mmt_receiver_roi(reception->receiver, playhead);
    if (roi)
        json_put_roi(json_put(message, "roi", json_object_new_object()), roi);
    return message;
}

json_object *message_of_switch(const mmt_event *caught_up)
{
    json_object *message = new_message("switch");
    json_put_real(message, "wait", seconds_of_time(caught_up->wait));
    return message;
}
