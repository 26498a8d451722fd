#include "tools/http/connections.h"

#include <event2/event.h>
#include <stdbool.h>

#define REPLYING (UINT64_C(1) << 63) /* in last_use, which puts it behind all that are idle */

/* When evhttp lets go of a bufferevent, its callbacks are cleared. */
static bool is_open(const struct connection *connection)
{
    bufferevent_event_cb on_event = NULL;
    if (connection->socket)
        bufferevent_getcb(connection->socket, NULL, NULL, &on_event, NULL);
    return on_event != NULL;
}

static void forget(struct connection *connection)
{
    if (connection->socket)
        bufferevent_decref(connection->socket);
    *connection = (struct connection){0};
}

struct bufferevent *connections_admit(struct connections *connections, struct event_base *loop,
                                      size_t most_input)
{
    struct connection *place = connections->list;
    for (struct connection *each = place; each < connections->list + MOST_CONNECTIONS; each++) {
        if (!is_open(each))
            forget(each);
        if (each->last_use < place->last_use)
            place = each;
    }
    if (place->socket)
        bufferevent_trigger_event(place->socket, BEV_EVENT_WRITING | BEV_EVENT_TIMEOUT, 0);
    forget(place);

    struct bufferevent *socket = bufferevent_socket_new(loop, -1, 0);
    if (!socket)
        return NULL;
    bufferevent_incref(socket);
    bufferevent_setwatermark(socket, EV_READ, 0, most_input);
    *place = (struct connection){socket, ++connections->uses};
    return socket;
}

static void on_replied(struct evhttp_request *request, void *opaque)
{
    (void)request;
    struct connection *connection = opaque;
    connection->last_use &= ~REPLYING;
}

void connections_note_use(struct connections *connections, struct evhttp_request *request)
{
    struct bufferevent *socket =
        evhttp_connection_get_bufferevent(evhttp_request_get_connection(request));
    for (size_t i = 0; i < MOST_CONNECTIONS; i++) {
        if (connections->list[i].socket != socket)
            continue;
        connections->list[i].last_use = ++connections->uses | REPLYING;
        evhttp_request_set_on_complete_cb(request, on_replied, &connections->list[i]);
    }
}

void connections_free(struct connections *connections)
{
    for (size_t i = 0; i < MOST_CONNECTIONS; i++)
        forget(&connections->list[i]);
}
