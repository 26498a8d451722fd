/* ViewingSpaceStruct, OMAF 7.15.2: where the viewer's head may go. */
#ifndef COMMON_OMAF_VIEWING_SPACE_H
#define COMMON_OMAF_VIEWING_SPACE_H

#include "common/syntax/syntax.h"

enum viewing_space_shape {
    VIEWING_SPACE_CUBOID,
    VIEWING_SPACE_SPHERE,
    VIEWING_SPACE_CYLINDER,
    VIEWING_SPACE_ELLIPSOID,
};

struct viewing_space_point {
    int32_t x_pt, y_pt, z_pt;
};

/* Only the members of its shape count. Guard ranges are percentages. */
struct viewing_space {
    uint8_t viewing_space_shape_type;
    uint16_t distance_scale; /* units in a centimetre */
    bool guard_range_flag;

    int32_t x_min, x_max, y_min, y_max, z_min, z_max;
    uint8_t guard_range_x, guard_range_y, guard_range_z;

    uint32_t sphere_radius;
    uint8_t guard_radius_diff;

    uint32_t cylinder_radius;
    struct viewing_space_point point_0, point_1;
    uint8_t cylinder_guard_radius_diff;

    uint32_t length_x, length_y, length_z;
    uint8_t guard_lengthx_diff, guard_lengthy_diff, guard_lengthz_diff;

    uint8_t odd_bits;
};
extern const struct syntax viewing_space_syntax;

#endif
