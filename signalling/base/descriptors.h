/* The descriptors of MMT itself, and two of ARIB's. */
#ifndef SIGNALLING_BASE_DESCRIPTORS_H
#define SIGNALLING_BASE_DESCRIPTORS_H

#include "signalling/base/asset_id.h"

struct mpu_timestamp {
    uint32_t mpu_sequence_number;
    uint64_t mpu_presentation_time; /* NTP, of the first sample in presentation order */
};

struct mpu_timestamp_descriptor {
    const struct mpu_timestamp *mpus;
    size_t mpu_count;
};
extern const struct syntax mpu_timestamp_descriptor_syntax;

struct dependency_descriptor {
    const struct asset_id *dependencies;
    size_t num_dependencies;
};
extern const struct syntax dependency_descriptor_syntax;

/* ARIB's alternatives, which have nothing to do with SMT's asset group message. */
struct asset_group_descriptor {
    uint8_t group_identification;
    uint8_t selection_level;
};
extern const struct syntax asset_group_descriptor_syntax;

struct access_unit_time {
    uint16_t dts_pts_offset;
    uint16_t pts_offset;
};

struct mpu_extended_timestamp {
    uint32_t mpu_sequence_number;
    uint8_t mpu_presentation_time_leap_indicator;
    uint16_t mpu_decoding_time_offset;
    const struct access_unit_time *access_units;
    size_t num_of_au;
    uint8_t odd_bits;
};

struct mpu_extended_timestamp_descriptor {
    uint8_t pts_offset_type;
    bool timescale_flag;
    uint32_t timescale;
    uint16_t default_pts_offset;
    const struct mpu_extended_timestamp *mpus;
    size_t mpu_count;
    uint8_t odd_bits;
};
extern const struct syntax mpu_extended_timestamp_descriptor_syntax;

#endif
