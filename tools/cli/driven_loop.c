#include "tools/cli/driven_loop.h"

static void on_interrupt(evutil_socket_t fd, short what, void *opaque)
{
    (void)fd, (void)what;
    driver_finish(((struct driven_loop *)opaque)->driver, NULL);
}

static void on_done(void *opaque, const mmt_error *error)
{
    struct driven_loop *loop = opaque;
    if (error)
        loop->failure = *error;
    event_base_loopbreak(loop->loop.base);
}

int driven_loop_open(struct driven_loop *loop, const struct common_options *options,
                     struct driven calls, void *end, mmt_error *error)
{
    *loop = (struct driven_loop){.calls = calls};
    mmt_driver_settings settings = driver_settings_of(options);
    settings.on_done = on_done;
    settings.opaque = loop;
    int status = loop_open(&loop->loop, on_interrupt, loop, error);
    return status < 0
               ? status
               : driver_new(&loop->driver, loop->loop.base, &settings, &loop->calls, end, error);
}

int driven_loop_run(struct driven_loop *loop, mmt_error *error)
{
    event_base_dispatch(loop->loop.base);
    *error = loop->failure;
    return error->code;
}

void driven_loop_close(struct driven_loop *loop)
{
    mmt_driver_free(loop->driver);
    loop_close(&loop->loop);
}
