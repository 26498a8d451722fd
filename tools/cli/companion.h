/* Runs mmtcast-ffmpeg, the one program that links FFmpeg. It speaks fragmented MP4 on a pipe. */
#ifndef TOOLS_CLI_COMPANION_H
#define TOOLS_CLI_COMPANION_H

#include <sys/types.h>

#include "tools/cli/options.h"

/* The notes among its boxes. */
#define NOTE_FAILURE "fail" /* text: why it gives up */
#define NOTE_ORIGIN  "orig" /* 64 bits: the mmt_time of its earliest sample */

/* The id of a track on its way to MPEG-TS says which asset it is. */
static inline uint32_t gateway_track_id(uint16_t packet_id, uint32_t asset_index)
{
    return ((uint32_t)packet_id * MMT_MAX_ASSETS + asset_index) + 1;
}

static inline size_t gateway_asset_index(uint32_t track_id)
{
    return (track_id - 1) % MMT_MAX_ASSETS;
}

static inline unsigned gateway_packet_id(uint32_t track_id)
{
    return (track_id - 1) / MMT_MAX_ASSETS;
}

/* Zeroed, it has no arguments and is not running. */
struct companion {
    pid_t pid;
    size_t count;
    const char *arguments[32];
    char numbers[32][24];
};

/* Each adds an option, unless the value is NULL or false. Text is not copied. */
void companion_text(struct companion *companion, const char *option, const char *value);
void companion_switch(struct companion *companion, const char *option, bool value);
void companion_number(struct companion *companion, const char *option, uint64_t value);

/* Also passes on the common options that it needs. A descriptor of -1 stands for /dev/null. */
int companion_start(struct companion *companion, const char *command,
                    const struct common_options *options, int input, int output, mmt_error *error);

/* Waits for its end, and fails unless that was a success. Either does nothing if none runs. */
int companion_wait(struct companion *companion, mmt_error *error);
void companion_kill(struct companion *companion);

/* A pipe with a large buffer, whose ends no other program inherits. */
int open_pipe(int ends[2], mmt_error *error);

#endif
