#include "tools/cli/console.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "common/time/time.h"

enum {
    THROTTLE_BURST = 20
};

/* There is one stderr, so there is one of these. */
static struct {
    bool quiet;
    bool status_showing;
} console;

void console_set_quiet(bool quiet)
{
    console.quiet = quiet;
}

static void disarm(char *text)
{
    for (unsigned char *at = (unsigned char *)text; *at; at++) {
        if (at[0] == 0xC2 && at[1] >= 0x80 && at[1] < 0xA0) /* a C1 control in UTF-8 */
            at[0] = at[1] = '?';
        else if (*at < 0x20 || *at == 0x7F)
            *at = '?';
    }
}

PRINTF_LIKE(3, 0)
static void print(const char *prefix, bool status, const char *format, va_list arguments)
{
    char text[2048];
    vsnprintf(text, sizeof text, format, arguments);
    disarm(text);
    struct winsize window;
    bool clip = status && ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 1;
    fprintf(stderr, "%s%s%.*s%s", console.status_showing ? "\r\033[K" : "", prefix,
            clip ? window.ws_col - 1 : (int)sizeof text, text, status ? "" : "\n");
    console.status_showing = status;
}

#define PRINT(prefix, status)                                                                      \
    do {                                                                                           \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        print(prefix, status, format, arguments);                                                  \
        va_end(arguments);                                                                         \
    } while (0)

void say(const char *format, ...)
{
    if (!console.quiet)
        PRINT("", false);
}

void say_warning(const char *format, ...)
{
    PRINT("mmtcast: warning: ", false);
}

void say_error(const char *format, ...)
{
    PRINT("mmtcast: ", false);
}

void say_status(const char *format, ...)
{
    if (!console.quiet && isatty(STDERR_FILENO))
        PRINT("", true);
}

bool throttle_allows(struct throttle *throttle, mmt_time now, const char *things)
{
    if (throttle->busy_until - now >= THROTTLE_BURST * MMT_SECOND) {
        throttle->held_back++;
        return false;
    }
    throttle->busy_until = max64(throttle->busy_until, now) + MMT_SECOND;
    if (throttle->held_back)
        say("(%" PRIu64 " more %s were not shown)", throttle->held_back, things);
    throttle->held_back = 0;
    return true;
}
