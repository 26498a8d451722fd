/* The browser viewer of `recv --http`: its page, the stream to it, and its poses. */
#ifndef TOOLS_VIEWER_VIEWER_H
#define TOOLS_VIEWER_VIEWER_H

#include "tools/http/server.h"
#include "tools/source/reception.h"

struct web_viewer_settings {
    struct http_options http;
    bool guided; /* the receiver follows the guides to begin with */
    bool traced; /* a trace steers it, so pages only watch */
    json_object *(*status)(void *opaque);
    void *opaque;
};

struct web_viewer;

/* For a reception from the network. Without an address it succeeds, and *opened is NULL. */
int web_viewer_open(struct web_viewer **opened, struct reception *reception,
                    const struct web_viewer_settings *settings, mmt_error *error);

/* Takes each of the receiver's events. Accepts NULL. */
void web_viewer_take(struct web_viewer *viewer, const mmt_event *event);

/* Accepts NULL. */
void web_viewer_close(struct web_viewer *viewer);

#endif
