/* A loop and a driver for a command that reads sockets itself. SIGINT and SIGTERM finish it. */
#ifndef TOOLS_CLI_DRIVEN_LOOP_H
#define TOOLS_CLI_DRIVEN_LOOP_H

#include "common/loop/driver.h"
#include "tools/cli/loop.h"

struct driven_loop {
    struct loop loop;
    struct driven calls;
    mmt_driver *driver;
    mmt_error failure;
};

/* `end` stays the caller's, so the calls need no `free`. Close it in any case. */
int driven_loop_open(struct driven_loop *loop, const struct common_options *options,
                     struct driven calls, void *end, mmt_error *error);

/* Returns after driver_finish. */
int driven_loop_run(struct driven_loop *loop, mmt_error *error);

void driven_loop_close(struct driven_loop *loop);

#endif
