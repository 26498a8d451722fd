/* Finds the pictures of an HEVC sub-bitstream and their output order (ITU-T H.265 7.3, 8.3.1). */
#ifndef COMMON_V3C_HEVC_H
#define COMMON_V3C_HEVC_H

#include "common/v3c/nal_walk.h"

#define HEVC_SPS_IDS      16
#define HEVC_PPS_IDS      64
#define HEVC_PROFILE_SIZE 12

struct hevc_sps {
    uint8_t order_bits; /* 0 until it has come */
    uint8_t profile[HEVC_PROFILE_SIZE];
    uint8_t temporal_layers;
    bool temporal_id_nested;
    uint8_t chroma_format;
    bool separate_planes;
    uint8_t luma_depth_minus8, chroma_depth_minus8;
    uint16_t width, height;
};

struct hevc_pps {
    bool known;
    uint8_t sps_id;
    bool has_output_flag;
    uint8_t extra_header_bits;
};

/* One sub-bitstream. Zeroed, nothing has come. */
struct hevc_state {
    struct hevc_sps sps[HEVC_SPS_IDS];
    struct hevc_pps pps[HEVC_PPS_IDS];
    int64_t anchor_order;  /* of prevTid0Pic */
    struct hevc_sps first; /* of the first picture of the last unit */
    struct buffer sets;    /* the last that led a unit with an SPS, each after a 16-bit size */
};

/* Fills `pictures` with struct access_unit. *sync tells whether decoding can start at the unit. */
int hevc_scan(struct hevc_state *state, struct input *input, const struct v3c_unit *unit,
              struct buffer *pictures, bool *sync, mmt_error *error);

/* Appends the `hvcC` box (ISO/IEC 14496-15 8.3.3) for the unit that was scanned last. */
void hevc_write_configuration(struct buffer *out, const struct hevc_state *state);

#endif
