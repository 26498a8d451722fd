/* What the parts of the viewer share. */
#ifndef TOOLS_VIEWER_CORE_H
#define TOOLS_VIEWER_CORE_H

#include "tools/viewer/backlog.h"
#include "tools/viewer/relay.h"
#include "tools/viewer/viewer.h"

struct web_viewer {
    struct web_viewer_settings settings;
    struct reception *reception;
    struct http_server *server;
    struct event *timer;
    struct relay relay;
    struct backlog backlog;

    bool guided;
    bool groups_changed;
    bool ended;
    mmt_time media_epoch; /* places samples that come without a presentation time; 0 until one */
    mmt_time newest_frame[UINT8_MAX + 1]; /* the latest whole frame of each asset group */
};

/* The presentation time that is due now, by our own clock if the stream has none. */
mmt_time web_viewer_playhead(const struct web_viewer *viewer);

/* The messages of page/stream.js. The caller frees each; it is NULL if memory runs out. */
json_object *message_of_asset(const mmt_asset *asset);
json_object *message_of_groups(const struct web_viewer *viewer);
json_object *message_of_state(const struct web_viewer *viewer);
json_object *message_of_switch(const mmt_event *caught_up);

/* Adds the receiver's `pose` and `viewpoint`, if it has them. */
void put_outlook(json_object *object, const mmt_receiver *receiver);

void serve_pose(struct web_viewer *viewer, struct evhttp_request *request);

/* False if the page has no such file. */
bool serve_page_file(struct evhttp_request *request, const char *path);

#endif
