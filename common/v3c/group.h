/*
 * Reads a sample stream as groups of frames, and checks each against its parameter set. A group
 * ends at the next parameter set or, once it has every component, where its first sub-bitstream
 * comes round again.
 */
#ifndef COMMON_V3C_GROUP_H
#define COMMON_V3C_GROUP_H

#include "common/media/raw_stream.h"
#include "common/v3c/parameter_set.h"

#define GROUP_MAX_UNITS 1024u
#define V3C_SET_IDS     16

struct group_reader {
    struct input *input;
    unsigned precision;
    uint64_t next; /* 0 at first */
    struct v3c_parameter_set sets[V3C_SET_IDS];
    struct buffer set_units[V3C_SET_IDS]; /* empty until that id has come */

    /* The group that was read last. Its parameter sets come first. */
    struct v3c_unit units[GROUP_MAX_UNITS];
    size_t count;
    size_t set_count;
    uint8_t set_ids[V3C_SET_IDS];
    const struct v3c_parameter_set *active;
    uint8_t types_seen[V3C_ATLAS_IDS];
};

/* Returns 1, or 0 after the last. The reader starts zeroed but for its input. */
int group_next(struct group_reader *reader, mmt_error *error);

void group_reader_free(struct group_reader *reader);

#endif
