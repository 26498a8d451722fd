#include "common/loop/driver.h"

#include <event2/event.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/random.h>
#include <time.h>
#include <unistd.h>

#include "common/api/settings.h"
#include "common/error/error.h"
#include "common/loop/timer.h"
#include "common/time/time.h"

enum {
    /* A turn is bounded, so that a flood or a backlog cannot starve the rest of the loop. */
    READS_A_TURN = 16,
    ADVANCES_A_TURN = 16,
    CHANNELS_A_TURN = 256,
};

static const mmt_driver_settings defaults = {.ttl = 1, .buffer_size = 16 << 20};

void mmt_driver_defaults(mmt_driver_settings *settings, size_t size)
{
    settings_give(settings, size, &defaults, sizeof defaults);
}

static mmt_time read_clock(clockid_t clock)
{
    struct timespec time;
    clock_gettime(clock, &time);
    return (mmt_time)time.tv_sec * MMT_SECOND + time.tv_nsec;
}

mmt_time wall_clock(void)
{
    return read_clock(CLOCK_REALTIME);
}

mmt_time mmt_driver_now(const mmt_driver *driver)
{
    return driver ? read_clock(CLOCK_MONOTONIC) + driver->clock_offset : 0;
}

int fill_random(uint8_t *bytes, size_t size, mmt_error *error)
{
    return getentropy(bytes, size) == 0 ? MMT_OK : fail_errno(error, "no random numbers");
}

/* Only ever brings the timer forward: waking early is cheaper than moving it at every packet. */
static void arm(mmt_driver *driver, mmt_time due)
{
    due = min64(due, driver->rest.until);
    if (driver->done || due >= driver->timer_due)
        return;
    driver->timer_due = due;
    timer_start(driver->timer, due - mmt_driver_now(driver));
}

void mmt_driver_wake(mmt_driver *driver)
{
    if (driver)
        arm(driver, 0);
}

/* Returns the bytes read. */
static size_t read_channel(struct channel *channel)
{
    mmt_driver *driver = channel->driver;
    size_t bytes = 0;
    bool more = true;
    for (int turn = 0; turn < READS_A_TURN && more && !driver->done; turn++) {
        const mmt_datagrams *runs;
        mmt_error error;
        int count = udp_receive(channel->socket, driver->batch, &runs, &more, &error);
        if (count < 0)
            driver_finish(driver, &error);
        mmt_time now = mmt_driver_now(driver);
        for (int i = 0; i < count; i++) {
            bytes += runs[i].size;
            driver->arrival = udp_arrival(driver->batch, i);
            driver->calls->input(driver->end, &runs[i], now);
        }
    }
    return bytes;
}

static void read_resting_channels(mmt_driver *driver)
{
    struct epoll_event ready[CHANNELS_A_TURN];
    int count = epoll_wait(driver->resting_set, ready, CHANNELS_A_TURN, 0);
    size_t bytes = 0;
    for (int i = 0; i < count; i++)
        bytes += read_channel(ready[i].data.ptr);
    rest_note_read(&driver->rest, bytes, mmt_driver_now(driver));

    mmt_error error;
    if (driver->rest.until != MMT_NEVER) {
        event_del(driver->resting_readable);
    } else if (!driver->done && event_add(driver->resting_readable, NULL) < 0) {
        error_set_errno(&error, "cannot watch the sockets");
        driver_finish(driver, &error);
    }
}

static void on_timer(evutil_socket_t fd, short what, void *opaque)
{
    (void)fd, (void)what;
    mmt_driver *driver = opaque;
    driver->timer_due = MMT_NEVER;
    /* Also before the rest is over, or the end would miss packets that have come. */
    if (driver->rest.until != MMT_NEVER)
        read_resting_channels(driver);
    mmt_time now = mmt_driver_now(driver);
    mmt_time due = now;
    for (int turn = 0; turn < ADVANCES_A_TURN && due <= now && !driver->done; turn++) {
        driver->calls->advance(driver->end, now);
        due = driver->calls->deadline(driver->end);
        now = mmt_driver_now(driver);
    }
    arm(driver, due);
}

static void on_readable(evutil_socket_t fd, short what, void *opaque)
{
    (void)fd, (void)what;
    struct channel *channel = opaque;
    read_channel(channel);
    arm(channel->driver, channel->driver->calls->deadline(channel->driver->end));
}

