#ifndef COMMON_TEXT_FILE_H
#define COMMON_TEXT_FILE_H

#include "common/bytes/buffer.h"
#include "mmtcast/core.h"

/* Appends a whole file or pipe. One above `limit`, a whole number of MiB, is refused. */
int text_read_file(const char *path, size_t limit, struct buffer *output, mmt_error *error);

#endif
