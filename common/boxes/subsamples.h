/* What codec_specific_parameters means: T/AI 109.1 8.2.2.15 and 8.2.3.4.3, T/AI 128.1 7.1.2.4. */
#ifndef COMMON_BOXES_SUBSAMPLES_H
#define COMMON_BOXES_SUBSAMPLES_H

#include "common/boxes/boxes.h"

/* Set `flags`, those of the `subs` box, before reading. Each description uses its own members. */
struct subsample_parameters {
    uint32_t flags;
    uint8_t tile_id, type_id, attr_idx;
    uint16_t camera_id;
    uint8_t payload_type, attr_type, attr_group_id;
    bool attr_group_flag, slice_data_flag;
    uint32_t slice_id;
    uint32_t odd_bits;
};

/* The description for a track with this sample entry, or NULL if the standards give none. */
const struct syntax *subsample_syntax_of(const struct syntax_item *entry, uint32_t flags);

#endif
