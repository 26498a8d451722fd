/*
 * The receiver: datagrams and the time go in; events, feedback and the next deadline come out.
 * It opens no socket, reads no clock and starts no thread. One thread uses it at a time.
 */
#ifndef MMTCAST_RECEIVER_H
#define MMTCAST_RECEIVER_H

#include "mmtcast/immersive.h"
#include "mmtcast/media.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct mmt_receiver mmt_receiver;

#define MMT_MAX_LATENCY (60 * MMT_SECOND)

/* What is known of one asset. It belongs to the receiver; later releases may add fields. */
typedef struct mmt_asset {
    uint32_t index; /* below MMT_MAX_ASSETS; reused only when all are taken */
    uint16_t packet_id;
    mmt_address flow;
    const mmt_track *track; /* NULL until its metadata arrives; lasts until the next track event */
    uint64_t samples;
    uint64_t samples_lost;
    bool selectable; /* a tile, a member of an asset group or a camera */
    bool selected;   /* it is being taken, as all are that are not selectable */
    bool decodable;  /* nothing has been lost since its last sync sample */

    bool announced; /* an MP table lists it, and gave the rest, which lasts until its next event */
    uint32_t type;
    const uint8_t *id;
    size_t id_size;
    const mmt_description *description; /* never NULL */
} mmt_asset;

/* Each names the fields of mmt_event that it sets. Ignore types that you do not know. */
enum mmt_event_type {
    MMT_EVENT_SAMPLE,        /* asset, sample, presentation_time, mpu, number: a whole sample */
    MMT_EVENT_ITEM,          /* asset, sample (data and size), mpu, number (item_ID) */
    MMT_EVENT_LOSS,          /* asset, mpu, number (the first; 0 if unknown), count, text (why) */
    MMT_EVENT_ASSET,         /* asset: announced, withdrawn or described differently */
    MMT_EVENT_TRACK,         /* asset: its track arrived or changed */
    MMT_EVENT_SIGNALLING,    /* flow, number (packet_id), text (JSON): a new table or message */
    MMT_EVENT_GROUP,         /* group: announced or changed; or withdrawn, with only `number` set */
    MMT_EVENT_ROI,           /* roi: a guide was announced, usually ahead of its start */
    MMT_EVENT_SELECTION,     /* asset: it is now taken, or no longer */
    MMT_EVENT_CAUGHT_UP,     /* asset, wait: it can be shown, so long after it was selected */
    MMT_EVENT_FRAME,         /* number (asset group), presentation_time: every component is in */
    MMT_EVENT_READY,         /* once: every track that was worth waiting for has arrived */
    MMT_EVENT_SIGNAL,        /* once: flow, source: the first packet that is surely MMTP */
    MMT_EVENT_JOIN,          /* flow, source: deliver this flow's datagrams too */
    MMT_EVENT_LEAVE,         /* flow: it is no longer needed */
    MMT_EVENT_RESTART,       /* flow, source: the sender started again, or another took over */
    MMT_EVENT_SECOND_SENDER, /* flow, source: its packets are being dropped */
    MMT_EVENT_STOPPED,       /* the sender was stopped by its operator, and may come back */
    MMT_EVENT_END,           /* the sender has sent all that it had */
    MMT_EVENT_WARNING,       /* text: something is wrong, but reception goes on */
    MMT_EVENT_FILE,          /* asset, sample (data and size), mpu: a whole file of items, once */
    MMT_EVENT_TEXT_PLACE,    /* asset (subtitles), text_place, presentation_time (0: at first) */
};

/* An event and what it points to last for the callback, the asset excepted. */
typedef struct mmt_event {
    enum mmt_event_type type;
    mmt_time time;
    const mmt_asset *asset;
    const mmt_sample *sample;   /* its times are on one timeline, which only moves forward */
    mmt_time presentation_time; /* by the sender's clock; 0 if the stream does not say */
    uint32_t mpu;
    uint32_t number;
    uint32_t count;
    const char *text;
    mmt_address flow;
    mmt_address source;
    const mmt_asset_group *group;
    const mmt_roi *roi;
    mmt_time wait;
    const mmt_text_place *text_place;
} mmt_event;

enum mmt_feedback_form {
    MMT_FEEDBACK_AUTOMATIC, /* SMT's, unless the service speaks only OMAF */
    MMT_FEEDBACK_SMT,
    MMT_FEEDBACK_OMAF,
    MMT_FEEDBACK_NONE, /* there is no return path */
};

