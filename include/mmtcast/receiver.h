/*
 * The receiver: datagrams and the time go in; events, feedback and the next deadline come out.
 * It opens no socket, reads no clock and starts no thread. One thread uses it at a time.
 *
 * What it hands out belongs to it, with all that this points to, and lasts until the next call of
 * mmt_receiver_input, _advance, _finish or _free, or within on_event until that returns. So keep
 * an asset's index rather than its address.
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

/* What is known of one asset. Later releases may add fields. */
typedef struct mmt_asset {
    uint32_t index; /* below MMT_MAX_ASSETS; it may pass to another while this is not announced */
    uint16_t packet_id;
    mmt_address flow;
    const mmt_track *track; /* NULL until its metadata arrives, which is before any sample */
    uint64_t samples;
    uint64_t samples_lost;
    bool selectable; /* a tile, a camera, or a member of an asset group or a viewpoint */
    bool selected;   /* it is being taken, as all are that are not selectable */
    bool decodable;  /* nothing has been lost since its last sync sample */

    bool announced;    /* an MP table lists it, and gave the rest; samples do not wait for one */
    uint32_t type;     /* asset_type, a four-character code */
    const uint8_t *id; /* any bytes, with no final 0 */
    size_t id_size;
    const mmt_description *description; /* never NULL */
} mmt_asset;

/* Each names the fields of mmt_event that it sets. Ignore types that you do not know. */
enum mmt_event_type {
    MMT_EVENT_SAMPLE,     /* asset, sample, presentation_time, mpu, number: a whole sample */
    MMT_EVENT_ITEM,       /* asset, sample (data and size), mpu, number (item_ID) */
    MMT_EVENT_FILE,       /* asset, sample (data and size), mpu: a whole file of items, once */
    MMT_EVENT_LOSS,       /* asset, mpu, number (the first; 0 if unknown), count, text (why) */
    MMT_EVENT_ASSET,      /* asset: announced, withdrawn or described differently */
    MMT_EVENT_TRACK,      /* asset: its track arrived or changed */
    MMT_EVENT_SIGNALLING, /* flow, number (packet_id), text (JSON): a new table or message */
    MMT_EVENT_GROUP,      /* number (its id), group: announced or changed; NULL if withdrawn */
    MMT_EVENT_ROI,        /* roi: a guide was announced, usually ahead of its start */
    MMT_EVENT_TEXT_PLACE, /* asset (subtitles), text_place, presentation_time (0: at first) */
    MMT_EVENT_SELECTION,  /* asset: it is now taken, or no longer */
    MMT_EVENT_CAUGHT_UP,  /* asset, wait: it can be shown, so long after it was selected */
    MMT_EVENT_FRAME,      /* number (asset group), presentation_time: every component is in */
    MMT_EVENT_READY,      /* once: every track that was worth waiting for has arrived */
    MMT_EVENT_SIGNAL,     /* once: flow, source: the first packet that is surely MMTP */
    MMT_EVENT_JOIN,       /* flow, source (or none): deliver this flow as well as the main one */
    MMT_EVENT_LEAVE,      /* flow: it is no longer needed */
    MMT_EVENT_RESTART,    /* flow, source: a new run or another sender; earlier guides are void */
    MMT_EVENT_SECOND_SENDER, /* flow, source: its packets are being dropped */
    MMT_EVENT_STOPPED,       /* the sender was stopped or has failed, and may come back */
    MMT_EVENT_END,           /* the sender has sent all that it had */
    MMT_EVENT_WARNING,       /* text: something is wrong, but reception goes on */
};

/* Fields that its type does not name are 0. Later releases may add fields. */
typedef struct mmt_event {
    enum mmt_event_type type;
    mmt_time time; /* the latest `now` that the receiver was given */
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
    mmt_address source;   /* the only sender to listen to, by its IP address; default: any */
    mmt_address feedback; /* where feedback goes; default: the address announced */
    enum mmt_feedback_form feedback_form;
    /*
     * Called from within mmt_receiver_input, _advance and _finish. It may make any call on the
     * receiver but those three and mmt_receiver_free.
     */
    void (*on_event)(void *opaque, const mmt_event *event);
    void *opaque;
    const mmt_codepoints *codepoints; /* copied; default: ours */
    const mmt_key *keys; /* copied; only packets sealed with one are taken; default: none */
    size_t key_count;
    uint8_t random[32]; /* needed with keys and feedback: fill it afresh, from a secure generator */
    size_t memory_limit; /* bytes in all queues, from 64 KiB; 256 MiB */
    mmt_time latency;  /* how long a missing packet is waited for, up to MMT_MAX_LATENCY; 200 ms */
    bool unled;        /* without a pose, take all even where a 6DoF viewport is recommended */
    double margin;     /* degrees around the view that are taken too, up to 180; 3 */
    uint64_t bit_rate; /* bits a second, for choosing among equivalent qualities; default: any */
} mmt_receiver_settings;

