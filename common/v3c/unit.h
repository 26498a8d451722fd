/* V3C units and the sample stream around them (ISO/IEC 23090-5 8.3.2 and Annex C). */
#ifndef COMMON_V3C_UNIT_H
#define COMMON_V3C_UNIT_H

#include "common/bytes/buffer.h"

#define V3C_HEADER_SIZE     4
#define V3C_VIDEO_SIZES     4 /* the bytes before each NAL unit of a video sub-bitstream */
#define V3C_MOST_SIZE_BYTES 4 /* that a track's configuration can state */

enum v3c_unit_type {
    V3C_VPS,
    V3C_AD,
    V3C_OVD,
    V3C_GVD,
    V3C_AVD,
    V3C_PVD,
    V3C_CAD,
};

/* A unit in a file. */
struct v3c_unit {
    uint64_t position; /* of its header */
    uint64_t size;     /* with its header */
    uint32_t header;
};

static inline unsigned v3c_type(uint32_t header)
{
    return header >> 27;
}

static inline unsigned v3c_parameter_set_id(uint32_t header)
{
    return header >> 23 & 15;
}

static inline unsigned v3c_atlas_id(uint32_t header)
{
    return header >> 17 & 63;
}

/* What all the units of one sub-bitstream share: the header without the parameter set's id. */
static inline uint32_t v3c_substream(uint32_t header)
{
    return header & ~(UINT32_C(15) << 23);
}

static inline bool v3c_is_video(uint32_t header)
{
    return v3c_type(header) >= V3C_OVD && v3c_type(header) <= V3C_PVD;
}

static inline bool v3c_is_atlas(uint32_t header)
{
    return v3c_type(header) == V3C_AD || v3c_type(header) == V3C_CAD;
}

/* A sample stream, of V3C units or of atlas NAL units, starts with the width of its sizes. */
static inline unsigned precision_of_byte(uint8_t byte)
{
    return (byte >> 5) + 1u;
}

static inline uint8_t byte_of_precision(unsigned precision)
{
    return (uint8_t)((precision - 1) << 5);
}

static inline uint64_t load_size(struct bytes field)
{
    uint64_t size = 0;
    for (size_t i = 0; i < field.size; i++)
        size = size << 8 | field.data[i];
    return size;
}

#endif
