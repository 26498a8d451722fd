/* A folder of our own for unfinished or temporary files. It has no folders inside. */
#ifndef TOOLS_CHILD_SCRATCH_H
#define TOOLS_CHILD_SCRATCH_H

#include <limits.h>

#include "common/error/error.h"

struct path {
    char text[PATH_MAX + NAME_MAX + 2]; /* if it is too long, the system says so when it is used */
};

struct path path_in(const char *folder, const char *name);

/* Makes it inside `parent`, under `prefix` and six more characters. */
int scratch_open(struct path *scratch, const char *parent, const char *prefix, mmt_error *error);

/* Removes it and its files. Accepts one that is zeroed or failed to open. */
void scratch_remove(struct path *scratch);

#endif