/* `size` is sizeof *settings, which lets a later library read an earlier struct. */
MMT_API void mmt_receiver_defaults(mmt_receiver_settings *settings, size_t size);

/* The settings are copied. The caller frees *receiver. */
MMT_API int mmt_receiver_new(mmt_receiver **receiver, const mmt_receiver_settings *settings,
                             mmt_error *error);

/* Raises no event. */
MMT_API void mmt_receiver_free(mmt_receiver *receiver);

/*
 * Takes datagrams of its flows, which it knows by their destination, and replies to its feedback,
 * which it knows by their source. They are not used after the call. What it cannot use, it counts.
 */
MMT_API void mmt_receiver_input(mmt_receiver *receiver, const mmt_datagrams *datagrams,
                                mmt_time now);

/* When mmt_receiver_advance next has work: perhaps long past, or MMT_NEVER. */
MMT_API mmt_time mmt_receiver_deadline(const mmt_receiver *receiver);

/*
 * Does what is due. Returns the number of runs of feedback, which is never negative. Send them all
 * from one socket: their source is not set. With NULL for `runs` they are thrown away.
 */
MMT_API int mmt_receiver_advance(mmt_receiver *receiver, mmt_time now, const mmt_datagrams **runs);

/* No more input will come: stops waiting, and delivers what is whole. */
MMT_API void mmt_receiver_finish(mmt_receiver *receiver);

/*
 * Where the viewer is and looks from the next advance on. Until the first pose, the service's 6DoF
 * recommended viewport leads, or without one every asset is taken.
 */
MMT_API int mmt_receiver_set_pose(mmt_receiver *receiver, const mmt_pose *pose, mmt_error *error);

/* Takes the assets of this viewpoint alone, or of the initial one while the service lacks it. */
MMT_API void mmt_receiver_set_viewpoint(mmt_receiver *receiver, uint32_t viewpoint);

/* While it follows them, the guide in force sets the direction, and the next is fetched ahead. */
MMT_API void mmt_receiver_follow_guides(mmt_receiver *receiver, bool follow);

/* The pose in effect, after guides and 3DoF+ limits, or NULL. */
MMT_API const mmt_pose *mmt_receiver_pose(const mmt_receiver *receiver);

/* The presentation time that is due on screen at `now`; 0 until the stream has said. */
MMT_API mmt_time mmt_receiver_playhead(const mmt_receiver *receiver, mmt_time now);

/* Replaces the keys of a receiver that has some, by 1 to MMT_MAX_KEYS. A failure keeps the old. */
MMT_API int mmt_receiver_set_keys(mmt_receiver *receiver, const mmt_key *keys, size_t count,
                                  mmt_error *error);

/* The asset with this index, or NULL. Those in use need not be consecutive. */
MMT_API const mmt_asset *mmt_receiver_asset(const mmt_receiver *receiver, uint32_t index);

/* The asset group with this id, or NULL. */
MMT_API const mmt_asset_group *mmt_receiver_group(const mmt_receiver *receiver, int32_t id);

/* A region's least and greatest X, Y and Z, in metres. */
MMT_API void mmt_receiver_locate(const mmt_receiver *receiver, const mmt_cuboid *region,
                                 double low[3], double high[3]);

/* The guide in force at a presentation time, or NULL. */
MMT_API const mmt_roi *mmt_receiver_roi(const mmt_receiver *receiver, mmt_time presentation_time);

/* Gives the counter with this index, from 0; false past the last. docs/monitoring.md has each. */
MMT_API bool mmt_receiver_counter(const mmt_receiver *receiver, size_t index, mmt_counter *counter);

#ifdef __cplusplus
}
#endif

#endif
