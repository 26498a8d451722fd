/* Tracks that are made up as they are read, and whose samples can be known again by their bytes. */
#ifndef TESTS_UNIT_SUPPORT_SYNTHETIC_H
#define TESTS_UNIT_SUPPORT_SYNTHETIC_H

#include "mmtcast/sender.h"

struct synthetic {
    int64_t start; /* the first decode time */
    uint32_t handler;
    uint32_t timescale;
    uint32_t duration;      /* of each sample */
    uint32_t sync_interval; /* in samples */
    uint32_t size;          /* of a sample, give or take half; at least 8 */
    uint32_t sync_size;     /* 0: like any other */
    uint32_t count;         /* 0: endless */

    uint32_t next; /* the index of the sample to be read next */
};

/* 10 pictures a second, and a key frame each second. */
struct synthetic synthetic_video(uint32_t seconds);

/* 8 frames a second. */
struct synthetic synthetic_audio(uint32_t seconds);

/* Without its data. */
mmt_sample synthetic_sample(const struct synthetic *source, uint32_t index);

/* Adds it as an asset, from its first sample. `given` is NULL, or has the other settings. */
void synthetic_add(struct synthetic *source, mmt_sender *sender, const mmt_asset_settings *given);

/* The same, but it returns a failure rather than failing the test. */
int synthetic_try_add(struct synthetic *source, mmt_sender *sender, const mmt_asset_settings *given,
                      mmt_error *error);

/* Returns its index, having asserted that all but the decode time are that sample's. */
uint32_t synthetic_identify(const struct synthetic *source, const mmt_sample *sample);

#endif