static void on_resting_readable(evutil_socket_t fd, short what, void *opaque)
{
    (void)fd, (void)what;
    mmt_driver *driver = opaque;
    read_resting_channels(driver);
    arm(driver, driver->calls->deadline(driver->end));
}

int driver_allow_rest(mmt_driver *driver, mmt_time longest, mmt_error *error)
{
    driver->rest.longest = longest;
    driver->resting_set = epoll_create1(EPOLL_CLOEXEC);
    if (driver->resting_set < 0)
        return fail_errno(error, "cannot watch the sockets");
    driver->resting_readable = event_new(driver->loop, driver->resting_set, EV_READ | EV_PERSIST,
                                         on_resting_readable, driver);
    if (!driver->resting_readable)
        close(driver->resting_set);
    return driver->resting_readable && event_add(driver->resting_readable, NULL) == 0
               ? MMT_OK
               : fail_memory(error);
}

static int set_up(mmt_driver *driver, const mmt_driver_settings *settings, mmt_error *error)
{
    int status = settings_take(&driver->settings, sizeof driver->settings, settings, error);
    if (status < 0)
        return status;
    settings = &driver->settings;
    if (settings->ttl > 255 || settings->dscp > 63)
        return fail_with(error, MMT_ERR_ARGUMENT, "the TTL is at most 255 and the DSCP at most 63");
    driver->options = (struct udp_options){
        .interface = settings->interface ? strdup(settings->interface) : NULL,
        .ttl = (int)settings->ttl,
        .dscp = (int)settings->dscp,
        .buffer_size = settings->buffer_size,
        .no_offload = settings->no_offload,
    };
    driver->timer = evtimer_new(driver->loop, on_timer, driver);
    driver->batch = udp_batch_new();
    if (!driver->timer || !driver->batch || (settings->interface && !driver->options.interface))
        return fail_memory(error);
    mmt_driver_wake(driver);
    return MMT_OK;
}

int driver_new(mmt_driver **driver, struct event_base *loop, const mmt_driver_settings *settings,
               const struct driven *calls, void *end, mmt_error *error)
{
    mmt_driver *made = *driver = end ? malloc(sizeof *made) : NULL;
    if (!made) {
        if (end && calls->free)
            calls->free(end);
        return fail_memory(error);
    }
    *made = (mmt_driver){.settings = defaults,
                         .calls = calls,
                         .end = end,
                         .loop = loop,
                         .timer_due = MMT_NEVER,
                         .rest.until = MMT_NEVER,
                         .clock_offset = wall_clock() - read_clock(CLOCK_MONOTONIC)};
    TAILQ_INIT(&made->channels);
    int status = set_up(made, settings, error);
    if (status >= 0 && calls->set_up)
        status = calls->set_up(end, made, error);
    if (status < 0) {
        mmt_driver_free(made);
        *driver = NULL;
    }
    return status;
}

void mmt_driver_free(mmt_driver *driver)
{
    if (!driver)
        return;
    for (struct channel *channel = TAILQ_FIRST(&driver->channels), *next; channel; channel = next) {
        next = TAILQ_NEXT(channel, link);
        driver_close(channel);
    }
    if (driver->resting_readable) {
        event_free(driver->resting_readable);
        close(driver->resting_set);
    }
    timer_free(driver->timer);
    if (driver->calls->free)
        driver->calls->free(driver->end);
    udp_batch_free(driver->batch);
    free((char *)driver->options.interface);
    free(driver);
}

enum reading {
    UNREAD,
    READ_AT_ONCE,
    READ_AFTER_REST,
};

static bool watch(struct channel *channel, enum reading reading)
{
    mmt_driver *driver = channel->driver;
    int descriptor = udp_descriptor(channel->socket);
    if (reading == READ_AFTER_REST) {
        rest_fit_buffer(&driver->rest, udp_state(channel->socket).buffer_size);
        struct epoll_event event = {.events = EPOLLIN, .data.ptr = channel};
        return epoll_ctl(driver->resting_set, EPOLL_CTL_ADD, descriptor, &event) == 0;
    }
    channel->readable =
        event_new(driver->loop, descriptor, EV_READ | EV_PERSIST, on_readable, channel);
    return channel->readable && (reading == UNREAD || event_add(channel->readable, NULL) == 0);
}

