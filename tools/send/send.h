/* mmtcast send: what its parts share. */
#ifndef TOOLS_SEND_SEND_H
#define TOOLS_SEND_SEND_H

#include "sender/media/playlist.h"
#include "tools/cli/console.h"
#include "tools/cli/endpoint.h"
#include "tools/cli/json_lines.h"
#include "tools/cli/options.h"
#include "tools/http/server.h"
#include "tools/send/feeds.h"
#include "tools/send/service.h"

enum tile_policy {
    TILES_BY_DEFAULT,
    TILES_ALWAYS,
    TILES_ON_DEMAND,
};

struct send_options {
    struct common_options common;
    mmt_sender_settings sender;
    uint32_t ttl;
    uint32_t dscp;
    bool loop;
    const char *tracks;
    uint32_t programme;
    enum tile_policy tiles;
    struct http_options http;
    struct media_options media;
    enum mmt_projection projection;
    enum mmt_stereo stereo;
};

struct send_job {
    struct send_options options;
    struct endpoint destination;
    struct playlist *playlist;
    struct feeds feeds;
    struct service_file service;
    mmt_sender *sender;
    mmt_driver *driver; /* NULL when writing a capture */
    mmt_time started_at;

    struct json_lines stats;
    struct throttle viewer_throttle;
    mmt_time reported_at;
    uint64_t reported_bytes;
    double bit_rate; /* over the last second */
};

/* The input stage, which `pack` shares. Close the inputs even if opening them fails. */
value_parser parse_stereo, parse_layout, parse_frame_rate;
int send_open_inputs(struct send_job *job, mmt_error *error);
void send_close_inputs(struct send_job *job);

/* Adds and describes the assets, once there is a sender. */
int send_add_assets(struct send_job *job, mmt_error *error);

/* Takes one operand, into the playlist or as a feed. */
int send_add_input(struct send_job *job, const char *input, mmt_error *error);

/* Adds the assets of the feeds that come before so many of the playlist's, if that is not done. */
int send_add_feeds(struct send_job *job, size_t files_before, mmt_error *error);

/* When to stop by the clock, for a sender that does not keep to its samples' times. */
mmt_time send_time_limit(const struct send_job *job);

/* Each makes the sender, runs it to its end, reports on it and frees it. */
int send_live(struct send_job *job, mmt_error *error);
int send_capture(struct send_job *job, mmt_error *error);

void send_report_start(struct send_job *job, mmt_time now);
void send_report_progress(struct send_job *job, mmt_time now);
void send_report_summary(struct send_job *job, mmt_time now);
void send_report_viewer(void *opaque, const mmt_viewer *viewer, enum mmt_viewer_change change);

/* For /status: a line of the job's --stats, to be freed. `brief` leaves out the viewers. */
json_object *send_status(void *opaque, bool brief);

#endif
