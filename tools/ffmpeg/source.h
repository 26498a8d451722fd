/*
 * The bytes of an input: standard input, MPEG-TS over UDP or RTP, or SRT. They come in sessions.
 * One on the network ends with a silence or a broken connection, and the next may then begin.
 */
#ifndef TOOLS_FFMPEG_SOURCE_H
#define TOOLS_FFMPEG_SOURCE_H

#include "tools/ffmpeg/pmt_watch.h"

struct source {
    const char *name;
    const char *url; /* NULL for standard input */
    uint8_t start[BOX_HEADER_SIZE];
    struct cursor unread; /* of `start`, or of a datagram */
    bool seekable;
    AVIOContext *io; /* of the session */
    mmt_error failure;
    bool heard, over; /* of the session */
    int64_t position;
    struct pmt_watch watch;

    struct udp_socket *socket;
    struct udp_batch *batch;
    const mmt_datagrams *runs;
    int runs_left;
    size_t run_at;
    bool has_sequence;
    uint16_t sequence;

    AVIOContext *connection;
    struct throttle throttle;
};

/* The name and URL are set. `start` is what was taken from standard input, in hex, or NULL. */
int source_open(struct source *source, const char *start, const struct common_options *options,
                mmt_error *error);
void source_close(struct source *source);

/* Ends any session, and makes `io` for the next. A file starts again. */
int source_begin(struct source *source, mmt_error *error);

#endif
