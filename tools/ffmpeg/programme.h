/*
 * The tracks that an input's streams become, written to standard output as fragmented MP4.
 * The first samples are held until the tracks are known. From then on the set of them is fixed,
 * and a stream that appears takes the place of one of its kind that has gone.
 */
#ifndef TOOLS_FFMPEG_PROGRAMME_H
#define TOOLS_FFMPEG_PROGRAMME_H

#include "tools/ffmpeg/stamper.h"

struct slot {
    struct programme *programme;
    AVStream *stream; /* NULL while it has none */
    enum AVMediaType type;
    uint32_t id; /* its PID, or its number in the input */
    struct framer framer;
    struct stamper stamper;
    bool heard;
    bool described; /* `track` is that of this stream */
    struct frame_form form;
    mmt_track *track;
};

struct programme {
    const char *name;
    const char *choice; /* of tracks */
    bool live;
    size_t count;
    struct slot slots[MMT_MAX_ASSETS];

    bool began;
    mmt_time earliest, latest; /* of the samples held */
    mmt_time waited;           /* for as long as those that were let go lasted */
    struct buffer out;
    struct throttle throttle;
};

/* The slot that a stream has, or NULL. */
struct slot *programme_find(struct programme *programme, const AVStream *stream);

/* Gives the stream a slot, or marks it to be discarded, with a warning if it was wanted. */
int programme_adopt(struct programme *programme, AVFormatContext *input, AVStream *stream,
                    mmt_error *error);

/* The stream has ended. */
int slot_release(struct slot *slot, mmt_error *error);

/* Writes what is still held. Fails if there has not been one sample. */
int programme_finish(struct programme *programme, mmt_error *error);
void programme_free(struct programme *programme);

bool is_transport_stream(const AVFormatContext *input);

#endif
