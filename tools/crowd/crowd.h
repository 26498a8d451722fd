/* mmtcast crowd: simulated viewers. Each has a socket and a trace, and takes no media. */
#ifndef TOOLS_CROWD_CROWD_H
#define TOOLS_CROWD_CROWD_H

#include "common/crypto/sealer.h"
#include "common/net/udp.h"
#include "common/syntax/arena.h"
#include "common/syntax/codes.h"
#include "receiver/outlook.h"
#include "signalling/private/requests.h"
#include "tools/cli/view_options.h"
#include "tools/source/reception.h"
#include "tools/trace/trace.h"

#define MOST_TRACES 256

struct trace_paths {
    const char *paths[MOST_TRACES];
    size_t count;
};

struct crowd_options {
    struct common_options common;
    mmt_receiver_settings receiver;
    struct trace_paths traces;
    struct viewport viewport;
    uint32_t viewers;
    uint32_t rate; /* poses a second, of each */
    bool plain;
    mmt_time timeout;
};

struct simulated_viewer {
    struct crowd *crowd;
    struct udp_socket *socket;
    struct event *readable;
    const struct trace *trace;
    mmt_time head_start; /* into its trace, so that viewers who share one do not move as one */
    struct asset_set needs;
    mmt_time requested_at;
    uint32_t sequence_number;
    struct sealer sealer;
    struct opener opener;
    bool has_token;
    uint8_t token[ADDRESS_TOKEN_SIZE];
};

struct crowd {
    struct crowd_options options;
    struct reception reception; /* learns the service for them all */
    struct syntax_codes codes;
    struct trace traces[MOST_TRACES];
    struct simulated_viewer *viewers;
    struct udp_batch *batch;
    struct buffer packet;
    struct buffer datagram;
    struct arena arena;

    mmt_time started_at; /* 0 until the service is known */
    uint64_t turns;
    uint64_t packets_sent, bytes_sent, replies, bytes_received;
    uint64_t proven;
    uint64_t assets_needed; /* summed over turns */
};

int viewer_open(struct simulated_viewer *viewer, const mmt_address *feedback, mmt_error *error);
void viewer_close(struct simulated_viewer *viewer);

/* Sends its pose, and its list of assets if that has changed or a heartbeat is due. */
void viewer_take_turn(struct simulated_viewer *viewer, const struct outlook *outlook, mmt_time now);

#endif
