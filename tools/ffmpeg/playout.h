/*
 * The samples that wait to become MPEG-TS, in order of time, and how their times map to its clock.
 * That clock never jumps: when samples come late or far ahead, it is their times that are moved.
 */
#ifndef TOOLS_FFMPEG_PLAYOUT_H
#define TOOLS_FFMPEG_PLAYOUT_H

#include <sys/queue.h>

#include "tools/ffmpeg/ts_muxer.h"

struct playout_track {
    mmt_track *track;
    bool carried;
    AVCodecParameters *coming; /* takes effect with the track's next sample */
    char language[4];
    mmt_time reordering; /* the most that a sample has been shown before its decode time */
};

struct playout {
    mmt_time buffer; /* how long a sample that comes in time waits */
    bool live;       /* the samples come in real time */
    struct playout_track tracks[MMT_MAX_ASSETS];
    TAILQ_HEAD(waiting_list, waiting) queue;
    size_t memory;
    bool running;
    mmt_time shift, newest, last_released;
    struct ts_muxer muxer;
    struct ts_pacer pacer;
    struct throttle throttle;
};

/* It is zeroed but for `buffer` and `live`. */
void playout_init(struct playout *playout);
void playout_free(struct playout *playout);

/* Track ids are as gateway_track_id makes them. Fails if no track so far can be carried. */
int playout_set_tracks(struct playout *playout, const struct stream_reader *reader,
                       mmt_error *error);
int playout_add(struct playout *playout, const mmt_track *track, const mmt_sample *sample,
                mmt_error *error);

/* Whether this much media waits, or as much memory as may. */
bool playout_holds(const struct playout *playout, mmt_time duration);
bool playout_is_empty(const struct playout *playout);

/* Fills the datagram that leaves at pacer.now. Returns what ts_pacer_take does. */
int playout_take(struct playout *playout, uint8_t out[TS_DATAGRAM_SIZE], mmt_error *error);

#endif
