/* A file that is written under a hidden name and then appears whole. Zeroed, it is not open. */
#ifndef TOOLS_CLI_STAGED_FILE_H
#define TOOLS_CLI_STAGED_FILE_H

#include <stdio.h>

#include "common/bytes/buffer.h"
#include "common/error/error.h"

/* Files that no output may take the place of. Zeroed, there are none. */
struct spared_files {
    struct buffer identities;
};

/* A path that is NULL, or names nothing, is passed over. */
void spared_files_add(struct spared_files *spared, const char *path);
void spared_files_free(struct spared_files *spared);

struct staged_file {
    FILE *stream;
    char *path, *hidden_path;
};

/* Refuses a path that is spared, or that is there and is not a regular file. */
int staged_open(struct staged_file *file, const char *path, const struct spared_files *spared,
                mmt_error *error);

int staged_write(struct staged_file *file, struct bytes bytes, mmt_error *error);

/*
 * Closes it. It appears if `status`, that of the writing, is good, and otherwise leaves no trace.
 * Returns that status, or its own failure.
 */
int staged_close(struct staged_file *file, int status, mmt_error *error);

void staged_discard(struct staged_file *file);

/* Opens, writes and closes. It fails for a buffer that has. */
int staged_write_whole(const char *path, const struct buffer *content,
                       const struct spared_files *spared, mmt_error *error);

/* Makes the folder that the path, or its last slash, names, unless it is there. */
int make_folder_of(const char *path, mmt_error *error);

#endif
