/* Everything that the program says on stderr. Control characters never reach the terminal. */
#ifndef TOOLS_CLI_CONSOLE_H
#define TOOLS_CLI_CONSOLE_H

#include "common/error/error.h"

void console_set_quiet(bool quiet);

PRINTF_LIKE(1, 2) void say(const char *format, ...); /* left out with --quiet */
PRINTF_LIKE(1, 2) void say_warning(const char *format, ...);
PRINTF_LIKE(1, 2) void say_error(const char *format, ...);

/* One line that rewrites itself, on a terminal only. */
PRINTF_LIKE(1, 2) void say_status(const char *format, ...);

/* For things that can happen without end: lets a few through, and then one a second. */
struct throttle {
    mmt_time busy_until;
    uint64_t held_back;
};

/* Before it lets one through, it says how many of these `things` it held back. */
bool throttle_allows(struct throttle *throttle, mmt_time now, const char *things);

#endif
