#include "tools/http/server.h"

#include <event2/listener.h>
#include <netinet/tcp.h>
#include <stdlib.h>

#include "common/net/socket.h"
#include "tools/cli/console.h"
#include "tools/http/connections.h"
#include "tools/http/metrics.h"
#include "tools/http/origin.h"

enum {
    MOST_HEADER_BYTES = 16 << 10, /* other servers on localhost leave their cookies too */
    MOST_BODY_BYTES = 1 << 10,
    IDLE_SECONDS = 10,
};

struct http_server {
    struct evhttp *http;
    struct http_site site;
    const char *name;
    struct connections connections;
};

static const char *const fixed_headers[][2] = {
    {"Content-Security-Policy",
     "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
     "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
     "require-trusted-types-for 'script'; trusted-types 'none'"},
    {"Cross-Origin-Resource-Policy", "same-origin"},
    {"X-Content-Type-Options", "nosniff"},
    {"Cache-Control", "no-store"},
};

int parse_http_address(const char *text, void *value, mmt_error *error)
{
    mmt_address *address = value;
    const char *port = text + (*text == ':');
    uint32_t number;
    if (parse_integer(port, 1, UINT16_MAX, &number, NULL) >= 0)
        *address = (mmt_address){.ip = {127, 0, 0, 1}, .port = (uint16_t)number, .version = 4};
    else if (parse_address(text, address, NULL) < 0 || address_is_multicast(address))
        return fail_with(error, MMT_ERR_ARGUMENT,
                         "expected a port from 1 to 65535, or ADDRESS:PORT of this machine");
    return MMT_OK;
}

static void reply(struct evhttp_request *request, int code, const char *content_type)
{
    struct evbuffer *body = evhttp_request_get_output_buffer(request);
    if (evhttp_request_get_command(request) == EVHTTP_REQ_HEAD)
        evbuffer_drain(body, evbuffer_get_length(body)); /* libevent 2.1 would send it */
    evhttp_add_header(evhttp_request_get_output_headers(request), "Content-Type", content_type);
    evhttp_send_reply(request, code, NULL, NULL);
}

void http_reply(struct evhttp_request *request, const char *content_type)
{
    reply(request, HTTP_OK, content_type);
}

void http_refuse(struct evhttp_request *request, int code, const char *why)
{
    struct evbuffer *body = evhttp_request_get_output_buffer(request);
    evbuffer_drain(body, evbuffer_get_length(body));
    evbuffer_add_printf(body, "%s\n", why);
    reply(request, code, "text/plain; charset=utf-8");
}

bool http_expect(struct evhttp_request *request, enum evhttp_cmd_type method)
{
    enum evhttp_cmd_type used = evhttp_request_get_command(request);
    if (used == method || (method == EVHTTP_REQ_GET && used == EVHTTP_REQ_HEAD))
        return true;
    evhttp_add_header(evhttp_request_get_output_headers(request), "Allow",
                      method == EVHTTP_REQ_GET ? "GET, HEAD" : "POST");
    http_refuse(request, HTTP_BADMETHOD, "this path does not take that method");
    return false;
}

static bool write_json(struct evbuffer *out, json_object *object)
{
    int form = JSON_C_TO_STRING_PLAIN | JSON_C_TO_STRING_NOSLASHESCAPE;
    const char *text = json_object_to_json_string_ext(object, form);
    return text && evbuffer_add_printf(out, "%s\n", text) >= 0;
}

static void serve_figures(const struct http_site *site, struct evhttp_request *request,
                          bool as_metrics)
{
    struct evbuffer *body = evhttp_request_get_output_buffer(request);
    json_object *status = site->status(site->opaque, as_metrics);
    if (status && (as_metrics ? metrics_write(body, site->role, status) : write_json(body, status)))
        http_reply(request, as_metrics ? METRICS_CONTENT_TYPE : "application/json");
    else
        http_refuse(request, HTTP_INTERNAL, "out of memory");
    json_object_put(status);
}

static void on_request(struct evhttp_request *request, void *opaque)
{
    struct http_server *server = opaque;
    const struct http_site *site = &server->site;
    connections_note_use(&server->connections, request);
    for (size_t i = 0; i < COUNT_OF(fixed_headers); i++)
        evhttp_add_header(evhttp_request_get_output_headers(request), fixed_headers[i][0],
                          fixed_headers[i][1]);

    const char *path = evhttp_uri_get_path(evhttp_request_get_evhttp_uri(request));
    path = path ? path : "";
    const char *objection = origin_objection(request, path, server->name);
    bool metrics = strcmp(path, "/metrics") == 0;
    if (objection) {
        http_refuse(request, HTTP_FORBIDDEN, objection);
    } else if (metrics || strcmp(path, "/status") == 0) {
        if (http_expect(request, EVHTTP_REQ_GET))
            serve_figures(site, request, metrics);
    } else if (!site->serve || !site->serve(site->opaque, request, path)) {
        http_refuse(request, HTTP_NOTFOUND, "there is nothing here; try /status or /metrics");
    }
}

static struct bufferevent *on_connection(struct event_base *loop, void *opaque)
{
    struct http_server *server = opaque;
    return connections_admit(&server->connections, loop, 2 * MOST_HEADER_BYTES);
}

static int listen_at(struct evhttp *http, struct event_base *loop, const mmt_address *address,
                     mmt_error *error)
{
    union system_address system;
    int size = (int)address_to_system(address, &system);
    unsigned flags = LEV_OPT_CLOSE_ON_FREE | LEV_OPT_CLOSE_ON_EXEC | LEV_OPT_REUSEABLE;
    struct evconnlistener *listener =
        evconnlistener_new_bind(loop, NULL, NULL, flags, -1, &system.any, size);
    if (!listener)
        return fail_errno(error, "cannot serve HTTP at %s", address_format(address).text);
    int on = 1; /* connections inherit it */
    setsockopt(evconnlistener_get_fd(listener), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    if (evhttp_bind_listener(http, listener))
        return MMT_OK;
    evconnlistener_free(listener);
    return fail_memory(error);
}

int http_open(struct http_server **opened, struct event_base *loop,
              const struct http_options *options, const struct http_site *site, mmt_error *error)
{
    *opened = NULL;
    if (!address_is_set(&options->address))
        return MMT_OK;
    struct http_server *server = malloc(sizeof *server);
    if (!server)
        return fail_memory(error);
    *server = (struct http_server){.http = evhttp_new(loop), .site = *site, .name = options->name};
    int status =
        server->http ? listen_at(server->http, loop, &options->address, error) : fail_memory(error);
    if (status < 0) {
        http_close(server);
        return status;
    }
    evhttp_set_allowed_methods(server->http, EVHTTP_REQ_GET | EVHTTP_REQ_HEAD | EVHTTP_REQ_POST);
    evhttp_set_max_headers_size(server->http, MOST_HEADER_BYTES);
    evhttp_set_max_body_size(server->http, MOST_BODY_BYTES);
    evhttp_set_timeout(server->http, IDLE_SECONDS);
    evhttp_set_bevcb(server->http, on_connection, server);
    evhttp_set_gencb(server->http, on_request, server);
    say("%s at http://%s/%s", site->serve ? "Viewer" : "Status",
        address_format(&options->address).text, site->serve ? "" : "status");
    *opened = server;
    return MMT_OK;
}

void http_close(struct http_server *server)
{
    if (!server)
        return;
    if (server->http)
        evhttp_free(server->http);
    connections_free(&server->connections);
    free(server);
}
