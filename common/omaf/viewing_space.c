#include "common/omaf/viewing_space.h"

#include "common/syntax/describe.h"

static const char *const shape_names[] = {"cuboid", "sphere", "cylinder", "ellipsoid"};

/* clang-format off */

#define PERCENT RANGE(0, 100)

#define SELF struct viewing_space_point
static const struct syntax point_syntax = SYNTAX("point",
    SINT(x_pt, 32),
    SINT(y_pt, 32),
    SINT(z_pt, 32));
#undef SELF

#define SELF struct viewing_space
const struct syntax viewing_space_syntax = SYNTAX("viewing_space",
    UINT(viewing_space_shape_type, 8, NAMES(shape_names)),
    UINT(distance_scale, 16, RANGE(1, UINT16_MAX)),
    FLAG(guard_range_flag),
    RESERVED_ZEROS(7),
    IF(IS(viewing_space_shape_type, VIEWING_SPACE_CUBOID),
        SINT(x_min, 32),
        SINT(x_max, 32),
        SINT(y_min, 32),
        SINT(y_max, 32),
        SINT(z_min, 32),
        SINT(z_max, 32),
        IF(FIELD(guard_range_flag),
            UINT(guard_range_x, 8, PERCENT),
            UINT(guard_range_y, 8, PERCENT),
            UINT(guard_range_z, 8, PERCENT))),
    IF(IS(viewing_space_shape_type, VIEWING_SPACE_SPHERE),
        UINT(sphere_radius, 32, RANGE(1, UINT32_MAX)),
        IF(FIELD(guard_range_flag),
            RESERVED_ZEROS(1),
            UINT(guard_radius_diff, 7, PERCENT))),
    IF(IS(viewing_space_shape_type, VIEWING_SPACE_CYLINDER),
        UINT(cylinder_radius, 32, RANGE(1, UINT32_MAX)),
        NESTED(point_0, &point_syntax),
        NESTED(point_1, &point_syntax),
        IF(FIELD(guard_range_flag),
            UINT(cylinder_guard_radius_diff, 8, PERCENT))),
    IF(IS(viewing_space_shape_type, VIEWING_SPACE_ELLIPSOID),
        UINT(length_x, 32),
        UINT(length_y, 32),
        UINT(length_z, 32),
        IF(FIELD(guard_range_flag),
            UINT(guard_lengthx_diff, 8, PERCENT),
            UINT(guard_lengthy_diff, 8, PERCENT),
            UINT(guard_lengthz_diff, 8, PERCENT))));
#undef SELF
