/*
 * Writes the volumetric objects of a service as streams: OUT.v3c or OUT.avspcc. Of several objects
 * each gets OUT.PACKET_ID.v3c, named after its entry point.
 */
#ifndef TOOLS_RECV_STREAM_SINK_H
#define TOOLS_RECV_STREAM_SINK_H

#include "mmtcast/receiver.h"

struct stream_sink;

bool stream_sink_writes(const char *out);

/* Close *made even if this fails. */
int stream_sink_open(struct stream_sink **made, const char *out, mmt_error *error);

int stream_sink_take(struct stream_sink *sink, const mmt_event *event, mmt_error *error);

/* Writes what is whole, and frees it. Fails if media came, but none of this kind. Accepts NULL. */
int stream_sink_close(struct stream_sink *sink, mmt_error *error);

#endif
