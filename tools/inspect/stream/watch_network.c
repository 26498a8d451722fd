/* An inspection on sockets. It joins every group that an MP table names, and sends nothing. */
#include "tools/cli/console.h"
#include "tools/cli/describe.h"
#include "tools/cli/driven_loop.h"
#include "tools/inspect/stream/watch.h"

#define TICK (100 * MMT_MILLISECOND)

/* For the last packets of other groups, after the end of the stream is announced. */
#define END_PATIENCE (200 * MMT_MILLISECOND)

struct listener {
    struct watch *watch;
    struct driven_loop loop;
    mmt_time opened_at;
    mmt_time tick_due;
    mmt_time end_due;
    size_t flows_seen; /* of the inspection's */
    size_t groups_joined;
};

static void input(void *end, const mmt_datagrams *datagrams, mmt_time now)
{
    struct watch *watch = ((struct listener *)end)->watch;
    watch_input(watch, datagrams, (struct place){0, inspection_clock(watch->inspection, now)});
}

static mmt_time deadline(void *end)
{
    const struct listener *listener = end;
    return listener->flows_seen < listener->watch->inspection->flow_count ? 0 : listener->tick_due;
}

/* Whoever joins the main flow by its source has a network that needs it for the others too. */
static void join_new_groups(struct listener *listener)
{
    const struct inspection *inspection = listener->watch->inspection;
    while (listener->flows_seen < inspection->flow_count) {
        const struct seen_flow *flow = inspection->flows[listener->flows_seen++];
        struct udp_location location = {.destination = flow->survey.destination};
        if (!flow->named_by || !address_is_multicast(&location.destination) ||
            driver_find(listener->loop.driver, &location.destination))
            continue;
        if (listener->watch->source.location.source.version == location.destination.version)
            location.source = listener->watch->source.location.source;
        struct channel *channel;
        mmt_error error;
        if (listener->groups_joined++ >= MMT_MAX_ASSETS)
            inspection_over_limit(listener->watch->inspection);
        else if (driver_listen(listener->loop.driver, &location, &channel, &error) < 0)
            say_warning("%s", error.message);
    }
}

static void advance(void *end, mmt_time now)
{
    struct listener *listener = end;
    struct watch *watch = listener->watch;
    const struct inspection *inspection = watch->inspection;
    join_new_groups(listener);
    if (inspection->ended)
        listener->end_due = min64(listener->end_due, now + END_PATIENCE);

    mmt_time start = inspection->traffic.packets.count ? inspection->start : listener->opened_at;
    mmt_time heard_at = inspection->heard ? start + inspection->heard_at : listener->opened_at;
    mmt_time stop = listener->end_due;
    /* Without --duration, the time to look begins with the signal. */
    if (watch->options->common.duration != MMT_NEVER)
        stop = min64(stop, listener->opened_at + watch->duration);
    else if (inspection->heard)
        stop = min64(stop, start + watch->duration);
    if (watch->timeout != MMT_NEVER)
        stop = min64(stop, heard_at + watch->timeout);

    watch_tick(watch, now - start);
    listener->tick_due = min64(stop, now + TICK);
    if (now >= stop)
        driver_finish(listener->loop.driver, NULL);
}

static int listen_until_done(struct listener *listener, mmt_error *error)
{
    struct watch *watch = listener->watch;
    struct channel *channel;
    int status = driver_listen(listener->loop.driver, &watch->source.location, &channel, error);
    if (status < 0)
        return status;
    say("Inspecting %s for %s%s", watch->options->common.operands[0],
        phrase_of_duration(watch->duration).text,
        watch->options->common.duration == MMT_NEVER ? " (see --duration)" : "");
    say("  %s", phrase_of_sockets(mmt_driver_status(listener->loop.driver)).text);
    listener->opened_at = mmt_driver_now(listener->loop.driver);
    status = driven_loop_run(&listener->loop, error);
    say("Stopped after %s",
        phrase_of_duration(mmt_driver_now(listener->loop.driver) - listener->opened_at).text);
    watch->kernel_drops = mmt_driver_status(listener->loop.driver)->kernel_drops;
    return status;
}

int watch_network(struct watch *watch, mmt_error *error)
{
    static const struct driven calls = {.input = input, .deadline = deadline, .advance = advance};
    struct listener listener = {.watch = watch, .end_due = MMT_NEVER};
    int status = driven_loop_open(&listener.loop, &watch->options->common, calls, &listener, error);
    if (status >= 0)
        status = listen_until_done(&listener, error);
    driven_loop_close(&listener.loop);
    return status;
}
