/* Writes what a receiver delivers as a live DASH presentation, which ends as a static one. */
#ifndef TOOLS_RECV_DASH_SINK_H
#define TOOLS_RECV_DASH_SINK_H

#include "mmtcast/receiver.h"
#include "tools/dash/presentation.h"

struct dash_options {
    struct presentation_options presentation;
    mmt_time window; /* 0 keeps everything; negative if it was not given */
    const mmt_receiver *receiver;
    const char *capture; /* the source, or NULL for the network */
};

struct dash_sink;

/* Close *made even if this fails. */
int dash_sink_open(struct dash_sink **made, const char *path, const struct dash_options *options,
                   mmt_error *error);

int dash_sink_take(struct dash_sink *sink, const mmt_event *event, mmt_error *error);

/* Brings the manifest up to date. */
int dash_sink_flush(struct dash_sink *sink, mmt_time now, mmt_error *error);

/* Writes all that it has, and frees it. Accepts NULL. */
int dash_sink_close(struct dash_sink *sink, mmt_error *error);

#endif
