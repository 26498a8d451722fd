/*
 * A receiver on the libevent driver, which looks after sockets, joins, feedback and timers.
 *
 *     cc receive_driver.c $(pkg-config --cflags --libs mmtcast libevent_core)
 *     ./a.out 239.255.0.1:5000
 */
#include <event2/event.h>
#include <stdio.h>

#include <mmtcast/driver.h>

static void on_event(void *loop, const mmt_event *event)
{
    if (event->type == MMT_EVENT_SAMPLE)
        printf("asset %u: %u bytes at %lld\n", event->asset->packet_id, event->sample->size,
               (long long)event->sample->decode_time);
    else if (event->type == MMT_EVENT_LOSS)
        printf("asset %u: %u lost: %s\n", event->asset->packet_id, event->count, event->text);
    else if (event->type == MMT_EVENT_END)
        event_base_loopbreak(loop);
}

static void on_failure(void *loop, const mmt_error *error)
{
    fprintf(stderr, "%s\n", error->message);
    event_base_loopbreak(loop);
}

int main(int argc, char **argv)
{
    struct event_base *loop = event_base_new();
    mmt_receiver_settings settings;
    mmt_receiver_defaults(&settings, sizeof settings);
    settings.on_event = on_event;
    settings.opaque = loop;
    mmt_driver_settings sockets;
    mmt_driver_defaults(&sockets, sizeof sockets);
    sockets.on_done = on_failure;
    sockets.opaque = loop;

    mmt_driver *driver;
    mmt_receiver *receiver;
    mmt_error error = {.message = "no event loop"};
    if (!loop || mmt_address_parse(&settings.flow, argc > 1 ? argv[1] : "", &error) < 0 ||
        mmt_drive_receiver(&driver, &receiver, loop, &settings, &sockets, &error) < 0) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }
    mmt_receiver_set_pose(receiver, &(mmt_pose){.azimuth = 30, .elevation = -10}, NULL);
    mmt_driver_wake(driver);
    fputs("Listening\n", stderr);
    event_base_dispatch(loop);

    mmt_driver_free(driver);
    event_base_free(loop);
    return 0;
}
