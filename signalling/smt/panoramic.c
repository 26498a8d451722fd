#include "signalling/smt/panoramic.h"

#include "common/syntax/describe.h"

static const char *const region_names[] = {"centre", "viewport"};

/* clang-format off */

#define SELF struct vr_information_descriptor
const struct syntax vr_information_descriptor_syntax = SYNTAX("vr_information_descriptor",
    FLAG_AS("3dof_plus_flag", three_dof_plus_flag),
    RESERVED_ONES(7),
    INLINE(projection, &tai_projection_format_syntax),
    NESTED(initial_orientation, &initial_orientation_syntax),
    NESTED(coverage, &sphere_region_syntax, WITH(LITERAL(1), LITERAL(1))),
    IF(FIELD(three_dof_plus_flag),
        UINT(hxmax, 16, MILLIMETRES),
        UINT(hxmin, 16, MILLIMETRES),
        UINT(hymax, 16, MILLIMETRES),
        UINT(hymin, 16, MILLIMETRES),
        UINT(hzmax, 16, MILLIMETRES),
        UINT(hzmin, 16, MILLIMETRES)));
#undef SELF

#define SELF struct roiguide_table
const struct syntax roiguide_table_syntax = SYNTAX("roiguide_table",
    RESERVED_ONES(7),
    UINT(region_type, 1, NAMES(region_names)),
    TEXT(description, 8),
    UINT(guide_shape_type, 8, NAMES(sphere_shape_names), DEFAULT(0)),
    INLINE(region, &sphere_region_syntax, WITH(FIELD(region_type), LITERAL(1))),
    UINT(guide_start, 32, NTP_SHORT));
#undef SELF
