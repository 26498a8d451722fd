#include "common/omaf/sphere.h"

#include "common/syntax/describe.h"

const char *const sphere_shape_names[2] = {"great_circles", "azimuth_elevation_circles"};

/* clang-format off */

#define SELF struct sphere_region
const struct syntax sphere_region_syntax = SYNTAX("sphere_region",
    SINT(centre_azimuth, 32, AZIMUTH, DEFAULT(0)),
    SINT(centre_elevation, 32, ELEVATION, DEFAULT(0)),
    SINT(centre_tilt, 32, AZIMUTH, DEFAULT(0)),
    IF(ARGUMENT(0),
        UINT(azimuth_range, 32, OPENING(360)),
        UINT(elevation_range, 32, OPENING(180))),
    IF(ARGUMENT(1),
        FLAG(interpolate),
        RESERVED_ZEROS(7)));
#undef SELF

#define SELF struct initial_orientation
const struct syntax initial_orientation_syntax = SYNTAX("initial_orientation",
    INLINE(centre, &sphere_region_syntax, WITH(LITERAL(0), LITERAL(1))),
    FLAG(refresh_flag),
    RESERVED_ZEROS(7));
#undef SELF

#define SELF struct sphere_rotation
const struct syntax sphere_rotation_syntax = SYNTAX("rotation",
    SINT(rotation_yaw, 32, AZIMUTH, DEFAULT(0)),
    SINT(rotation_pitch, 32, ELEVATION, DEFAULT(0)),
    SINT(rotation_roll, 32, AZIMUTH, DEFAULT(0)));
#undef SELF

#define SELF struct coverage_region
static const struct syntax coverage_region_syntax = SYNTAX("coverage_region",
    IF(OUTER(struct content_coverage, view_idc_presence_flag),
        UINT(view_idc, 2),
        RESERVED_ZEROS(6)),
    INLINE(sphere_region, &sphere_region_syntax, WITH(LITERAL(1), LITERAL(1))));
#undef SELF

#define SELF struct content_coverage
const struct syntax content_coverage_syntax = SYNTAX("content_coverage",
    UINT(coverage_shape_type, 8, NAMES(sphere_shape_names)),
    COUNT(num_regions, 8, RANGE(1, 255)),
    FLAG(view_idc_presence_flag),
    IF(NOT(FIELD(view_idc_presence_flag)),
        UINT(default_view_idc, 2, DEFAULT(0)),
        RESERVED_ZEROS(5)),
    ELSE(
        RESERVED_ZEROS(7)),
    LIST(regions, num_regions, "region", &coverage_region_syntax));
#undef SELF
