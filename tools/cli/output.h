#ifndef TOOLS_CLI_OUTPUT_H
#define TOOLS_CLI_OUTPUT_H

#include "common/bytes/bytes.h"
#include "common/error/error.h"

/* Writes all that a command has made to a file, or with NULL or "-" to standard output. */
int write_output(const char *path, struct bytes content, mmt_error *error);

#endif
