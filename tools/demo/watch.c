/* The demo's viewer: a receiver on the library's driver, with a head that turns. */
#include <inttypes.h>
#include <signal.h>

#include "common/geometry/rotation.h"
#include "tools/cli/console.h"
#include "tools/cli/loop.h"
#include "tools/demo/demo.h"
#include "tools/demo/sources.h"

#define POSE_INTERVAL (20 * MMT_MILLISECOND)
#define PATIENCE      (20 * MMT_SECOND) /* beyond the clip's length */
#define TURN_SHARE    0.5               /* of the time for each stop; the head rests first */

static const struct stop {
    double azimuth, elevation;
    const char *name;
} tour[] = {
    {0, 0, "front"}, {90, 5, "left"}, {180, -10, "back"}, {270, 10, "right"}, {300, 65, "overhead"},
};

struct watch {
    struct demo *demo;
    struct viewing *viewing;
    struct loop loop;
    mmt_driver *driver;
    mmt_receiver *receiver;
    struct sources sources;
    mmt_time opened_at;
    mmt_time first_sample_at; /* 0 until then */
    size_t stops_told;
    uint64_t ticks, tiles_over_ticks;
    mmt_error failure;
};

static double seconds_watched(const struct watch *watch)
{
    mmt_time first = watch->first_sample_at;
    return first ? seconds_of_time(mmt_driver_now(watch->driver) - first) : 0;
}

/* `progress` is the number of the stop that was last reached, and a fraction towards the next. */
static mmt_pose pose_on_tour(double progress)
{
    size_t last = COUNT_OF(tour) - 1, index = progress < (double)last ? (size_t)progress : last;
    const struct stop *from = &tour[index], *to = index < last ? from + 1 : from;
    double turned = fmax(0, 1 - ((double)index + 1 - progress) / TURN_SHARE);
    double eased = (1 - cos(M_PI * turned)) / 2;
    return (mmt_pose){.azimuth =
                          degrees_wrap(from->azimuth + (to->azimuth - from->azimuth) * eased),
                      .elevation = from->elevation + (to->elevation - from->elevation) * eased};
}

static uint32_t count_tiles_taken(const struct watch *watch)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < MMT_MAX_ASSETS; i++) {
        const mmt_asset *asset = mmt_receiver_asset(watch->receiver, i);
        count += asset && asset->selectable && asset->selected;
    }
    return count;
}

static void turn_head(struct watch *watch)
{
    double seconds = seconds_watched(watch);
    size_t stops = COUNT_OF(tour);
    double progress = seconds / watch->demo->options.seconds * (double)stops;
    mmt_pose pose = pose_on_tour(progress);
    mmt_receiver_set_pose(watch->receiver, &pose, NULL);
    mmt_driver_wake(watch->driver);
    if (!watch->first_sample_at)
        return;
    uint32_t tiles = count_tiles_taken(watch);
    watch->ticks++;
    watch->tiles_over_ticks += tiles;
    if (watch->stops_told < stops && progress >= (double)watch->stops_told)
        say("  %4.1f s  looking %s: %" PRIu32 " tiles", seconds, tour[watch->stops_told++].name,
            tiles);
}

static void give_up(struct watch *watch, const char *why)
{
    if (!watch->failure.code)
        error_set(&watch->failure, MMT_ERR_IO, "%s", why);
    event_base_loopbreak(watch->loop.base);
}

static void on_tick(evutil_socket_t fd, short what, void *opaque)
{
    (void)fd, (void)what;
    struct watch *watch = opaque;
    struct demo *demo = watch->demo;
    mmt_time limit = watch->opened_at + demo->options.seconds * MMT_SECOND + PATIENCE;
    if (child_has_ended(&demo->sender) && demo->sender.status != 0)
        give_up(watch, "the sender failed");
    else if (mmt_driver_now(watch->driver) > limit)
        give_up(watch, watch->first_sample_at ? "the stream did not end"
                                              : "nothing came; does a firewall drop multicast?");
    else
        turn_head(watch);
}

static void on_interrupt(evutil_socket_t fd, short what, void *watch)
{
    (void)fd, (void)what;
    give_up(watch, "interrupted");
}

static void on_done(void *watch, const mmt_error *error)
{
    give_up(watch, error ? error->message : "the receiver stopped");
}

