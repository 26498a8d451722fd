/* Another program, run by ours. */
#ifndef TOOLS_CHILD_CHILD_H
#define TOOLS_CHILD_CHILD_H

#include <sys/types.h>

#include "tools/child/arguments.h"

#define CHILD_NO_STREAM (-1)

/* Zeroed, it is not running. */
struct child {
    pid_t pid;
    int status; /* once it has ended: its exit status, or 128 and the signal that ended it */
};

/*
 * `program` is looked for on the PATH unless it has a slash. `streams` become its standard input,
 * output and error; CHILD_NO_STREAM is /dev/null. MMT_ERR_UNSUPPORTED means that it is not there.
 */
int child_start(struct child *child, const char *program, const struct arguments *arguments,
                const int streams[3], mmt_error *error);

bool child_has_ended(struct child *child);

/* Sends the signal, unless that is 0 or it has ended, and waits for its end. Gives its status. */
int child_finish(struct child *child, int signal);

#endif