static int add_channel(mmt_driver *driver, struct udp_socket *socket, const mmt_address *address,
                       enum reading reading, struct channel **added, mmt_error *error)
{
    struct channel *channel = malloc(sizeof *channel);
    if (!channel) {
        udp_close(socket);
        return fail_memory(error);
    }
    *channel = (struct channel){.driver = driver, .address = *address, .socket = socket};
    TAILQ_INSERT_TAIL(&driver->channels, channel, link);
    if (!watch(channel, reading)) {
        driver_close(channel);
        return fail_memory(error);
    }
    *added = channel;
    return MMT_OK;
}

/* --interface says where multicast goes. Unicast follows the routes. */
static struct udp_options options_for(const mmt_driver *driver, const mmt_address *address)
{
    struct udp_options options = driver->options;
    if (!TAILQ_EMPTY(&driver->channels) && !address_is_multicast(address))
        options.interface = NULL;
    return options;
}

int driver_listen(mmt_driver *driver, const struct udp_location *location, struct channel **channel,
                  mmt_error *error)
{
    struct udp_socket *socket;
    struct udp_options options = options_for(driver, &location->destination);
    int status = udp_open_listening(&socket, location, &options, error);
    enum reading reading = driver->resting_readable ? READ_AFTER_REST : READ_AT_ONCE;
    return status < 0
               ? status
               : add_channel(driver, socket, &location->destination, reading, channel, error);
}

int driver_connect(mmt_driver *driver, const mmt_address *destination, bool read_replies,
                   struct channel **channel, mmt_error *error)
{
    struct udp_socket *socket;
    struct udp_options options = options_for(driver, destination);
    int status = udp_open_sending(&socket, destination, &options, error);
    enum reading reading = read_replies ? READ_AT_ONCE : UNREAD;
    return status < 0 ? status : add_channel(driver, socket, destination, reading, channel, error);
}

struct channel *driver_find(const mmt_driver *driver, const mmt_address *address)
{
    struct channel *channel = TAILQ_FIRST(&driver->channels);
    while (channel && !address_equal(&channel->address, address))
        channel = TAILQ_NEXT(channel, link);
    return channel;
}

static void add_counts(mmt_socket_status *status, const struct channel *channel)
{
    struct udp_state state = udp_state(channel->socket);
    status->kernel_drops += state.kernel_drops;
    status->strangers += state.strangers;
    status->send_drops += state.send_drops;
}

void driver_close(struct channel *channel)
{
    add_counts(&channel->driver->closed, channel);
    TAILQ_REMOVE(&channel->driver->channels, channel, link);
    if (channel->readable)
        event_free(channel->readable);
    else if (channel->driver->resting_readable) /* closing is not enough while a child shares it */
        epoll_ctl(channel->driver->resting_set, EPOLL_CTL_DEL, udp_descriptor(channel->socket),
                  NULL);
    udp_close(channel->socket);
    free(channel);
}

void driver_finish(mmt_driver *driver, const mmt_error *error)
{
    if (driver->done)
        return;
    driver->done = true;
    evtimer_del(driver->timer);
    for (struct channel *each = TAILQ_FIRST(&driver->channels); each; each = TAILQ_NEXT(each, link))
        if (each->readable)
            event_del(each->readable);
    if (driver->resting_readable)
        event_del(driver->resting_readable);
    if (driver->settings.on_done)
        driver->settings.on_done(driver->settings.opaque, error);
}

const mmt_socket_status *mmt_driver_status(mmt_driver *driver)
{
    if (!driver)
        return NULL;
    mmt_socket_status *status = &driver->status;
    struct channel *first = TAILQ_FIRST(&driver->channels);
    struct udp_state state = udp_state(first->socket);
    *status = driver->closed;
    status->local = state.local;
    status->buffer_size = state.buffer_size;
    status->mtu = (uint32_t)state.mtu;
    status->offload = state.offload;
    memcpy(status->interface, state.interface, sizeof status->interface);
    for (struct channel *each = first; each; each = TAILQ_NEXT(each, link))
        add_counts(status, each);
    return status;
}
