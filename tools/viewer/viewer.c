#include <stdlib.h>

#include "common/time/time.h"
#include "tools/viewer/core.h"

#define STATE_INTERVAL (100 * MMT_MILLISECOND)

/* From the arrival of the first sample without a presentation time until it is shown. */
#define UNTIMED_LEAD (500 * MMT_MILLISECOND)

mmt_time web_viewer_playhead(const struct web_viewer *viewer)
{
    mmt_time now = mmt_driver_now(viewer->reception->driver);
    mmt_time playhead = mmt_receiver_playhead(viewer->reception->receiver, now);
    return playhead ? playhead : now;
}

static void on_timer(evutil_socket_t fd, short what, void *opaque)
{
    (void)fd, (void)what;
    struct web_viewer *viewer = opaque;
    backlog_trim(&viewer->backlog, web_viewer_playhead(viewer));
    if (!relay_page_count(&viewer->relay))
        return;
    if (viewer->groups_changed)
        relay_send_message(&viewer->relay, NULL, message_of_groups(viewer));
    viewer->groups_changed = false;
    relay_send_message(&viewer->relay, NULL, message_of_state(viewer));
}

/* Points are not decoded, so their components stay here. */
static bool is_played(const mmt_asset *asset)
{
    uint32_t handler = mmt_track_handler(asset->track);
    return asset->description->volumetric_type < 0 &&
           (handler == MMT_FOURCC('v', 'i', 'd', 'e') || handler == MMT_FOURCC('s', 'o', 'u', 'n'));
}

static mmt_time time_to_show(struct web_viewer *viewer, const mmt_event *event)
{
    if (event->presentation_time)
        return event->presentation_time;
    int64_t ticks = time_clamp(event->sample->decode_time) + event->sample->composition_offset;
    mmt_time media_time = time_of_ticks(ticks, mmt_track_timescale(event->asset->track));
    if (!viewer->media_epoch)
        viewer->media_epoch = web_viewer_playhead(viewer) + UNTIMED_LEAD - media_time;
    return time_clamp(viewer->media_epoch + media_time);
}

static void take_sample(struct web_viewer *viewer, const mmt_event *event)
{
    const mmt_sample *sample = event->sample;
    viewer->ended = false;
    if (!is_played(event->asset) || !event->asset->decodable)
        return;
    mmt_time time = time_to_show(viewer, event);
    struct sample_head head = sample_head_of(event->asset, sample, time);
    backlog_add(&viewer->backlog, event->asset, sample, time);
    relay_send(&viewer->relay, NULL, (struct bytes){head.bytes, sizeof head.bytes},
               (struct bytes){sample->data, sample->size});
}

void web_viewer_take(struct web_viewer *viewer, const mmt_event *event)
{
    if (!viewer)
        return;
    switch (event->type) {
    case MMT_EVENT_SAMPLE:
        take_sample(viewer, event);
        break;
    case MMT_EVENT_TRACK:
        backlog_clear(&viewer->backlog, event->asset->index);
        /* fall through */
    case MMT_EVENT_ASSET:
        relay_send_message(&viewer->relay, NULL, message_of_asset(event->asset));
        break;
    case MMT_EVENT_CAUGHT_UP:
        relay_send_message(&viewer->relay, NULL, message_of_switch(event));
        break;
    case MMT_EVENT_FRAME:
        viewer->newest_frame[event->number] =
            max64(viewer->newest_frame[event->number], event->presentation_time);
        break;
    case MMT_EVENT_GROUP:
    case MMT_EVENT_SIGNALLING: /* which may change the scale of the scene */
        viewer->groups_changed = true;
        break;
    case MMT_EVENT_RESTART:
        backlog_free(&viewer->backlog);
        memset(viewer->newest_frame, 0, sizeof viewer->newest_frame);
        viewer->media_epoch = 0;
        break;
    case MMT_EVENT_STOPPED:
    case MMT_EVENT_END:
        viewer->ended = true;
        break;
    default:
        break;
    }
}

static void serve_stream(struct web_viewer *viewer, struct evhttp_request *request)
{
    if (evhttp_request_get_command(request) == EVHTTP_REQ_HEAD) {
        http_reply(request, "application/octet-stream");
        return;
    }
    struct page *page = relay_admit(&viewer->relay, request);
    if (!page)
        return;
    for (uint32_t i = 0; i < MMT_MAX_ASSETS; i++) {
        const mmt_asset *asset = mmt_receiver_asset(viewer->reception->receiver, i);
        if (asset)
            relay_send_message(&viewer->relay, page, message_of_asset(asset));
    }
    relay_send_message(&viewer->relay, page, message_of_groups(viewer));
    relay_send_message(&viewer->relay, page, message_of_state(viewer));
    backlog_replay(&viewer->backlog, &viewer->relay, page);
}

static bool serve(void *viewer, struct evhttp_request *request, const char *path)
{
    if (strcmp(path, "/stream") == 0) {
        if (http_expect(request, EVHTTP_REQ_GET))
            serve_stream(viewer, request);
    } else if (strcmp(path, "/pose") == 0) {
        if (http_expect(request, EVHTTP_REQ_POST))
            serve_pose(viewer, request);
    } else {
        return serve_page_file(request, path);
    }
    return true;
}

static json_object *status_of(void *opaque, bool brief)
{
    (void)brief;
    struct web_viewer *viewer = opaque;
    json_object *status = viewer->settings.status(viewer->settings.opaque);
    put_outlook(status, viewer->reception->receiver);
    json_put_count(status, "pages", relay_page_count(&viewer->relay));
    json_put_count(status, "pages_dropped", viewer->relay.pages_dropped);
    return status;
}

int web_viewer_open(struct web_viewer **opened, struct reception *reception,
                    const struct web_viewer_settings *settings, mmt_error *error)
{
    *opened = NULL;
    if (!address_is_set(&settings->http.address))
        return MMT_OK;
    struct web_viewer *viewer = calloc(1, sizeof *viewer);
    if (!viewer)
        return fail_memory(error);
    viewer->settings = *settings;
    viewer->reception = reception;
    viewer->guided = settings->guided;
    backlog_init(&viewer->backlog);
    struct event_base *loop = reception->loop.base;
    struct http_site site = {"receiver", status_of, serve, viewer};
    viewer->timer = event_new(loop, -1, EV_PERSIST, on_timer, viewer);
    int status = viewer->timer ? http_open(&viewer->server, loop, &settings->http, &site, error)
                               : fail_memory(error);
    if (status < 0) {
        web_viewer_close(viewer);
        return status;
    }
    timer_start(viewer->timer, STATE_INTERVAL);
    *opened = viewer;
    return MMT_OK;
}

void web_viewer_close(struct web_viewer *viewer)
{
    if (!viewer)
        return;
    viewer->ended = true;
    relay_send_message(&viewer->relay, NULL, message_of_state(viewer));
    relay_end(&viewer->relay);
    http_close(viewer->server);
    timer_free(viewer->timer);
    backlog_free(&viewer->backlog);
    free(viewer);
}
