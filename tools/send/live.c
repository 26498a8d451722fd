/* Sending to the network, in real time. */
#include <signal.h>

#include "tools/cli/loop.h"
#include "tools/send/send.h"

struct live {
    struct send_job *job;
    struct loop loop;
    struct event *each_second;
    struct event *time_limit;
    struct event *hang_up;
    struct http_server *http;
    mmt_error failure;
};

static void stop(struct live *live, bool may_return)
{
    mmt_sender_stop(live->job->sender, may_return);
    mmt_driver_wake(live->job->driver);
}

static void on_interrupt(evutil_socket_t fd, short what, void *live)
{
    (void)fd, (void)what;
    stop(live, true);
}

static void on_time_limit(evutil_socket_t fd, short what, void *live)
{
    (void)fd, (void)what;
    stop(live, false);
}

static int give_keys(void *sender, const mmt_key *keys, size_t count, mmt_error *error)
{
    return mmt_sender_set_keys(sender, keys, count, error);
}

static void on_second(evutil_socket_t fd, short what, void *opaque)
{
    (void)fd, (void)what;
    struct send_job *job = opaque;
    send_report_progress(job, mmt_driver_now(job->driver));
}

static void on_hang_up(evutil_socket_t fd, short what, void *opaque)
{
    (void)fd, (void)what;
    struct send_job *job = opaque;
    mmt_error error;
    if (job->options.common.key.path)
        key_file_reload(&job->options.common.key, give_keys, job->sender);
    if (!job->service.path)
        return;
    if (service_file_reload(&job->service, job->sender, &error) < 0) {
        say_warning("%s; the service goes on as it was", error.message);
        return;
    }
    say("Reloaded %s", job->service.path);
    mmt_driver_wake(job->driver);
}

static void on_done(void *opaque, const mmt_error *error)
{
    struct live *live = opaque;
    if (error)
        live->failure = *error;
    event_base_loopbreak(live->loop.base);
}

static int start(struct live *live, mmt_error *error)
{
    struct send_job *job = live->job;
    mmt_driver_settings settings = driver_settings_of(&job->options.common);
    settings.ttl = job->options.ttl;
    settings.dscp = job->options.dscp;
    settings.on_done = on_done;
    settings.opaque = live;
    /* In udp://source@group, the source names the interface that the packets leave by. */
    struct address_text source = address_format(&job->destination.location.source);
    if (!settings.interface && address_is_set(&job->destination.location.source))
        settings.interface = source.text;

    int status = loop_open(&live->loop, on_interrupt, live, error);
    if (status >= 0)
        status = mmt_drive_sender(&job->driver, &job->sender, live->loop.base, &job->options.sender,
                                  &settings, error);
    struct http_site site = {.role = "sender", .status = send_status, .opaque = job};
    if (status >= 0)
        status = http_open(&live->http, live->loop.base, &job->options.http, &site, error);
    if (status < 0)
        return status;
    live->each_second = event_new(live->loop.base, -1, EV_PERSIST, on_second, job);
    live->time_limit = evtimer_new(live->loop.base, on_time_limit, live);
    if (!live->each_second || !live->time_limit)
        return fail_memory(error);
    if (job->service.path || job->options.common.key.path) {
        live->hang_up = evsignal_new(live->loop.base, SIGHUP, on_hang_up, job);
        if (!live->hang_up || event_add(live->hang_up, NULL) < 0)
            return fail_errno(error, "cannot catch SIGHUP");
    }
    timer_start(live->each_second, MMT_SECOND);
    if (send_time_limit(job) != MMT_NEVER)
        timer_start(live->time_limit, send_time_limit(job));
    status = send_add_assets(job, error);
    return status < 0 ? status : feeds_attach(&job->feeds, live->loop.base, job->driver, error);
}

int send_live(struct send_job *job, mmt_error *error)
{
    struct live live = {.job = job};
    int status = start(&live, error);
    if (status >= 0) {
        send_report_start(job, mmt_driver_now(job->driver));
        event_base_dispatch(live.loop.base);
        send_report_summary(job, mmt_driver_now(job->driver));
        *error = live.failure;
        status = live.failure.code;
    }
    feeds_close(&job->feeds);
    http_close(live.http);
    timer_free(live.each_second);
    timer_free(live.time_limit);
    timer_free(live.hang_up);
    mmt_driver_free(job->driver);
    loop_close(&live.loop);
    return status;
}
