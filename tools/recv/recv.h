/* mmtcast recv: what its parts share. */
#ifndef TOOLS_RECV_RECV_H
#define TOOLS_RECV_RECV_H

#include "tools/cli/console.h"
#include "tools/cli/json_lines.h"
#include "tools/recv/absence.h"
#include "tools/recv/gateway.h"
#include "tools/recv/sink.h"
#include "tools/recv/steering.h"
#include "tools/source/reception.h"
#include "tools/viewer/viewer.h"

struct recv_options {
    struct common_options common;
    mmt_receiver_settings receiver;
    mmt_time timeout; /* -1 if it was not given */
    uint64_t memory;
    struct steering_options steering;
    const char *events;
    struct gateway_options gateway;
    struct dash_options dash;
    bool unwrap;
    bool sample_events;
    struct http_options http;
};

struct recv_job {
    struct recv_options options;
    struct reception reception;
    struct steering steering;
    struct sink *sink; /* with -o, one of these two is set */
    struct gateway *gateway;
    uint64_t gateway_drops;
    struct web_viewer *viewer;
    mmt_error failure; /* of the sink */
    mmt_time flush_due;
    bool sender_said_goodbye;
    bool had_file; /* of items */
    struct absence absence;
    bool said_led;

    struct json_lines stats;
    struct json_lines events;
    struct throttle throttle;
    struct throttle asset_throttle;
    mmt_time reported_at;
    uint64_t reported_bytes;
    double bit_rate; /* over the last second */
    uint64_t reported_kernel_drops;
};

void recv_report_start(struct recv_job *job);
void recv_report_progress(struct recv_job *job, mmt_time now);
void recv_report_summary(struct recv_job *job);

/* For /status: a line of the job's --stats, to be freed. */
json_object *recv_status(void *opaque);

/* Says it on the terminal and writes it to --events. */
void recv_report_event(struct recv_job *job, const mmt_event *event);

#endif
