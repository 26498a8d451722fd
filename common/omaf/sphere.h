/* OMAF's structures for places on the sphere. Angles are in 2^-16 degrees (SYNTAX_DEGREE). */
#ifndef COMMON_OMAF_SPHERE_H
#define COMMON_OMAF_SPHERE_H

#include "common/syntax/syntax.h"

/* For the shape_type fields of OMAF 7.7.2.3. */
enum sphere_shape {
    SPHERE_SHAPE_GREAT_CIRCLES,
    SPHERE_SHAPE_AZIMUTH_ELEVATION,
};
extern const char *const sphere_shape_names[2];

/* SphereRegionStruct(range_included_flag, interpolate_included_flag), OMAF 7.5.6. */
struct sphere_region {
    int32_t centre_azimuth, centre_elevation, centre_tilt;
    uint32_t azimuth_range, elevation_range;
    bool interpolate;
    uint8_t odd_bits;
};
extern const struct syntax sphere_region_syntax;

/* InitialViewingOrientationSample, OMAF 7.7.4. */
struct initial_orientation {
    struct sphere_region centre; /* without ranges */
    bool refresh_flag;
    uint8_t odd_bits;
};
extern const struct syntax initial_orientation_syntax;

/* RotationStruct, OMAF 7.5.4. */
struct sphere_rotation {
    int32_t rotation_yaw, rotation_pitch, rotation_roll;
};
extern const struct syntax sphere_rotation_syntax;

struct coverage_region {
    struct sphere_region sphere_region;
    uint8_t view_idc;
    uint8_t odd_bits;
};

/* ContentCoverageStruct, OMAF 7.5.5. */
struct content_coverage {
    uint8_t coverage_shape_type;
    bool view_idc_presence_flag;
    uint8_t default_view_idc;
    const struct coverage_region *regions;
    size_t num_regions;
    uint8_t odd_bits;
};
extern const struct syntax content_coverage_syntax;

#endif
