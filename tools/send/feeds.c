#include "tools/send/feeds.h"

#include <poll.h>
#include <stdlib.h>

#include "common/loop/driver.h"
#include "tools/cli/loop.h"

enum {
    POLL_MILLISECONDS = 100,
    /* One program may write to several of our pipes, so those that are ready are still read. */
    MOST_READ_AHEAD = 64 << 20,
};

/* How often a feed that waits looks for room. */
#define RETRY_INTERVAL (20 * MMT_MILLISECOND)

struct attached_feed {
    struct feeds *feeds;
    size_t place;
    struct event *readable, *retry;
    struct feed feed;
};

int feeds_add(struct feeds *feeds, const char *input, size_t place, mmt_error *error)
{
    if (feeds->count == MMT_MAX_ASSETS)
        return fail_with(error, MMT_ERR_LIMIT, "over the limit of %d inputs", MMT_MAX_ASSETS);
    struct attached_feed *added = calloc(1, sizeof *added);
    if (!added)
        return fail_memory(error);
    added->feeds = feeds;
    added->place = place;
    feeds->all[feeds->count++] = added;
    return feed_open(&added->feed, input, &feeds->options, error);
}

void feeds_close(struct feeds *feeds)
{
    while (feeds->count) {
        struct attached_feed *each = feeds->all[--feeds->count];
        timer_free(each->readable);
        timer_free(each->retry);
        feed_close(&each->feed);
        free(each);
    }
}

static const struct feed *first_wanting(const struct feeds *feeds)
{
    for (size_t i = 0; i < feeds->count; i++)
        if (feeds->all[i]->feed.state == FEED_WANTS_INPUT)
            return &feeds->all[i]->feed;
    return NULL;
}

/* Waits a moment for input, and marks the feeds that have some. */
static void poll_feeds(const struct feeds *feeds, struct pollfd *polled)
{
    for (size_t i = 0; i < feeds->count; i++) {
        const struct feed *feed = &feeds->all[i]->feed;
        bool reads_ahead = feeds->count > 1 && feed->state == FEED_WAITS && !feed->reader.ended &&
                           feed->kind == FEED_PIPE && feed->reader.data.size < MOST_READ_AHEAD;
        bool wanted = feed->state == FEED_WANTS_INPUT || reads_ahead;
        polled[i] = (struct pollfd){.fd = wanted ? feed->fd : -1, .events = POLLIN};
    }
    poll(polled, feeds->count, POLL_MILLISECONDS);
}

int feeds_await(struct feeds *feeds, mmt_error *error)
{
    for (size_t i = 0; i < feeds->count; i++)
        if (feeds->all[i]->feed.kind == FEED_NETWORK)
            say("Waiting for %s", feeds->all[i]->feed.name);
    mmt_time began = wall_clock();
    int status = MMT_OK;
    for (const struct feed *late; status >= 0 && (late = first_wanting(feeds));) {
        if (interrupted() ||
            (late->kind != FEED_FILE && wall_clock() - began > feeds->options.common->duration))
            return fail_with(error, MMT_ERR_IO, "%s: no media came in %.1f s", late->name,
                             seconds_of_time(wall_clock() - began));
        struct pollfd polled[MMT_MAX_ASSETS];
        poll_feeds(feeds, polled);
        for (size_t i = 0; i < feeds->count && status >= 0; i++)
            if (polled[i].revents && (status = feed_read(&feeds->all[i]->feed, error)) >= 0)
                status = feed_prepare(&feeds->all[i]->feed, error);
    }
    return status;
}

int feeds_add_assets(struct feeds *feeds, mmt_sender *sender, size_t place, uint32_t largest_id,
                     mmt_error *error)
{
    feeds->sender = sender;
    int status = MMT_OK;
    for (size_t i = 0; i < feeds->count && status >= 0; i++)
        if (feeds->all[i]->place <= place && !feeds->all[i]->feed.track_count)
            status = feed_add_assets(&feeds->all[i]->feed, sender, largest_id, error);
    return status;
}

static void serve(struct feeds *feeds, struct feed *feed, bool readable, mmt_time now)
{
    mmt_error error;
    int status = readable ? feed_read(feed, &error) : MMT_OK;
    if (status < 0)
        feed_end(feed, feeds->sender);
    else
        status = feed_write(feed, feeds->sender, now, &error);
    if (status < 0 && feeds->count > 1)
        say_warning("%s", error.message);
    if (status < 0 && !feeds->failure.code)
        feeds->failure = error;
}

static void on_ready(evutil_socket_t fd, short what, void *opaque)
{
    (void)fd;
    struct attached_feed *each = opaque;
    serve(each->feeds, &each->feed, what & EV_READ, mmt_driver_now(each->feeds->driver));
    if (each->feed.state == FEED_WANTS_INPUT)
        event_add(each->readable, NULL);
    else
        event_del(each->readable);
    if (each->feed.state == FEED_WAITS)
        timer_start(each->retry, each->feeds->options.speed > 0 && each->feeds->options.speed < 20
                                     ? RETRY_INTERVAL
                                     : MMT_MILLISECOND);
    mmt_driver_wake(each->feeds->driver);
}

int feeds_attach(struct feeds *feeds, struct event_base *loop, mmt_driver *driver, mmt_error *error)
{
    feeds->driver = driver;
    for (size_t i = 0; i < feeds->count; i++) {
        struct attached_feed *each = feeds->all[i];
        each->readable = event_new(loop, each->feed.fd, EV_READ | EV_PERSIST, on_ready, each);
        each->retry = evtimer_new(loop, on_ready, each);
        if (!each->readable || !each->retry)
            return fail_memory(error);
        timer_start(each->retry, 0);
    }
    return MMT_OK;
}

void feeds_fill(struct feeds *feeds, mmt_time now)
{
    for (size_t i = 0; i < feeds->count; i++)
        serve(feeds, &feeds->all[i]->feed, false, now);
    while (first_wanting(feeds) && !interrupted()) {
        struct pollfd polled[MMT_MAX_ASSETS];
        poll_feeds(feeds, polled);
        for (size_t i = 0; i < feeds->count; i++)
            if (polled[i].revents)
                serve(feeds, &feeds->all[i]->feed, true, now);
    }
}
