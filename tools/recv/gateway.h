/*
 * OUT as MPEG-TS, in a file or on UDP. The samples go to mmtcast-ffmpeg through a queue of bounded
 * size; from the network, those that do not fit are dropped up to a sync sample.
 */
#ifndef TOOLS_RECV_GATEWAY_H
#define TOOLS_RECV_GATEWAY_H

#include "mmtcast/receiver.h"
#include "tools/cli/options.h"

struct gateway;

struct gateway_options {
    uint32_t ttl, dscp;
    mmt_time latency;
    bool unwrap;
    bool live;         /* the source is the network, which cannot wait */
    uint64_t *dropped; /* counts the samples that do not fit */
};

bool gateway_writes(const char *out);

/* Close *made even if this fails. */
int gateway_open(struct gateway **made, const struct common_options *common,
                 const struct gateway_options *options, mmt_error *error);

int gateway_take(struct gateway *gateway, const mmt_event *event, mmt_error *error);
int gateway_flush(struct gateway *gateway, mmt_error *error);

/* Waits until all has been written or sent, and frees it. Accepts NULL. */
int gateway_close(struct gateway *gateway, mmt_error *error);

#endif
