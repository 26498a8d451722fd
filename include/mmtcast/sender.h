/*
 * The sender: samples, feedback and the time go in; paced datagrams and the next deadline come
 * out. It opens no socket, reads no clock and starts no thread. One thread uses it at a time.
 *
 * What it hands out belongs to it, and lasts until the next call that takes it without `const`.
 * Callbacks run within such calls. on_viewer and `visit` may make the calls that take it `const`;
 * next_sample and `read` may make none.
 */
#ifndef MMTCAST_SENDER_H
#define MMTCAST_SENDER_H

#include <sys/uio.h>

#include "mmtcast/immersive.h"
#include "mmtcast/media.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct mmt_sender mmt_sender;

/* A source of feedback. It lasts for the callback that gives it; later releases may add fields. */
typedef struct mmt_viewer {
    mmt_address address;
    mmt_time last_heard;
    mmt_pose pose;
    bool has_pose;
    bool proven; /* it has shown that it receives at its address */
    /* As it reports them, since it started. */
    uint32_t packets_received;
    uint32_t packets_missed; /* did not come in their turn */
    uint32_t packets_lost;   /* never came */
    mmt_time jitter;
} mmt_viewer;

enum mmt_viewer_change {
    MMT_VIEWER_ARRIVED,
    MMT_VIEWER_MOVED,
    MMT_VIEWER_LEFT, /* after 3 s of silence, or to make room for another */
};

/* The dialects in which 360-degree video and guides are announced. */
enum mmt_signalling {
    MMT_SIGNALLING_SMT = 1,
    MMT_SIGNALLING_OMAF,
    MMT_SIGNALLING_BOTH,
};

typedef struct mmt_sender_settings {
    size_t size;                      /* set by mmt_sender_defaults */
    mmt_address destination;          /* the service's main flow */
    mmt_address source;               /* what its packets come from, if known */
    mmt_address feedback;             /* announced to receivers; not a group; default: none */
    uint32_t mtu;                     /* the largest IP packet, from 256 to 65535; 1500 */
    uint32_t mmtp_version;            /* 0 or 1; 1 */
    enum mmt_signalling signalling;   /* both */
    const mmt_codepoints *codepoints; /* copied; default: ours */
    /* Fill it afresh for each run, from a secure generator. Keys or feedback need it. */
    uint8_t random[32];
    const mmt_key *keys; /* copied; SRTP with the last, and feedback with any; default: none */
    size_t key_count;

    double speed;         /* media seconds a second; 0 is as fast as peak_rate lets it; 1 */
    uint64_t peak_rate;   /* bits a second on the wire; default: no limit */
    mmt_time loop_period; /* after which a description's timeline repeats; default: it does not */
    double fec;           /* repair packets for each source packet, up to 1; default: no FEC */
    mmt_time fec_window;  /* a block closes at this age, from 1 ms to 10 s; 100 ms */

    void (*on_viewer)(void *opaque, const mmt_viewer *viewer, enum mmt_viewer_change change);
    void *opaque;
    uint32_t max_viewers;         /* proven ones, and as many again unproven; 50000 */
    bool on_demand;               /* send a tile, group or camera only while some viewer needs it */
    bool crowd_guides;            /* announce ROI guides for where most viewers look */
    size_t history_size;          /* the most bytes kept for catch-up and repair; 256 MiB */
    uint64_t viewer_bit_rate;     /* for choosing among a viewer's qualities; default: any */
    uint64_t viewer_unicast_rate; /* of catch-up and repair; default: twice the service's rate */
    uint64_t unicast_rate; /* the same for all viewers together, from 10 kbit/s; 500 Mbit/s */
} mmt_sender_settings;

/* `size` is sizeof *settings, which lets a later library read an earlier struct. */
MMT_API void mmt_sender_defaults(mmt_sender_settings *settings, size_t size);

/* The settings are copied. The caller frees *sender. */
MMT_API int mmt_sender_new(mmt_sender **sender, const mmt_sender_settings *settings,
                           mmt_error *error);

/* Tells receivers nothing and makes no callback: see mmt_sender_stop. */
MMT_API void mmt_sender_free(mmt_sender *sender);

typedef struct mmt_asset_settings {
    size_t size;            /* set by mmt_asset_defaults */
    const mmt_track *track; /* copied */
    const char *id;         /* copied; default: "asset-" and the packet_id in decimal */
    uint16_t packet_id;     /* default: the next free one from 0x0100 */
    /*
     * A multicast group; default: its own for a tile, group or camera, else the main flow. All
     * assets share a main flow that is unicast.
     */
    mmt_address flow;
    mmt_time time_offset;           /* added to its times to line it up with the other assets */
    uint64_t bit_rate;              /* its mean bits a second, if known, which keeps bursts small */
    bool mpu_at_every_sync;         /* default: at the sync samples nearest to each second */
    enum mmt_projection projection; /* equirectangular or cubemap; default: as the track says */
    enum mmt_stereo stereo;         /* top-bottom or side-by-side; default: the same */

    /*
     * Fills in the next sample, which is zeroed, and returns 1; or returns 0 at the end; or returns
     * an mmt_status, which stops the sender, and writes a message in `error`. The sender asks about
     * one MPU ahead. What the sample points to has to last until the next call of this.
     * An asset without it is live, and is fed by mmt_sender_write.
     */
    int (*next_sample)(void *opaque, mmt_sample *sample, mmt_error *error);
    /*
     * For samples without data: fills all the parts with consecutive bytes from `position`. It is
     * called as packets leave, and the parts are the packets, so media is never held or copied.
     * Returns MMT_OK, or fails as next_sample does.
     */
    int (*read)(void *opaque, uint64_t position, const struct iovec *parts, int count,
                mmt_error *error);
    void *opaque;
    /* How far ahead of its time a live sample may leave; with MMT_NEVER none waits. 300 ms */
    mmt_time lead;
    mmt_time carousel_time; /* how long a file of items goes round at least; default: two rounds */
} mmt_asset_settings;

