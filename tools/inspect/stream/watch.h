/* Feeds an inspection from a capture or the network, until it is time to stop. */
#ifndef TOOLS_INSPECT_STREAM_WATCH_H
#define TOOLS_INSPECT_STREAM_WATCH_H

#include "common/capture/reader.h"
#include "tools/cli/endpoint.h"
#include "tools/cli/json_lines.h"
#include "tools/inspect/inspect.h"
#include "tools/inspect/stream/inspection.h"
#include "tools/source/unsealer.h"

struct watch {
    const struct inspect_options *options;
    struct endpoint source;
    struct inspection *inspection;
    struct unsealer unsealer;
    mmt_time duration; /* from the first datagram */
    mmt_time timeout;  /* of silence */

    struct json_lines stats;
    mmt_time stats_due;
    uint64_t frames_skipped[CAPTURE_SKIP_COUNT];
    uint64_t kernel_drops;
};

/* After a failure, the inspection has what came before it. */
int watch_capture(struct watch *watch, mmt_error *error);
int watch_network(struct watch *watch, mmt_error *error);

/* Gives the inspection the datagrams, or the packets in those that are sealed. */
void watch_input(struct watch *watch, const mmt_datagrams *datagrams, struct place place);

/* Shows progress and writes --stats, once a second of the inspection's time. */
void watch_tick(struct watch *watch, mmt_time time);

#endif