static void on_event(void *opaque, const mmt_event *event)
{
    struct watch *watch = opaque;
    if (event->type == MMT_EVENT_SAMPLE && !watch->failure.code) {
        if (!watch->first_sample_at)
            watch->first_sample_at = event->time;
        sources_check_sample(&watch->sources, event->asset, event->sample, &watch->failure);
    } else if (event->type == MMT_EVENT_CAUGHT_UP && watch->stops_told &&
               event->time - event->wait > watch->first_sample_at + POSE_INTERVAL) {
        buffer_put(&watch->viewing->switch_times, &event->wait, sizeof event->wait);
    } else if (event->type == MMT_EVENT_ROI) {
        say("  %4.1f s  a guide suggests azimuth %.0f, elevation %.0f: \"%s\"",
            seconds_watched(watch), event->roi->region.azimuth, event->roi->region.elevation,
            event->roi->text);
    } else if (event->type == MMT_EVENT_WARNING) {
        say_warning("%s", event->text);
    }
    if (event->type == MMT_EVENT_END || watch->failure.code)
        event_base_loopbreak(watch->loop.base);
}

static int open_receiver(struct watch *watch, mmt_error *error)
{
    mmt_receiver_settings settings;
    mmt_receiver_defaults(&settings, sizeof settings);
    settings.on_event = on_event;
    settings.opaque = watch;
    settings.keys = watch->demo->options.common.key.keys;
    settings.key_count = watch->demo->options.common.key.count;
    mmt_driver_settings sockets;
    mmt_driver_defaults(&sockets, sizeof sockets);
    sockets.interface = DEMO_INTERFACE;
    sockets.on_done = on_done;
    sockets.opaque = watch;

    int status = mmt_address_parse(&settings.flow, watch->demo->group, error);
    if (status >= 0)
        status = mmt_drive_receiver(&watch->driver, &watch->receiver, watch->loop.base, &settings,
                                    &sockets, error);
    if (status < 0)
        return status;
    watch->opened_at = mmt_driver_now(watch->driver);
    turn_head(watch);
    return MMT_OK;
}

static uint64_t count_of(const mmt_receiver *receiver, const char *name)
{
    mmt_counter counter;
    for (size_t i = 0; mmt_receiver_counter(receiver, i, &counter); i++)
        if (strcmp(counter.name, name) == 0)
            return counter.value;
    return 0;
}

static int sum_up(struct watch *watch, mmt_error *error)
{
    struct viewing *viewing = watch->viewing;
    const mmt_receiver *receiver = watch->receiver;
    viewing->samples = count_of(receiver, "samples");
    viewing->samples_lost = count_of(receiver, "samples_lost");
    viewing->packets = count_of(receiver, "packets");
    viewing->packets_lost = count_of(receiver, "packets_lost");
    viewing->bytes = count_of(receiver, "bytes");
    viewing->bytes_unicast = count_of(receiver, "bytes_unicast");
    viewing->mean_tiles_taken = (double)watch->tiles_over_ticks / fmax(1, (double)watch->ticks);
    int status = viewing->switch_times.failed ? fail_memory(error) : MMT_OK;
    for (uint32_t i = 0; i < MMT_MAX_ASSETS && status >= 0; i++) {
        const mmt_asset *asset = mmt_receiver_asset(receiver, i);
        if (asset && !asset->selectable)
            status = sources_check_whole(&watch->sources, asset, error);
        viewing->tiles += asset && asset->selectable;
        viewing->tiles_ever_taken += asset && asset->selectable && asset->samples;
    }
    if (status >= 0 && viewing->samples_lost)
        return fail_with(error, MMT_ERR_IO, "%" PRIu64 " samples were lost", viewing->samples_lost);
    if (status >= 0 && !viewing->switch_times.size)
        return fail_with(error, MMT_ERR_IO, "no tile came when the head turned");
    return status;
}

static int run_to_end(struct watch *watch, mmt_error *error)
{
    struct event *tick = event_new(watch->loop.base, -1, EV_PERSIST, on_tick, watch);
    if (!tick)
        return fail_memory(error);
    timer_start(tick, POSE_INTERVAL);
    event_base_dispatch(watch->loop.base);
    timer_free(tick);
    mmt_receiver_finish(watch->receiver);
    *error = watch->failure;
    return watch->failure.code;
}

int demo_watch(struct demo *demo, struct viewing *viewing, mmt_error *error)
{
    *viewing = (struct viewing){0};
    struct watch watch = {.demo = demo, .viewing = viewing, .sources.folder = demo->scratch.text};
    int status;
    if ((status = loop_open(&watch.loop, on_interrupt, &watch, error)) >= 0 &&
        (status = open_receiver(&watch, error)) >= 0 &&
        (status = demo_start_sender(demo, false, error)) >= 0 &&
        (status = run_to_end(&watch, error)) >= 0)
        status = sum_up(&watch, error);
    child_finish(&demo->sender, status < 0 ? SIGTERM : 0);
    mmt_driver_free(watch.driver);
    loop_close(&watch.loop);
    sources_close(&watch.sources);
    return status;
}
