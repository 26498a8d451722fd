#include "tools/source/reception.h"

#include "common/time/time.h"
#include "tools/cli/console.h"
#include "tools/source/service_choice.h"

/* How finely silence is measured. */
#define WATCH_INTERVAL (100 * MMT_MILLISECOND)

/* So many packets under another key, and none that opens, are no chance damage. */
#define LOCKED_OUT 16

uint64_t reception_count(const struct reception *reception, const char *name)
{
    mmt_counter counter;
    for (size_t i = 0; mmt_receiver_counter(reception->receiver, i, &counter); i++)
        if (strcmp(counter.name, name) == 0)
            return counter.value;
    return 0;
}

void reception_stop(struct reception *reception)
{
    reception->stopping = true;
    if (reception->driver)
        event_base_loopbreak(reception->loop.base);
}

void reception_tick_by(struct reception *reception, mmt_time due)
{
    if (due >= reception->tick_due)
        return;
    reception->tick_due = due;
    if (reception->driver)
        timer_start(reception->timer, due - mmt_driver_now(reception->driver));
}

static mmt_time after(mmt_time time, mmt_time duration)
{
    return duration == MMT_NEVER ? MMT_NEVER : time + duration;
}

static uint64_t refused_for_key(const struct reception *reception)
{
    if (!reception->options->key.count)
        return 0;
    struct refusals refusals = refusals_of(reception->receiver);
    return refusals_for_key(&refusals);
}

bool reception_blames_keys(const struct reception *reception)
{
    struct refusals refusals = refusals_of(reception->receiver);
    bool locked_out = reception_count(reception, "packets") == reception->packets_heard &&
                      refusals_for_key(&refusals) >= reception->refused_when_heard + LOCKED_OUT;
    return (!reception->had_signal || locked_out) &&
           refusals_explain(&refusals, reception->options->operands[0]);
}

static void tick(struct reception *reception, mmt_time now)
{
    uint64_t packets = reception_count(reception, "packets");
    /* Datagrams of other protocols can pass for packets, but they do not make a signal. */
    if (reception->had_signal && packets != reception->packets_heard) {
        reception->heard_at = now;
        reception->refused_when_heard = refused_for_key(reception);
    }
    key_file_poll(&reception->options->key, give_receiver_keys, reception->receiver);
    reception->packets_heard = packets;
    reception->now = now;
    reception->tick_due = MMT_NEVER;

    mmt_time end = after(reception->started_at, reception->options->duration);
    mmt_time give_up = after(reception->heard_at, reception->timeout);
    reception->timed_out = now >= give_up && now < end;
    mmt_time due = min64(min64(end, give_up), now + WATCH_INTERVAL);
    if (due <= now)
        reception_stop(reception);
    else
        reception_tick_by(reception,
                          min64(due, reception->on_tick(reception->settings.opaque, now)));
}

static void begin(struct reception *reception, mmt_time now)
{
    reception->started_at = reception->heard_at = now;
    tick(reception, now);
}

static void on_timer(evutil_socket_t fd, short what, void *opaque)
{
    (void)fd, (void)what;
    struct reception *reception = opaque;
    tick(reception, mmt_driver_now(reception->driver));
}

static void on_interrupt(evutil_socket_t fd, short what, void *reception)
{
    (void)fd, (void)what;
    reception_stop(reception);
}

static void on_done(void *opaque, const mmt_error *error)
{
    struct reception *reception = opaque;
    if (error)
        reception->failure = *error;
    reception_stop(reception);
}

static void on_event(void *opaque, const mmt_event *event)
{
    struct reception *reception = opaque;
    reception->had_signal |= event->type == MMT_EVENT_SIGNAL;
    if (event->type == MMT_EVENT_SIGNAL && reception->timeout_on_air)
        reception->timeout = reception->timeout_on_air;
    if (reception->settings.on_event)
        reception->settings.on_event(reception->settings.opaque, event);
}

/* The caller's settings, with its events passing through us. */
static mmt_receiver_settings relayed_settings(struct reception *reception)
{
    mmt_receiver_settings settings = reception->settings;
    settings.on_event = on_event;
    settings.opaque = reception;
    return settings;
}

