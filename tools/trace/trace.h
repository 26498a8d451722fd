/* A recorded head or body movement, from a CSV file. docs/tiles.md gives the form. */
#ifndef TOOLS_TRACE_TRACE_H
#define TOOLS_TRACE_TRACE_H

#include "common/bytes/buffer.h"
#include "mmtcast/core.h"

/* Zeroed, it is empty. */
struct trace {
    struct buffer points;
};

/* Errors name the source and the line. Free the trace even then. */
int trace_load(struct trace *trace, const char *path, mmt_error *error);
int trace_parse(struct trace *trace, struct bytes file, const char *source, mmt_error *error);
void trace_free(struct trace *trace);

/* The time of its last row. */
mmt_time trace_length(const struct trace *trace);

/*
 * Sets all but the field of view from the last row up to this time, or from the first row.
 * Returns when the next row is due, or MMT_NEVER.
 */
mmt_time trace_pose(const struct trace *trace, mmt_time time, mmt_pose *pose);

#endif
