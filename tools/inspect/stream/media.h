/* Follows the MPUs of one packet_id, and checks them against their metadata. It keeps no media. */
#ifndef TOOLS_INSPECT_STREAM_MEDIA_H
#define TOOLS_INSPECT_STREAM_MEDIA_H

#include "receiver/media/joiner.h"
#include "tools/inspect/stream/fragment.h"

enum {
    TIMESTAMPS_HELD = 64
};

struct seen_mpu {
    uint32_t number;
    struct place place;
    bool start_missed;
    bool has_metadata;
    uint32_t fragments;
};

struct seen_media {
    struct cadence packets;
    struct cadence mpu_starts; /* as their first samples came */
    uint64_t mpus, items;
    struct media_totals described; /* by the movie fragments */
    mmt_track *track;              /* the latest */

    bool in_step; /* nothing has been missed since the last data unit */
    bool in_mpu, in_fragment;
    bool counts_from_zero; /* SJTU's MFUs number their fragments one below `mfhd` */
    struct seen_mpu mpu;
    struct seen_fragment fragment;
    struct joiner metadata;
    uint64_t timed_mpus[TIMESTAMPS_HELD]; /* each number plus one */
};

void seen_media_init(struct seen_media *media, struct receiver_context *context);
void seen_media_free(struct seen_media *media);

void seen_media_input(struct seen_subflow *subflow, const struct data_unit *unit,
                      struct place place);
void media_note_timestamp(struct seen_media *media, uint32_t mpu);

/* Packets are missing before the next data unit. */
void media_gap(struct seen_subflow *subflow);

/* The sender says that it sent no more of the sample in hand. */
void media_end_sample(struct seen_subflow *subflow);

/* Ends the MPU in hand, of which the rest is not owed. */
void seen_media_finish(struct seen_subflow *subflow);

#endif
