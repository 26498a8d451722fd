/* Runs the `ffmpeg` program, shows its progress, and turns its complaints into one error. */
#ifndef TOOLS_CHILD_FFMPEG_H
#define TOOLS_CHILD_FFMPEG_H

#include "tools/child/arguments.h"

struct ffmpeg_job {
    struct arguments arguments;
    const char *activity; /* such as "Encoding", for the progress line */
    const char *encoder;  /* one that it needs, and that not every FFmpeg has */
    uint64_t frames;      /* about how many its first video output will have */
    /* Gives the next bytes for the input `pipe:0`, or none at the end. May be NULL. */
    struct bytes (*feed)(void *opaque);
    void *opaque;
};

/* Starts the arguments of a job. */
void ffmpeg_begin(struct arguments *arguments);

/* Adds a file's name, so that FFmpeg takes it for neither an option nor a protocol. */
void ffmpeg_add_file(struct arguments *arguments, const char *path);

/*
 * Runs it to its end and frees the arguments. SIGINT or SIGTERM ends it, with an error. If FFmpeg
 * complains and yet succeeds, that is shown as a warning.
 */
int ffmpeg_run(struct ffmpeg_job *job, mmt_error *error);

#endif
