/* What the parts of `mmtcast demo` share. */
#ifndef TOOLS_DEMO_DEMO_H
#define TOOLS_DEMO_DEMO_H

#include "tools/child/child.h"
#include "tools/child/scratch.h"
#include "tools/cli/options.h"

#define DEMO_INTERFACE "lo"

struct demo_options {
    struct common_options common;
    const char *clip;
    bool serve;
    uint32_t width;
    uint32_t seconds;
};

struct demo {
    struct demo_options options;
    struct path program; /* ourselves */
    struct path scratch;
    char group[32];
    char feedback[32];
    struct child sender;
};

/* Starts `send` on loopback with a TTL of 0. Its statistics go to SENDER_STATS in the scratch. */
#define SENDER_STATS "sender.jsonl"
int demo_start_sender(struct demo *demo, bool loop, mmt_error *error);

/* What one viewer got. */
struct viewing {
    uint32_t tiles;
    uint32_t tiles_ever_taken;
    double mean_tiles_taken;
    uint64_t samples, samples_lost;
    uint64_t packets, packets_lost;
    uint64_t bytes, bytes_unicast;
    struct buffer switch_times; /* mmt_time */
};

/*
 * Starts the sender, and receives its service to the end with a turning head. Fails if what came is
 * not what was sent. The caller frees the switch times either way.
 */
int demo_watch(struct demo *demo, struct viewing *viewing, mmt_error *error);

/* Once the sender has ended. */
int demo_print_figures(const struct demo *demo, struct viewing *viewing, mmt_error *error);

#endif
