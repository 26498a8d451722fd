/* mmtcast impair: what its parts share. */
#ifndef TOOLS_IMPAIR_IMPAIR_H
#define TOOLS_IMPAIR_IMPAIR_H

#include "tools/cli/endpoint.h"
#include "tools/cli/json_lines.h"
#include "tools/cli/options.h"
#include "tools/impair/faults.h"

#define IMPAIR_MAX_VIEWERS 512

struct impair_options {
    struct common_options common;
    struct fault_settings faults;
    const char *output_interface;
    mmt_address feedback;
    uint32_t ttl;
};

struct impair_job {
    struct impair_options options;
    struct endpoint source;
    struct endpoint destination;
    struct faults down; /* towards the viewers */
    struct faults up;
    struct json_lines stats;
    mmt_time started_at;
    mmt_time reported_at;
    mmt_time now;
};

int impair_capture(struct impair_job *job, mmt_error *error);
int impair_network(struct impair_job *job, mmt_error *error);

/* Notes the time, and reports once a second. */
void impair_tick(struct impair_job *job, mmt_time now);

#endif
