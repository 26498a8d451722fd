/* Reads the UDP datagrams of a pcap or pcapng file. */
#ifndef COMMON_CAPTURE_READER_H
#define COMMON_CAPTURE_READER_H

#include "mmtcast/core.h"

struct capture_reader;

/* Why a frame gave no datagram. */
enum capture_skip {
    CAPTURE_NOT_IP,
    CAPTURE_NOT_UDP,
    CAPTURE_CUT_SHORT, /* by the capture's snapshot length */
    CAPTURE_MALFORMED,
    CAPTURE_LONE_FRAGMENT, /* of an IP packet that never became whole */
    CAPTURE_EMPTY,         /* a datagram of no bytes */
    CAPTURE_SKIP_COUNT,
};

/* "-" is standard input. Errors name `path`. */
int capture_reader_open(struct capture_reader **reader, const char *path, mmt_error *error);

/* Accepts NULL. */
void capture_reader_close(struct capture_reader *reader);

/*
 * Gives one datagram, which lasts until the next call, and returns 1; or 0 at the end. The time is
 * the record's, held between 0 and 2^62, and may step backwards.
 */
int capture_reader_next(struct capture_reader *reader, mmt_datagrams *datagram, mmt_time *time,
                        mmt_error *error);

/* The number of the record that gave the last datagram, from 1. */
uint64_t capture_reader_frame(const struct capture_reader *reader);

uint64_t capture_reader_skipped(const struct capture_reader *reader, enum capture_skip reason);

/* Such as "not_udp". */
const char *capture_skip_name(enum capture_skip reason);

#endif
