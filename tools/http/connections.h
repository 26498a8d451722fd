/* A limit on open connections, which evhttp lacks before libevent 2.2. */
#ifndef TOOLS_HTTP_CONNECTIONS_H
#define TOOLS_HTTP_CONNECTIONS_H

#include <event2/bufferevent.h>
#include <event2/http.h>
#include <stdint.h>

#define MOST_CONNECTIONS 64

struct connection {
    struct bufferevent *socket; /* a reference of our own, which outlasts evhttp's; or NULL */
    uint64_t last_use;
};

/* Zeroed, it is empty. */
struct connections {
    struct connection list[MOST_CONNECTIONS];
    uint64_t uses;
};

/*
 * Makes the bufferevent of a new connection, which buffers at most `most_input` bytes. If there are
 * too many it closes the one unused for longest, sparing those in the middle of a reply if it can.
 */
struct bufferevent *connections_admit(struct connections *connections, struct event_base *loop,
                                      size_t most_input);

void connections_note_use(struct connections *connections, struct evhttp_request *request);

/* After evhttp_free. */
void connections_free(struct connections *connections);

#endif
