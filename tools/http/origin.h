/* Keeps out the pages of other sites, which a browser on this machine would otherwise let in. */
#ifndef TOOLS_HTTP_ORIGIN_H
#define TOOLS_HTTP_ORIGIN_H

#include <event2/http.h>

/* Why the request is not to be answered, or NULL. `name` is a host name to allow, or NULL. */
const char *origin_objection(struct evhttp_request *request, const char *path, const char *name);

#endif
