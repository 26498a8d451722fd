/* The program that mmtcast starts for what is not ISOBMFF. Its command line is private. */
#include <signal.h>
#include <sys/prctl.h>
#include <time.h>
#include <unistd.h>

#include "tools/cli/loop.h"
#include "tools/ffmpeg/ffmpeg.h"

struct udp_options udp_options_of(const struct common_options *options)
{
    mmt_driver_settings settings = driver_settings_of(options);
    return (struct udp_options){.interface = settings.interface,
                                .buffer_size = settings.buffer_size,
                                .no_offload = settings.no_offload};
}

mmt_time steady_clock(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * MMT_SECOND + now.tv_nsec;
}

int write_out(struct bytes bytes, mmt_error *error)
{
    if (bytes.size && fwrite(bytes.data, bytes.size, 1, stdout) != 1)
        return fail_errno(error, "cannot write");
    return MMT_OK;
}

int main(int argc, char **argv)
{
    /* mmtcast decides when it ends, and it does not outlive mmtcast. */
    signal(SIGINT, SIG_IGN);
    signal(SIGTERM, SIG_IGN);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    setvbuf(stdout, NULL, _IONBF, 0);
    av_log_set_level(AV_LOG_QUIET); /* its messages quote URLs, passphrases and all */

    const struct command *const commands[] = {&demux_command, &mux_command};
    for (size_t i = 0; argc > 1 && i < COUNT_OF(commands); i++)
        if (strcmp(argv[1], commands[i]->name) == 0)
            return command_run(commands[i], argc - 2, argv + 2);
    say_error("mmtcast-ffmpeg is a part of mmtcast, which starts it when it is needed");
    return EXIT_USAGE;
}
