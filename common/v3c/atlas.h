/* Finds the frames of an atlas sub-bitstream (ISO/IEC 23090-5 8.3.5, 8.3.6). */
#ifndef COMMON_V3C_ATLAS_H
#define COMMON_V3C_ATLAS_H

#include "common/v3c/nal_walk.h"

#define ATLAS_SET_IDS 64

/* What the parameter sets of one atlas have said so far. Zeroed, nothing. */
struct atlas_state {
    uint32_t frame_size[ATLAS_SET_IDS][2]; /* by sequence parameter set */
    uint32_t tiles[ATLAS_SET_IDS];         /* by frame parameter set */
};

struct atlas_scan {
    unsigned precision;
    bool has_parameter_sets; /* before its first frame */
    bool starts_with_irap;
};

/* Fills `frames` with struct access_unit. Common atlas data is checked, and has no frames. */
int atlas_scan(struct atlas_scan *scan, struct atlas_state *state, struct input *input,
               const struct v3c_unit *unit, struct buffer *frames, mmt_error *error);

#endif
