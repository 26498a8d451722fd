/* One input that is read as it comes: a pipe, a URL, or a file that is not ISOBMFF. */
#ifndef TOOLS_SEND_FEED_H
#define TOOLS_SEND_FEED_H

#include "common/isobmff/stream_reader.h"
#include "mmtcast/sender.h"
#include "tools/cli/companion.h"
#include "tools/cli/console.h"
#include "tools/send/retimer.h"

struct feed_options {
    const struct common_options *common;
    const char *tracks; /* as track_is_chosen takes them */
    uint32_t programme; /* 0 for the first */
    bool loop;
    bool to_capture;
    double speed;
    enum mmt_projection projection; /* of its video */
    enum mmt_stereo stereo;
};

enum feed_kind {
    FEED_FILE,
    FEED_PIPE,
    FEED_NETWORK,
};

struct feed_track {
    uint32_t id; /* in the input */
    uint32_t asset;
    struct retimed_track times;
    mmt_time last_decode; /* as it was written */
};

enum feed_state {
    FEED_WANTS_INPUT,
    FEED_WAITS, /* it has a sample, and no sender or no room for it */
    FEED_ENDED,
};

struct feed {
    const struct feed_options *options;
    char name[256]; /* safe to print */
    enum feed_kind kind;
    enum feed_state state;
    int fd;
    bool identified; /* it is known whether the companion is needed */
    struct companion companion;
    struct stream_reader reader;
    struct retimer retimer;
    struct throttle throttle;

    mmt_time first_time; /* of its first sample */
    mmt_time started_at;
    uint32_t id_step;
    size_t track_count;
    struct feed_track tracks[MMT_MAX_ASSETS];
};

/* Whether this operand is for a feed, and not for the playlist. */
bool is_feed(const char *input);

/* Whether it is written properly. Nothing is opened. */
int feed_check_url(const char *url, mmt_error *error);

/* The feed is zeroed. Close it even if this fails. Errors here and below name the input. */
int feed_open(struct feed *feed, const char *input, const struct feed_options *options,
              mmt_error *error);
void feed_close(struct feed *feed);

/* Reads once. The descriptor is readable, and may be another afterwards. */
int feed_read(struct feed *feed, mmt_error *error);

/* Before there is a sender: goes on to the first sample, if it can, and sets the state. */
int feed_prepare(struct feed *feed, mmt_error *error);

/* Adds the chosen tracks of a prepared feed. Their ids come after `largest_id` and those in use. */
int feed_add_assets(struct feed *feed, mmt_sender *sender, uint32_t largest_id, mmt_error *error);

/* Writes what has been read, and sets the state. At its end or a failure, it ends its assets. */
int feed_write(struct feed *feed, mmt_sender *sender, mmt_time now, mmt_error *error);
void feed_end(struct feed *feed, mmt_sender *sender);

#endif
