/*
 * Writes what a receiver delivers to OUT: one MP4 with all tracks, or a folder with one an asset.
 *
 * An MP4 names its tracks at its start, so samples are held until the tracks are known. A regular
 * file keeps room for the announced assets whose tracks come later, as those of tiles do; a pipe
 * leaves such tiles out. If a track changes, or finds no room, the file is finished and a new one,
 * NAME.2.mp4 and so on, goes on.
 */
#ifndef TOOLS_RECV_SINK_H
#define TOOLS_RECV_SINK_H

#include "tools/recv/dash_sink.h"

struct sink;

/* `unwrap` gives `resv` tracks their original format. Free *made even if this fails. */
int sink_open(struct sink **made, const char *out, bool unwrap, const struct dash_options *dash,
              mmt_error *error);

int sink_take(struct sink *sink, const mmt_event *event, mmt_error *error);

/* Whether OUT is a still picture, and has been written. */
bool sink_is_full(const struct sink *sink);

/* Writes what waits, unless it is being held. */
int sink_flush(struct sink *sink, mmt_time now, mmt_error *error);

/* Writes all that it has, and frees it. Accepts NULL. */
int sink_close(struct sink *sink, mmt_error *error);

#endif
