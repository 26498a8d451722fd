/* Reads a start-code stream frame by frame, and checks the order of its units. */
#ifndef COMMON_AVSPCC_FRAME_H
#define COMMON_AVSPCC_FRAME_H

#include "common/avspcc/unit.h"
#include "common/media/raw_stream.h"

#define FRAME_MAX_UNITS 65536u

struct avspcc_unit {
    uint64_t position;
    uint64_t size;
    uint8_t code;
    uint32_t slice; /* of slice data: its place in the frame, from 0 */
};

struct frame_reader {
    struct input *input;
    uint64_t next;
    bool in_sequence;
    uint64_t window_at;
    size_t window_size;
    uint8_t window[65536];

    /* The frame that was read last, with the headers before it and any sequence end after it. */
    struct buffer units; /* struct avspcc_unit */
    size_t count;
    uint32_t slices;
};

/* Returns 1, or 0 after the last. The reader starts zeroed but for its input. */
int frame_next(struct frame_reader *reader, mmt_error *error);

static inline const struct avspcc_unit *frame_unit(const struct frame_reader *reader, size_t index)
{
    return (const struct avspcc_unit *)reader->units.data + index;
}

#endif
