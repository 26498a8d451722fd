/* Writes datagrams as classic pcap: Ethernet, microseconds, one record a datagram. */
#ifndef COMMON_CAPTURE_WRITER_H
#define COMMON_CAPTURE_WRITER_H

#include "mmtcast/core.h"

struct capture_writer;

/* "-" is standard output. Errors name `path`. */
int capture_writer_open(struct capture_writer **writer, const char *path, int ttl, int dscp,
                        mmt_error *error);

/* A run with no source gets the loopback address and the destination's port. */
int capture_writer_write(struct capture_writer *writer, const mmt_datagrams *run, mmt_time time,
                         mmt_error *error);

/* Flushes and frees; accepts NULL. After a failed write, a file ends on a whole record. */
int capture_writer_close(struct capture_writer *writer, mmt_error *error);

#endif
