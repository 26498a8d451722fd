/* Cuts one track's samples into MPUs of about a second, each starting at a sync sample. */
#ifndef SENDER_MEDIA_CUTTER_H
#define SENDER_MEDIA_CUTTER_H

#include "common/isobmff/sample_list.h"
#include "mmtcast/sender.h"

/* One movie fragment of an MPU. */
struct cut {
    uint32_t mpu;
    uint32_t number;         /* from 1 in each MPU */
    uint32_t samples_before; /* in the MPU */
    struct sample_list samples;
    bool holds_media; /* the samples came with data, and their positions are in `media` */
    struct buffer media;
};

struct cutter {
    const mmt_asset_settings *source;
    mmt_sample ahead; /* the first sample of the next cut */
    bool has_ahead;
    bool ended;
    bool broken; /* samples are missing or the track has changed: a new MPU has to start */
    int64_t last_decode_time;

    uint32_t mpu;
    uint32_t fragments; /* so far in this MPU */
    uint32_t samples;
    int64_t mpu_start;
    int64_t last_sync;
};

/* Fills a zeroed cut and returns 1, or 0 at the end of the track. */
int cutter_next(struct cutter *cutter, struct cut *cut, mmt_error *error);

/* For a live track: fills a zeroed cut with this one sample and its data. */
int cutter_take(struct cutter *cutter, const mmt_sample *sample, struct cut *cut, mmt_error *error);

void cut_free(struct cut *cut);

#endif