typedef struct mmt_receiver_settings {
    size_t size;          /* set by mmt_receiver_defaults */
    mmt_address flow;     /* the main flow; a wildcard matches by port; default: the first heard */
    mmt_address source;   /* the only sender to listen to; default: any, one at a time */
    mmt_address feedback; /* where feedback goes; default: the address announced */
    mmt_time latency;     /* how long a missing packet is waited for; 200 ms */
    size_t memory_limit;  /* bytes in all queues; 256 MiB */
    enum mmt_feedback_form feedback_form;
    double margin;     /* degrees around the view that are taken too; 3 */
    uint64_t bit_rate; /* the budget when choosing among equivalent qualities; default: none */
    const mmt_codepoints *codepoints; /* copied; default: ours */
    /* Called from within the calls below. It may ask the receiver, but not feed or free it. */
    void (*on_event)(void *opaque, const mmt_event *event);
    void *opaque;
    const mmt_key *keys; /* copied; only packets sealed with one are taken; default: none */
    size_t key_count;
    uint8_t random[32]; /* with keys and feedback: fill it afresh, from a secure generator */
    bool unled;         /* without a pose, take all even where a 6DoF viewport is recommended */
} mmt_receiver_settings;

/* `size` is sizeof *settings, which lets a later library read an earlier struct. */
MMT_API void mmt_receiver_defaults(mmt_receiver_settings *settings, size_t size);

/* The settings are copied. The caller frees *receiver. */
MMT_API int mmt_receiver_new(mmt_receiver **receiver, const mmt_receiver_settings *settings,
                             mmt_error *error);

/* Accepts NULL. Raises no event. */
MMT_API void mmt_receiver_free(mmt_receiver *receiver);

/* Takes datagrams of its flows, and replies to its feedback. What it cannot use, it counts. */
MMT_API void mmt_receiver_input(mmt_receiver *receiver, const mmt_datagrams *datagrams,
                                mmt_time now);

/* When mmt_receiver_advance next has work. Ask again after any other call. */
MMT_API mmt_time mmt_receiver_deadline(const mmt_receiver *receiver);

/*
 * Does what is due. Returns the number of runs of feedback for the caller to send, which last
 * until the next call.
 */
MMT_API int mmt_receiver_advance(mmt_receiver *receiver, mmt_time now, const mmt_datagrams **runs);

/* No more input will come: stops waiting, and delivers what is whole. */
MMT_API void mmt_receiver_finish(mmt_receiver *receiver);

/*
 * Where the viewer is and looks from now on. Until the first pose, the service's 6DoF
 * recommended viewport leads, or without one every asset is taken.
 */
MMT_API int mmt_receiver_set_pose(mmt_receiver *receiver, const mmt_pose *pose, mmt_error *error);

/* Takes the assets of this viewpoint alone, or of the initial one while the service lacks it. */
MMT_API void mmt_receiver_set_viewpoint(mmt_receiver *receiver, uint32_t viewpoint);

/* While it follows them, the guide in force sets the direction, and the next is fetched ahead. */
MMT_API void mmt_receiver_follow_guides(mmt_receiver *receiver, bool follow);

/* The pose in effect, after guides and 3DoF+ limits, or NULL. It belongs to the receiver. */
MMT_API const mmt_pose *mmt_receiver_pose(const mmt_receiver *receiver);

/* The presentation time that is due on screen at `now`; 0 until the stream has said. */
MMT_API mmt_time mmt_receiver_playhead(const mmt_receiver *receiver, mmt_time now);

/* Replaces the keys of a receiver that has some. */
MMT_API int mmt_receiver_set_keys(mmt_receiver *receiver, const mmt_key *keys, size_t count,
                                  mmt_error *error);

/* The asset with this index, or NULL. */
MMT_API const mmt_asset *mmt_receiver_asset(const mmt_receiver *receiver, uint32_t index);

/* The asset group with this id, or NULL. It lasts until the next group event. */
MMT_API const mmt_asset_group *mmt_receiver_group(const mmt_receiver *receiver, uint8_t id);

/* A region's least and greatest X, Y and Z, in metres. */
MMT_API void mmt_receiver_locate(const mmt_receiver *receiver, const mmt_cuboid *region,
                                 double low[3], double high[3]);

/* The guide in force at a presentation time, or NULL. It lasts until the receiver is next fed. */
MMT_API const mmt_roi *mmt_receiver_roi(const mmt_receiver *receiver, mmt_time presentation_time);

/* Gives the counter with this index, from 0; false past the last. */
MMT_API bool mmt_receiver_counter(const mmt_receiver *receiver, size_t index, mmt_counter *counter);

#ifdef __cplusplus
}
#endif

#endif
