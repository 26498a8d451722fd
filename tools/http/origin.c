#include "tools/http/origin.h"

#include <stdio.h>
#include <strings.h>

#include "common/net/address.h"

/* DNS rebinding points somebody else's name at us. It cannot do that with a numeric address. */
static bool is_our_host(const char *header, const char *name)
{
    char host[256];
    if (snprintf(host, sizeof host, "%s", header) >= (int)sizeof host)
        return false;
    char *port = strrchr(host, ':');
    if (port && !port[1 + strspn(port + 1, "0123456789")])
        *port = '\0';
    mmt_address address;
    return address_parse_ip(&address, host, NULL) >= 0 || strcasecmp(host, "localhost") == 0 ||
           (name && strcasecmp(host, name) == 0);
}

static bool is_origin_of(const char *origin, const char *host)
{
    const char *authority = strstr(origin, "://");
    return host && authority && strcasecmp(authority + strlen("://"), host) == 0;
}

static bool is(const char *header, const char *value)
{
    return header && strcmp(header, value) == 0;
}

const char *origin_objection(struct evhttp_request *request, const char *path, const char *name)
{
    const struct evkeyvalq *headers = evhttp_request_get_input_headers(request);
    const char *host = evhttp_find_header(headers, "Host");
    const char *origin = evhttp_find_header(headers, "Origin");
    const char *site = evhttp_find_header(headers, "Sec-Fetch-Site");
    if (host && !is_our_host(host, name))
        return "unknown host name: use a numeric address or localhost, or give it with --http-name";

    bool foreign = site && !is(site, "same-origin") && !is(site, "none");
    bool link_to_page =
        is(path, "/") && is(evhttp_find_header(headers, "Sec-Fetch-Dest"), "document");
    if ((origin && !is_origin_of(origin, host)) || (foreign && !link_to_page))
        return "requests from other origins are refused";
    return NULL;
}
