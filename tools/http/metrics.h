/* The figures of /status in the text format of Prometheus. */
#ifndef TOOLS_HTTP_METRICS_H
#define TOOLS_HTTP_METRICS_H

#include <event2/buffer.h>
#include <json.h>
#include <stdbool.h>

#define METRICS_CONTENT_TYPE "text/plain; version=0.0.4; charset=utf-8"

/*
 * Each number and boolean becomes mmtcast_ROLE_KEY. Those in `assets` are labelled by packet_id,
 * and those in another object take its key as a prefix. False if memory runs out.
 */
bool metrics_write(struct evbuffer *out, const char *role, json_object *status);

#endif
