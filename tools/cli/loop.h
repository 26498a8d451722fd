/* The program's event loop, its timers, and SIGINT and SIGTERM. */
#ifndef TOOLS_CLI_LOOP_H
#define TOOLS_CLI_LOOP_H

#include <event2/event.h>

#include "common/loop/timer.h"
#include "mmtcast/driver.h"
#include "tools/cli/options.h"

/*
 * From here on SIGINT and SIGTERM only ask the command to finish, which it has ten seconds to do.
 * A closed pipe or a file size limit becomes an error of the write.
 */
void catch_signals(void);
bool interrupted(void);

struct loop {
    struct event_base *base;
    struct event *interrupt;
};

/* `on_interrupt` is called once, from the loop. Close the loop even if this fails. */
int loop_open(struct loop *loop, event_callback_fn on_interrupt, void *opaque, mmt_error *error);
void loop_close(struct loop *loop);

mmt_driver_settings driver_settings_of(const struct common_options *options);

#endif
