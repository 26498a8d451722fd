/*
 * One asset as a stream of steps, each a transfer with a time. For every MPU: the table with its
 * timestamp and the MPU metadata; for every fragment: its metadata and then its samples.
 */
#ifndef SENDER_MEDIA_ASSET_H
#define SENDER_MEDIA_ASSET_H

#include <sys/queue.h>

#include "common/syntax/codes.h"
#include "sender/media/cutter.h"
#include "sender/packets/history.h"
#include "sender/packets/packetizer.h"

#define REMINDER_INTERVAL MMT_SECOND

/* A cut with all that goes before its samples. It lives until its last step has been sent. */
struct outgoing_fragment {
    STAILQ_ENTRY(outgoing_fragment) link;
    struct cut cut;
    struct buffer table, mpu_metadata, moof;
    mmt_time presentation_time; /* of the MPU that it begins */
    size_t steps_on_air;
    mmt_time release; /* of a live one, on the inputs' common timeline */
    size_t memory;    /* that a live one counts for */
};

/* What only a live asset has. */
struct live_asset {
    bool open;     /* samples may still come */
    bool reminds;  /* it repeats its MPU metadata while none does */
    size_t memory; /* of its fragments */
    mmt_time newest_release;
    double recent_size, recent_seconds; /* their ratio is its rate */
};

struct sender_asset {
    mmt_asset_settings settings; /* its track and id are ours */
    struct subflow subflow;
    struct history history;
    bool unwanted; /* it is to be muted from its next MPU on */
    struct cutter cutter;
    int64_t edit_shift;
    struct live_asset live;
    struct item_carousel *items; /* if it is a file of items, which has steps of its own */
    struct cue_track *cues;      /* if the signalling follows its samples */

    STAILQ_HEAD(, outgoing_fragment) fragments;
    struct outgoing_fragment *current; /* the one with steps still to release; NULL at the end */
    int64_t next_step;                 /* a sample's index, or a step_kind below 0 */
    uint32_t mdat_offset;
    mmt_time next_time; /* of that step, on the inputs' common timeline */
    mmt_time last_time; /* of the step before */
    double rate;        /* of its latest fragment, in bytes on the wire a second */
};

struct step {
    struct sender_asset *asset;
    struct outgoing_fragment *fragment;
    struct transfer transfer;
    mmt_time time;
};

/* What assets need to know of their service. */
struct service_context {
    const mmt_sender_settings *settings;
    const struct syntax_codes *codes;
    mmt_time presentation_origin; /* the instant at which time 0 of the inputs is presented */
};

/* The asset is zeroed, and does not move afterwards. Free it even if this fails. */
int asset_init(struct sender_asset *asset, const mmt_asset_settings *settings, mmt_error *error);
void asset_free(struct sender_asset *asset);

/* Fetches the first fragment, so that next_time is known: MMT_NEVER for a track without samples. */
int asset_start(struct sender_asset *asset, mmt_error *error);

static inline bool asset_is_live(const struct sender_asset *asset)
{
    return !asset->settings.next_sample;
}

/* A time of its track on the inputs' common timeline. */
mmt_time asset_time(const struct sender_asset *asset, int64_t ticks);

/* Queues a live sample. The service's presentation_origin is that of the live timeline. */
int asset_push(struct sender_asset *asset, const struct service_context *service,
               const mmt_sample *sample, mmt_time release, mmt_error *error);

/* For a live asset. Fragments that are queued keep the track that they were written with. */
int asset_set_track(struct sender_asset *asset, const mmt_track *track, mmt_error *error);

/*
 * When the asset next has a step. While it is idle, that is a reminder of its MPU metadata every
 * second, so that a receiver which joins knows of the track.
 */
mmt_time asset_due(const struct sender_asset *asset);

int asset_take_step(struct sender_asset *asset, const struct service_context *service,
                    struct step *step, mmt_error *error);

/* The step has been sent. Steps are retired in the order that they were taken. */
void step_retire(const struct step *step);

#endif
