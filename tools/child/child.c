#include "tools/child/child.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    ENDED_BY_SIGNAL = 128
};

/* Gives an errno value. */
static int spawn(pid_t *pid, const char *program, char **vector, const int streams[3])
{
    posix_spawn_file_actions_t actions;
    int cause = posix_spawn_file_actions_init(&actions);
    if (cause)
        return cause;
    for (int i = 0; i < 3 && !cause; i++)
        cause = streams[i] == CHILD_NO_STREAM
                    ? posix_spawn_file_actions_addopen(&actions, i, "/dev/null", O_RDWR, 0)
                    : posix_spawn_file_actions_adddup2(&actions, streams[i], i);
    if (!cause)
        cause = posix_spawnp(pid, program, &actions, NULL, vector, environ);
    posix_spawn_file_actions_destroy(&actions);
    return cause;
}

int child_start(struct child *child, const char *program, const struct arguments *arguments,
                const int streams[3], mmt_error *error)
{
    *child = (struct child){0};
    char **vector = arguments_vector(arguments);
    if (!vector)
        return fail_memory(error);
    signal(SIGCHLD, SIG_DFL); /* if whoever started us ignores it, no status would be kept */
    int cause = spawn(&child->pid, program, vector, streams);
    free(vector);
    if (!cause)
        return MMT_OK;
    child->pid = 0;
    if (cause == ENOENT)
        return fail_with(error, MMT_ERR_UNSUPPORTED, "the program %s is not installed", program);
    errno = cause;
    return fail_errno(error, "cannot run %s", program);
}

static void collect(struct child *child, int options)
{
    int status = 0;
    pid_t ended;
    do
        ended = waitpid(child->pid, &status, options);
    while (ended < 0 && errno == EINTR);
    if (ended == 0)
        return;
    child->pid = 0;
    child->status = WIFEXITED(status) ? WEXITSTATUS(status) : ENDED_BY_SIGNAL + WTERMSIG(status);
}

bool child_has_ended(struct child *child)
{
    if (child->pid)
        collect(child, WNOHANG);
    return !child->pid;
}

int child_finish(struct child *child, int signal)
{
    if (child->pid && signal)
        kill(child->pid, signal);
    if (child->pid)
        collect(child, 0);
    return child->status;
}
