#include "tools/cli/loop.h"

#include <errno.h>
#include <signal.h>
#include <sys/eventfd.h>
#include <unistd.h>

enum {
    SECONDS_TO_FINISH = 10
};

static volatile sig_atomic_t asked_to_finish;
static int wake_descriptor = -1;

static void on_signal(int number)
{
    (void)number;
    if (asked_to_finish)
        return;
    int saved = errno;
    asked_to_finish = 1;
    alarm(SECONDS_TO_FINISH); /* in case a write to a stalled pipe never returns */
    eventfd_write(wake_descriptor, 1);
    errno = saved;
}

void catch_signals(void)
{
    wake_descriptor = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    struct sigaction finish = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    struct sigaction ignore = {.sa_handler = SIG_IGN};
    sigaction(SIGINT, &finish, NULL);
    sigaction(SIGTERM, &finish, NULL);
    sigaction(SIGPIPE, &ignore, NULL);
    sigaction(SIGXFSZ, &ignore, NULL);
}

bool interrupted(void)
{
    return asked_to_finish;
}

int loop_open(struct loop *loop, event_callback_fn on_interrupt, void *opaque, mmt_error *error)
{
    *loop = (struct loop){0};
    struct event_config *config = event_config_new();
    if (config) {
        event_config_set_flag(config, EVENT_BASE_FLAG_PRECISE_TIMER | EVENT_BASE_FLAG_NOLOCK);
        loop->base = event_base_new_with_config(config);
        event_config_free(config);
    }
    if (loop->base)
        loop->interrupt = event_new(loop->base, wake_descriptor, EV_READ, on_interrupt, opaque);
    if (!loop->interrupt || event_add(loop->interrupt, NULL) < 0)
        return fail_errno(error, "cannot start the event loop");
    return MMT_OK;
}

void loop_close(struct loop *loop)
{
    timer_free(loop->interrupt);
    if (loop->base)
        event_base_free(loop->base);
}

mmt_driver_settings driver_settings_of(const struct common_options *options)
{
    mmt_driver_settings settings;
    mmt_driver_defaults(&settings, sizeof settings);
    settings.interface = options->interface;
    settings.no_offload = options->no_offload;
    if (options->socket_buffer)
        settings.buffer_size = (size_t)options->socket_buffer;
    return settings;
}
