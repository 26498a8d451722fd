/*
 * Appends whole top-level boxes to a descriptor. In a regular file they appear all at once or not
 * at all, however the process ends.
 */
#ifndef COMMON_ISOBMFF_OUTPUT_H
#define COMMON_ISOBMFF_OUTPUT_H

#include <sys/uio.h>

#include "mmtcast/core.h"

/* The header of a `free` box that runs to the end of the file, wherever that comes to be. */
#define OUTPUT_DISGUISE "\0\0\0\0free"

struct output {
    int fd;
    int append_flags; /* the descriptor's flags if O_APPEND is among them, else 0 */
    bool rewritable;  /* a regular file whose earlier bytes can be changed */
    uint64_t end;     /* of the last whole box */
};

int output_open(struct output *output, int fd, mmt_error *error);

/*
 * The first part starts with a box header and is writable. The array has room for one more part.
 * Both are left changed.
 */
int output_write(struct output *output, struct iovec *parts, size_t count, mmt_error *error);

/* Whether these bytes of a file are written whole or not at all when the process is killed. */
bool output_is_one_page(uint64_t position, size_t size);

/* Changes bytes already written to a rewritable output. */
int output_replace(const struct output *output, uint64_t position, const void *data, size_t size,
                   mmt_error *error);

#endif