MMT_API void mmt_asset_defaults(mmt_asset_settings *settings, size_t size);

/* Before the service starts. Returns the asset's index, counted from 0. */
MMT_API int mmt_sender_add_asset(mmt_sender *sender, const mmt_asset_settings *settings,
                                 mmt_error *error);

/* The settings in effect for an asset, or NULL. Its flow is settled when the service starts. */
MMT_API const mmt_asset_settings *mmt_sender_asset(const mmt_sender *sender, uint32_t index);

/*
 * Copies the next sample of a live asset, to leave as a movie fragment of its own. It starts the
 * service if need be. Live assets share a timeline, on which the first sample written is due `now`.
 * Returns 1, or 0 if the sample was dropped: for lack of room, because decoding cannot start or
 * resume at it, or after a stop. Decode times must not fall. After a dropped sample, and after one
 * that failed on its way in, the asset resumes at a sync sample.
 */
MMT_API int mmt_sender_write(mmt_sender *sender, uint32_t index, const mmt_sample *sample,
                             mmt_time now, mmt_error *error);

/* False while 4 s or 32 MiB of a live asset wait. A source that can pause should do so then. */
MMT_API bool mmt_sender_has_room(const mmt_sender *sender, uint32_t index);

/* The samples of a live asset belong to this track from the next sync sample on. It is copied. */
MMT_API int mmt_sender_set_track(mmt_sender *sender, uint32_t index, const mmt_track *track,
                                 mmt_error *error);

/* A live asset has no more samples. The stream ends when every asset has sent its last. */
MMT_API void mmt_sender_end_asset(mmt_sender *sender, uint32_t index);

/*
 * Describes the assets, which have all been added, in the XML of docs/service.md. It replaces an
 * earlier description, also on air. `name` is for errors, and may be NULL. Nothing is used after
 * the call, no file is opened, and a failure changes nothing.
 */
MMT_API int mmt_sender_describe(mmt_sender *sender, const void *xml, size_t size, const char *name,
                                mmt_error *error);

/* What receivers are told of an asset; NULL before the service is described or started. */
MMT_API const mmt_description *mmt_sender_description(const mmt_sender *sender, uint32_t index);

/* When mmt_sender_advance next has work: perhaps long past; MMT_NEVER once the stream has ended. */
MMT_API mmt_time mmt_sender_deadline(const mmt_sender *sender);

/*
 * Does what is due; the first call starts the service. Returns the number of runs for the caller
 * to send at once. Those whose source has the feedback port are replies, and leave by that socket.
 * After a failure the sender stops by itself: carry on until its deadline is MMT_NEVER, and any
 * receivers will be told.
 */
MMT_API int mmt_sender_advance(mmt_sender *sender, mmt_time now, const mmt_datagrams **runs,
                               mmt_error *error);

/* Takes datagrams that came to the feedback address. They are not used after the call. */
MMT_API void mmt_sender_input(mmt_sender *sender, const mmt_datagrams *datagrams, mmt_time now);

/*
 * Ends the stream after the sample that is on its way. Receivers are told either that it is over,
 * or, with `may_return`, that it was stopped and is worth waiting for.
 */
MMT_API void mmt_sender_stop(mmt_sender *sender, bool may_return);

/*
 * Replaces the keys of a sender that has some, by 1 to MMT_MAX_KEYS. Receivers need the new last
 * one beforehand. A failure keeps the old.
 */
MMT_API int mmt_sender_set_keys(mmt_sender *sender, const mmt_key *keys, size_t count,
                                mmt_error *error);

/* Calls `visit` for each viewer, the proven ones first. */
MMT_API void mmt_sender_each_viewer(const mmt_sender *sender,
                                    void (*visit)(void *opaque, const mmt_viewer *viewer),
                                    void *opaque);

/* Gives the direction that most proven viewers look in, and returns how many do. */
MMT_API uint32_t mmt_sender_crowd(const mmt_sender *sender, mmt_pose *favourite);

/* Gives the counter with this index, from 0; false past the last. docs/monitoring.md has each. */
MMT_API bool mmt_sender_counter(const mmt_sender *sender, size_t index, mmt_counter *counter);

#ifdef __cplusplus
}
#endif

#endif
