#include "tools/cli/companion.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <signal.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/bytes/bytes.h"

#define NAME "mmtcast-ffmpeg"

enum {
    PIPE_SIZE = 1 << 20,
    FIRST_OPTION = 2, /* after the program and its command */
};

void companion_switch(struct companion *companion, const char *option, bool value)
{
    if (value && FIRST_OPTION + companion->count + 1 < COUNT_OF(companion->arguments))
        companion->arguments[FIRST_OPTION + companion->count++] = option;
}

void companion_text(struct companion *companion, const char *option, const char *value)
{
    companion_switch(companion, option, value != NULL);
    companion_switch(companion, value, value != NULL);
}

void companion_number(struct companion *companion, const char *option, uint64_t value)
{
    char *text = companion->numbers[companion->count];
    snprintf(text, sizeof *companion->numbers, "%" PRIu64, value);
    companion_text(companion, option, text);
}

static int find_program(char *path, size_t size, mmt_error *error)
{
    static const char *const places[] = {"", "../libexec/mmtcast/"};
    char own[PATH_MAX] = "";
    if (readlink("/proc/self/exe", own, sizeof own - 1) < 0)
        return fail_errno(error, "cannot find " NAME);
    const char *slash = strrchr(own, '/');
    int folder = slash ? (int)(slash - own) + 1 : 0;
    for (size_t i = 0; i < COUNT_OF(places); i++)
        if (snprintf(path, size, "%.*s%s" NAME, folder, own, places[i]) > 0 &&
            access(path, X_OK) == 0)
            return MMT_OK;
    return fail_with(error, MMT_ERR_UNSUPPORTED,
                     "this needs " NAME ", which is neither in %.*s nor in %s", folder, own,
                     places[1]);
}

static int redirect(posix_spawn_file_actions_t *actions, int from, int to)
{
    return from < 0 ? posix_spawn_file_actions_addopen(actions, to, "/dev/null", O_RDWR, 0)
                    : posix_spawn_file_actions_adddup2(actions, from, to);
}

int companion_start(struct companion *companion, const char *command,
                    const struct common_options *options, int input, int output, mmt_error *error)
{
    char path[PATH_MAX + 64];
    int status = find_program(path, sizeof path, error);
    if (status < 0)
        return status;
    companion->arguments[0] = NAME;
    companion->arguments[1] = command;
    companion_text(companion, "--interface", options->interface);
    companion_switch(companion, "--quiet", options->quiet);
    companion_switch(companion, "--no-offload", options->no_offload);
    if (options->socket_buffer)
        companion_number(companion, "--socket-buffer", options->socket_buffer);

    posix_spawn_file_actions_t actions;
    int failure = posix_spawn_file_actions_init(&actions);
    if (failure)
        return fail_memory(error);
    if (!(failure = redirect(&actions, input, STDIN_FILENO)) &&
        !(failure = redirect(&actions, output, STDOUT_FILENO)))
        failure = posix_spawn(&companion->pid, path, &actions, NULL,
                              (char *const *)companion->arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    if (!failure)
        return MMT_OK;
    companion->pid = 0;
    errno = failure;
    return fail_errno(error, "cannot run %s", path);
}

int companion_wait(struct companion *companion, mmt_error *error)
{
    int status = 0;
    if (companion->pid)
        waitpid(companion->pid, &status, 0);
    companion->pid = 0;
    if (WIFSIGNALED(status))
        return fail_with(error, MMT_ERR_IO, NAME " was ended by signal %d", WTERMSIG(status));
    return WEXITSTATUS(status) ? fail_with(error, MMT_ERR_IO, NAME " has failed") : MMT_OK;
}

void companion_kill(struct companion *companion)
{
    if (companion->pid)
        kill(companion->pid, SIGKILL);
    companion_wait(companion, NULL);
}

int open_pipe(int ends[2], mmt_error *error)
{
    if (pipe2(ends, O_CLOEXEC) < 0)
        return fail_errno(error, "cannot make a pipe");
    fcntl(ends[0], F_SETPIPE_SZ, PIPE_SIZE);
    return MMT_OK;
}
