/*
 * The receiver on sockets: one a flow, which keeps clear of Linux's limit of 20 groups a socket,
 * and one for feedback.
 */
#include "common/loop/driver.h"

#include <stdlib.h>

#include "common/api/settings.h"
#include "common/bytes/buffer.h"
#include "common/error/error.h"
#include "receiver/core.h"

enum {
    RESTS_IN_LATENCY = 10
};

struct membership_change {
    struct udp_location location;
    bool join;
};

struct driven_receiver {
    const mmt_receiver_settings *given; /* until it is set up */
    mmt_driver *driver;
    mmt_receiver *receiver;
    mmt_receiver_settings settings; /* the application's */
    struct channel *feedback;
    struct buffer changes; /* asked for while a socket was being read, and made after */
};

static void on_event(void *opaque, const mmt_event *event)
{
    struct driven_receiver *driven = opaque;
    if (event->type == MMT_EVENT_JOIN || event->type == MMT_EVENT_LEAVE) {
        struct membership_change change = {{event->flow, event->source},
                                           event->type == MMT_EVENT_JOIN};
        buffer_put(&driven->changes, &change, sizeof change);
    }
    if (driven->settings.on_event)
        driven->settings.on_event(driven->settings.opaque, event);
}

static void warn(struct driven_receiver *driven, const mmt_error *error, mmt_time now)
{
    on_event(driven, &(mmt_event){.type = MMT_EVENT_WARNING, .time = now, .text = error->message});
}

static void change_memberships(struct driven_receiver *driven, mmt_time now)
{
    struct membership_change change;
    for (size_t at = 0; at < driven->changes.size; at += sizeof change) {
        memcpy(&change, driven->changes.data + at, sizeof change);
        struct channel *channel = driver_find(driven->driver, &change.location.destination);
        mmt_error error;
        if (!change.join && channel && channel != driven->feedback)
            driver_close(channel);
        else if (change.join && !channel &&
                 driver_listen(driven->driver, &change.location, &channel, &error) < 0)
            warn(driven, &error, now);
    }
    buffer_clear(&driven->changes);
}

/* A return path that is missing or broken must not stop reception. */
static void send_feedback(struct driven_receiver *driven, const mmt_datagrams *runs, size_t count,
                          mmt_time now)
{
    const mmt_address *destination = &runs[0].destination;
    if (driven->feedback && !address_equal(&driven->feedback->address, destination)) {
        driver_close(driven->feedback);
        driven->feedback = NULL;
    }
    mmt_error error;
    int status = MMT_OK;
    if (!driven->feedback)
        status = driver_connect(driven->driver, destination, true, &driven->feedback, &error);
    if (status >= 0)
        status = udp_send(driven->feedback->socket, runs, count, &error);
    if (status < 0) {
        error_add_context(&error, "feedback");
        warn(driven, &error, now);
    }
}

static void input(void *end, const mmt_datagrams *datagrams, mmt_time now)
{
    const struct driven_receiver *driven = end;
    receiver_input(driven->receiver, datagrams, now, driven->driver->arrival);
}

static mmt_time deadline(void *end)
{
    const struct driven_receiver *driven = end;
    return driven->changes.size ? 0 : mmt_receiver_deadline(driven->receiver);
}

static void advance(void *end, mmt_time now)
{
    struct driven_receiver *driven = end;
    const mmt_datagrams *runs;
    int count = mmt_receiver_advance(driven->receiver, now, &runs);
    change_memberships(driven, now);
    if (count > 0)
        send_feedback(driven, runs, (size_t)count, now);
}

static void free_end(void *end)
{
    struct driven_receiver *driven = end;
    mmt_receiver_free(driven->receiver);
    buffer_free(&driven->changes);
    free(end);
}

static int set_up(void *end, mmt_driver *driver, mmt_error *error)
{
    struct driven_receiver *driven = end;
    driven->driver = driver;
    mmt_receiver_defaults(&driven->settings, sizeof driven->settings);
    int status = settings_take(&driven->settings, sizeof driven->settings, driven->given, error);
    if (status < 0)
        return status;
    mmt_receiver_settings settings = driven->settings;
    settings.on_event = on_event;
    settings.opaque = driven;
    status = fill_random(settings.random, sizeof settings.random, error);
    if (status >= 0)
        status = mmt_receiver_new(&driven->receiver, &settings, error);
    if (status >= 0 && settings.latency)
        status = driver_allow_rest(driver, settings.latency / RESTS_IN_LATENCY, error);
    if (status < 0)
        return status;
    struct channel *main_flow;
    struct udp_location location = {settings.flow, settings.source};
    return driver_listen(driven->driver, &location, &main_flow, error);
}

int mmt_drive_receiver(mmt_driver **driver, mmt_receiver **receiver, struct event_base *loop,
                       const mmt_receiver_settings *receiver_settings,
                       const mmt_driver_settings *settings, mmt_error *error)
{
    if (driver)
        *driver = NULL;
    if (receiver)
        *receiver = NULL;
    if (!driver || !receiver || !loop)
        return fail_null(error);
    static const struct driven calls = {input, deadline, advance, set_up, free_end};
    struct driven_receiver *driven = calloc(1, sizeof *driven);
    if (driven)
        driven->given = receiver_settings;
    int status = driver_new(driver, loop, settings, &calls, driven, error);
    *receiver = status >= 0 && driven ? driven->receiver : NULL;
    return status;
}