static int open_network(struct reception *reception, mmt_error *error)
{
    int status = loop_open(&reception->loop, on_interrupt, reception, error);
    if (status < 0)
        return status;
    reception->timer = evtimer_new(reception->loop.base, on_timer, reception);
    if (!reception->timer)
        return fail_memory(error);
    mmt_driver_settings settings = driver_settings_of(reception->options);
    settings.on_done = on_done;
    settings.opaque = reception;
    reception->settings.flow = reception->source.location.destination;
    reception->settings.source = reception->source.location.source;
    mmt_receiver_settings relayed = relayed_settings(reception);
    return mmt_drive_receiver(&reception->driver, &reception->receiver, reception->loop.base,
                              &relayed, &settings, error);
}

static int open_capture(struct reception *reception, mmt_error *error)
{
    int status = capture_reader_open(&reception->capture, reception->source.capture, error);
    reception->settings.feedback_form = MMT_FEEDBACK_NONE;
    mmt_receiver_settings relayed = relayed_settings(reception);
    return status < 0 ? status : mmt_receiver_new(&reception->receiver, &relayed, error);
}

int reception_open(struct reception *reception)
{
    const char *capture = reception->source.capture;
    reception->settings.keys = reception->options->key.keys;
    reception->settings.key_count = reception->options->key.count;
    if (capture && !address_is_set(&reception->settings.flow)) {
        int exit_status = choose_service(capture, &reception->settings);
        if (exit_status != EXIT_DONE)
            return exit_status;
    }
    mmt_error error;
    if ((capture ? open_capture : open_network)(reception, &error) >= 0)
        return EXIT_DONE;
    say_error("%s", error.message);
    return EXIT_FAILED;
}

/* Does all that falls due up to `time`. A long silence is crossed in a few steps. */
static void catch_up(struct reception *reception, mmt_time time)
{
    mmt_time skip_from = reception->now + 60 * MMT_SECOND;
    while (!reception->stopping) {
        mmt_time receiver_due = mmt_receiver_deadline(reception->receiver);
        mmt_time due = max64(min64(receiver_due, reception->tick_due), reception->now);
        if (due > time)
            break;
        reception->now = due > skip_from ? time : due;
        const mmt_datagrams *feedback;
        if (receiver_due <= reception->now)
            mmt_receiver_advance(reception->receiver, reception->now, &feedback);
        if (reception->tick_due <= reception->now)
            tick(reception, reception->now);
    }
    if (!reception->stopping)
        reception->now = time;
}

static int run_capture(struct reception *reception, mmt_error *error)
{
    mmt_datagrams datagram;
    mmt_time time;
    int status = capture_reader_next(reception->capture, &datagram, &time, error);
    begin(reception, status > 0 ? time_clamp(time) : 0);
    mmt_time stepped_back = 0; /* as where two captures were joined */
    for (; status > 0; status = capture_reader_next(reception->capture, &datagram, &time, error)) {
        time = time_clamp(time_clamp(time) + stepped_back);
        if (reception->now - time > MMT_SECOND)
            stepped_back = time_clamp(stepped_back + reception->now - time);
        catch_up(reception, max64(time, reception->now));
        if (reception->stopping || interrupted())
            return MMT_OK;
        mmt_receiver_input(reception->receiver, &datagram, reception->now);
    }
    return status;
}

int reception_run(struct reception *reception, mmt_error *error)
{
    int status;
    if (reception->capture) {
        status = run_capture(reception, error);
    } else {
        begin(reception, mmt_driver_now(reception->driver));
        if (!reception->stopping)
            event_base_dispatch(reception->loop.base);
        reception->now = mmt_driver_now(reception->driver);
        *error = reception->failure;
        status = error->code;
    }
    mmt_receiver_finish(reception->receiver);
    return status;
}

void reception_close(struct reception *reception)
{
    if (reception->driver)
        mmt_driver_free(reception->driver);
    else
        mmt_receiver_free(reception->receiver);
    capture_reader_close(reception->capture);
    timer_free(reception->timer);
    loop_close(&reception->loop);
}
