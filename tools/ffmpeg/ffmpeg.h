/* mmtcast-ffmpeg: what its parts share. */
#ifndef TOOLS_FFMPEG_FFMPEG_H
#define TOOLS_FFMPEG_FFMPEG_H

#include <libavformat/avformat.h>

#include "common/isobmff/stream_writer.h"
#include "common/net/udp.h"
#include "common/time/time.h"
#include "tools/cli/console.h"
#include "tools/cli/options.h"

#define TS_PACKET_SIZE 188
#define TS_SYNC_BYTE   0x47
#define TS_PID_COUNT   8192
#define TS_TIMESCALE   90000

extern const struct command demux_command;
extern const struct command mux_command;

/* Fails with FFmpeg's words for its code. */
#define fail_ffmpeg(error, code, what)                                                             \
    fail_with(error, MMT_ERR_FORMAT, what ": %s", av_err2str(code))

struct udp_options udp_options_of(const struct common_options *options);
mmt_time steady_clock(void);

/* Writes all of it to standard output. */
int write_out(struct bytes bytes, mmt_error *error);

#endif
