/* The sender on sockets: one for all its flows, and one at the feedback address. */
#include "common/loop/driver.h"

#include <stdlib.h>

#include "common/api/settings.h"
#include "common/error/error.h"

/* With a crowd, waking for each pose would cost more than acting on it. */
#define FEEDBACK_REST (2 * MMT_MILLISECOND)

struct driven_sender {
    const mmt_sender_settings *given; /* until it is set up */
    mmt_driver *driver;
    mmt_sender *sender;
    struct channel *media;
    struct channel *feedback;
    mmt_error failure; /* kept while the end of the stream goes out */
};

static void input(void *end, const mmt_datagrams *datagrams, mmt_time now)
{
    mmt_sender_input(((struct driven_sender *)end)->sender, datagrams, now);
}

static mmt_time deadline(void *end)
{
    return mmt_sender_deadline(((struct driven_sender *)end)->sender);
}

static bool is_reply(const struct driven_sender *driven, const mmt_datagrams *run)
{
    return driven->feedback && run->source.port == driven->feedback->address.port;
}

static int send_runs(const struct driven_sender *driven, const mmt_datagrams *runs, size_t count,
                     mmt_error *error)
{
    int status = MMT_OK;
    for (size_t first = 0, end = 0; first < count && status >= 0; first = end) {
        bool replies = is_reply(driven, &runs[first]);
        while (end < count && is_reply(driven, &runs[end]) == replies)
            end++;
        if (replies) /* a viewer that cannot be reached is no reason to stop */
            udp_send(driven->feedback->socket, runs + first, end - first, NULL);
        else
            status = udp_send(driven->media->socket, runs + first, end - first, error);
    }
    return status;
}

static void advance(void *end, mmt_time now)
{
    struct driven_sender *driven = end;
    const mmt_datagrams *runs;
    mmt_error error;
    int count = mmt_sender_advance(driven->sender, now, &runs, &error);
    if (count < 0 && !driven->failure.code)
        driven->failure = error;
    if (count > 0 && send_runs(driven, runs, (size_t)count, &error) < 0)
        driver_finish(driven->driver, &error);
    if (deadline(end) == MMT_NEVER)
        driver_finish(driven->driver, driven->failure.code ? &driven->failure : NULL);
}

static void free_end(void *end)
{
    mmt_sender_free(((struct driven_sender *)end)->sender);
    free(end);
}

static int set_up(void *end, mmt_driver *driver, mmt_error *error)
{
    struct driven_sender *driven = end;
    driven->driver = driver;
    mmt_sender_settings settings;
    mmt_sender_defaults(&settings, sizeof settings);
    int status = settings_take(&settings, sizeof settings, driven->given, error);
    if (status >= 0)
        status = fill_random(settings.random, sizeof settings.random, error);
    if (status >= 0)
        status =
            driver_connect(driven->driver, &settings.destination, false, &driven->media, error);
    if (status < 0)
        return status;
    settings.source = udp_state(driven->media->socket).local;

    struct udp_location feedback = {.destination = settings.feedback};
    if (address_is_set(&settings.feedback) &&
        (status = driver_allow_rest(driver, FEEDBACK_REST, error)) >= 0)
        status = driver_listen(driven->driver, &feedback, &driven->feedback, error);
    if (status < 0)
        return fail_within(error, status, "feedback");
    return mmt_sender_new(&driven->sender, &settings, error);
}

int mmt_drive_sender(mmt_driver **driver, mmt_sender **sender, struct event_base *loop,
                     const mmt_sender_settings *sender_settings,
                     const mmt_driver_settings *settings, mmt_error *error)
{
    if (driver)
        *driver = NULL;
    if (sender)
        *sender = NULL;
    if (!driver || !sender || !loop)
        return fail_null(error);
    static const struct driven calls = {input, deadline, advance, set_up, free_end};
    struct driven_sender *driven = calloc(1, sizeof *driven);
    if (driven)
        driven->given = sender_settings;
    int status = driver_new(driver, loop, settings, &calls, driven, error);
    *sender = status >= 0 && driven ? driven->sender : NULL;
    return status;
}
