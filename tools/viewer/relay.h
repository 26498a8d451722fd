/* The endless replies to /stream, and the records in them, which page/stream.js describes. */
#ifndef TOOLS_VIEWER_RELAY_H
#define TOOLS_VIEWER_RELAY_H

#include "tools/http/server.h"

#define MOST_PAGES  8
#define MOST_QUEUED (32u << 20) /* bytes; a page that is further behind is cut off */

struct page {
    struct evhttp_request *request; /* NULL if the place is free */
};

/* Zeroed, it has no pages. */
struct relay {
    struct page pages[MOST_PAGES];
    uint64_t pages_dropped;
};

struct sample_head {
    uint8_t bytes[23];
};

/* What goes before a sample's data. */
struct sample_head sample_head_of(const mmt_asset *asset, const mmt_sample *sample,
                                  mmt_time presentation_time);

/* Starts the reply. If there are too many pages, it refuses the request and gives NULL. */
struct page *relay_admit(struct relay *relay, struct evhttp_request *request);

size_t relay_page_count(const struct relay *relay);

/* Each sends to one page, or to all if it is NULL, and never waits. The message is freed. */
void relay_send(struct relay *relay, struct page *only, struct bytes head, struct bytes body);
void relay_send_message(struct relay *relay, struct page *only, json_object *message);

/* Ends the replies and writes what the sockets will take at once, for when the loop will not run
 * again. */
void relay_end(struct relay *relay);

#endif
