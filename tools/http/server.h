/* The HTTP server behind --http: /status, /metrics, and whatever a command adds to those. */
#ifndef TOOLS_HTTP_SERVER_H
#define TOOLS_HTTP_SERVER_H

#include <event2/buffer.h>
#include <event2/http.h>

#include "tools/cli/json_lines.h"
#include "tools/cli/values.h"

enum {
    HTTP_FORBIDDEN = 403,
    HTTP_CONFLICT = 409,
    HTTP_UNSUPPORTED_TYPE = 415,
};

struct http_options {
    mmt_address address; /* none: no server */
    const char *name;    /* a host name that it answers to, besides localhost; may be NULL */
};

/* mmt_address: PORT or :PORT on loopback, or ADDRESS:PORT. */
value_parser parse_http_address;

struct http_site {
    const char *role; /* "sender" or "receiver", for the names of the metrics */
    /* The figures of --stats, which the server frees. With `brief`, long lists are not needed. */
    json_object *(*status)(void *opaque, bool brief);
    /* Answers a request for another path, or returns false. May be NULL. */
    bool (*serve)(void *opaque, struct evhttp_request *request, const char *path);
    void *opaque;
};

struct http_server;

/* Listens, and says where. Without an address it succeeds, and *opened is NULL. */
int http_open(struct http_server **opened, struct event_base *loop,
              const struct http_options *options, const struct http_site *site, mmt_error *error);

/* Accepts NULL. */
void http_close(struct http_server *server);

/* Replies with what is in the request's output buffer. */
void http_reply(struct evhttp_request *request, const char *content_type);

/* Replies with a line of plain text. */
void http_refuse(struct evhttp_request *request, int code, const char *why);

/* Whether the request has this method, where GET includes HEAD. If not, it has been refused. */
bool http_expect(struct evhttp_request *request, enum evhttp_cmd_type method);

#endif
