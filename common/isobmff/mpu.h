/* What makes an ISOBMFF file an MPU: `mmpu`, the `mmth` hint track and its samples. */
#ifndef COMMON_ISOBMFF_MPU_H
#define COMMON_ISOBMFF_MPU_H

#include "common/bytes/buffer.h"
#include "mmtcast/media.h"

#define MPU_HINT_SIZE 34

struct mpu_identity {
    uint32_t sequence_number;
    uint32_t asset_id_scheme;
    struct bytes asset_id;
    uint16_t packet_id;
};

void mpu_write_mmpu(struct buffer *out, const struct mpu_identity *identity);

/* Appends `ftyp`, `mmpu` and a `moov` with the track and its hint track. */
int mpu_write_metadata(struct buffer *out, const mmt_track *track,
                       const struct mpu_identity *identity, mmt_error *error);

/* The id of the hint track beside this one: none that the track has, refers to or is grouped by. */
int mpu_hint_track_id(const mmt_track *track, uint32_t *id, mmt_error *error);

/*
 * Reads an MPU's metadata. The caller frees *track, which is the first track that is not an MMT
 * hint track, or NULL in an MPU that has only items. *hinted tells whether there was a hint track.
 */
int mpu_read_metadata(struct bytes boxes, mmt_track **track, bool *hinted, mmt_error *error);

struct mpu_hint {
    uint32_t sequence_number; /* samples before this one in the MPU */
    uint32_t movie_fragment_sequence_number;
    uint32_t sample_number;
    uint32_t offset; /* of the sample, from the start of its `mdat` box */
    uint32_t length;
};

void mpu_write_hint(uint8_t out[MPU_HINT_SIZE], const struct mpu_hint *hint);

/* The size of the hint sample that these bytes start with, or 0 if they do not look like one. */
size_t mpu_read_hint(struct bytes data, struct mpu_hint *hint);

#endif
