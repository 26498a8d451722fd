/* All the feeds of a service, on an event loop or on a capture's clock. */
#ifndef TOOLS_SEND_FEEDS_H
#define TOOLS_SEND_FEEDS_H

#include "mmtcast/driver.h"
#include "tools/send/feed.h"

struct attached_feed;

/* Zeroed but for its options, it has none. It does not move once it has one. */
struct feeds {
    struct feed_options options;
    size_t count;
    struct attached_feed *all[MMT_MAX_ASSETS];
    mmt_sender *sender;
    mmt_driver *driver;
    mmt_error failure; /* the first, once the service is on air; the other feeds carry on */
};

/* `place` orders its assets among those of the files. */
int feeds_add(struct feeds *feeds, const char *input, size_t place, mmt_error *error);

/* Waits until each has described its tracks and has a sample, within --duration. */
int feeds_await(struct feeds *feeds, mmt_error *error);

/* Of the feeds up to this place that have none yet. */
int feeds_add_assets(struct feeds *feeds, mmt_sender *sender, size_t place, uint32_t largest_id,
                     mmt_error *error);

/* They are read as the loop runs. Close them before it. */
int feeds_attach(struct feeds *feeds, struct event_base *loop, mmt_driver *driver,
                 mmt_error *error);

/* For a capture: reads and waits until the sender has no more room, or a signal comes. */
void feeds_fill(struct feeds *feeds, mmt_time now);

/* Leaves none. */
void feeds_close(struct feeds *feeds);

#endif
