/* What the sender's and the receiver's drivers share: sockets, a timer and a clock on libevent. */
#ifndef COMMON_LOOP_DRIVER_H
#define COMMON_LOOP_DRIVER_H

#include <sys/queue.h>

#include "common/loop/rest.h"
#include "common/net/udp.h"
#include "mmtcast/driver.h"

/* The end that is driven. */
struct driven {
    void (*input)(void *end, const mmt_datagrams *datagrams, mmt_time now);
    mmt_time (*deadline)(void *end);
    void (*advance)(void *end, mmt_time now);
    /* These two may be NULL. `free` is also called if set_up failed or never ran. */
    int (*set_up)(void *end, mmt_driver *driver, mmt_error *error);
    void (*free)(void *end);
};

struct channel {
    TAILQ_ENTRY(channel) link;
    mmt_driver *driver;
    mmt_address address; /* what it was opened for */
    struct udp_socket *socket;
    struct event *readable; /* NULL if it is among those that rest */
};

struct mmt_driver {
    mmt_driver_settings settings;
    struct udp_options options;
    const struct driven *calls;
    void *end;

    struct event_base *loop;
    struct event *timer;
    mmt_time timer_due;
    mmt_time clock_offset;
    bool done;

    struct rest rest;
    int resting_set; /* an epoll descriptor, if `resting_readable` is not NULL */
    struct event *resting_readable;

    struct udp_batch *batch;
    mmt_time arrival; /* during `input`: when the kernel took the datagrams, on its wall clock */
    TAILQ_HEAD(, channel) channels; /* the first is the main one */
    mmt_socket_status closed;       /* the counts of channels that are gone */
    mmt_socket_status status;
};

/* A NULL `end` stands for one that could not be allocated. *driver is NULL after a failure. */
int driver_new(mmt_driver **driver, struct event_base *loop, const mmt_driver_settings *settings,
               const struct driven *calls, void *end, mmt_error *error);

/* What driver_listen opens from now on may wait up to this long to be read. */
int driver_allow_rest(mmt_driver *driver, mmt_time longest, mmt_error *error);

/* What either kind of channel reads goes to the driven end. */
int driver_listen(mmt_driver *driver, const struct udp_location *location, struct channel **channel,
                  mmt_error *error);
int driver_connect(mmt_driver *driver, const mmt_address *destination, bool read_replies,
                   struct channel **channel, mmt_error *error);

/* NULL if there is none. */
struct channel *driver_find(const mmt_driver *driver, const mmt_address *address);

/* Not from within `input`. */
void driver_close(struct channel *channel);

void driver_finish(mmt_driver *driver, const mmt_error *error);

/* UTC, now. */
mmt_time wall_clock(void);

int fill_random(uint8_t *bytes, size_t size, mmt_error *error);

#endif
