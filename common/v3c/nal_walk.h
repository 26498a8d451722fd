/* Walks the NAL units of one atlas or video unit, and notes where its access units start. */
#ifndef COMMON_V3C_NAL_WALK_H
#define COMMON_V3C_NAL_WALK_H

#include "common/media/raw_stream.h"
#include "common/v3c/unit.h"

#define NAL_HEADER_SIZE   2
#define UNIT_MAX_PICTURES 16384u

/* An atlas frame or a video picture. It ends where the next starts, or with its unit. */
struct access_unit {
    uint64_t position;
    int64_t order; /* the lower, the sooner it is output */
};

struct nal_walk {
    struct input *input;
    unsigned precision;
    uint64_t next, end;
    struct buffer *access_units;
    uint64_t pending_start; /* of the access unit to come, if a NAL unit has opened it; else 0 */

    /* The NAL unit that was read last. */
    uint64_t position; /* of its size */
    uint64_t size;
    unsigned type, layer, temporal_id_plus1;
    struct bytes payload; /* the start of what follows its header */
    uint8_t start[256];
};

/* The sizes start at `position`. Empties `access_units`. */
void nal_walk_open(struct nal_walk *walk, struct input *input, const struct v3c_unit *unit,
                   uint64_t position, unsigned precision, struct buffer *access_units);

/* Returns 1, or 0 after the last. */
int nal_walk_next(struct nal_walk *walk, mmt_error *error);

/* The NAL unit is of a type that goes before the coded data that it belongs to. */
void nal_walk_note_prefix(struct nal_walk *walk);

/* The NAL unit is coded data: the first of an access unit with this order, or a later part. */
int nal_walk_note_first(struct nal_walk *walk, int64_t order, mmt_error *error);
void nal_walk_note_later(struct nal_walk *walk);

static inline size_t access_unit_count(const struct buffer *access_units)
{
    return access_units->size / sizeof(struct access_unit);
}

#endif
