#include "common/omaf/quality.h"

#include "common/syntax/describe.h"

/* clang-format off */

/* The argument says whether the region is on the sphere. */
#define SELF struct quality_region
static const struct syntax quality_region_syntax = SYNTAX("quality_region",
    UINT(quality_ranking, 8),
    IF(OUTER(struct quality_ranking, view_idc_presence_flag),
        UINT(view_idc, 2),
        RESERVED_ZEROS(6)),
    IF(ONE_OF(OUTER(struct quality_ranking, quality_type), 1),
        UINT(orig_width, 16),
        UINT(orig_height, 16)),
    IF(NOT(BOTH(IS_LAST, OUTER(struct quality_ranking, remaining_area_flag))),
        IF(ARGUMENT(0),
            INLINE(sphere_region, &sphere_region_syntax, WITH(LITERAL(1), LITERAL(1)))),
        ELSE(
            UINT(left_offset, 16),
            UINT(top_offset, 16),
            UINT(region_width, 16),
            UINT(region_height, 16))));
#undef SELF

#define SELF struct quality_ranking
#define RANKED_REGIONS(on_sphere) \
    COUNT(num_regions, 8, RANGE(1, 255)), \
    FLAG(remaining_area_flag), \
    FLAG(view_idc_presence_flag), \
    FLAG(quality_ranking_local_flag), \
    UINT(quality_type, 4, RANGE(0, 1), DEFAULT(0)), \
    RESERVED_ZEROS(1), \
    IF(NOT(FIELD(view_idc_presence_flag)), \
        UINT(default_view_idc, 2, DEFAULT(0)), \
        RESERVED_ZEROS(6)), \
    LIST(regions, num_regions, "region", &quality_region_syntax, WITH(LITERAL(on_sphere)))

const struct syntax sphere_quality_ranking_syntax = SYNTAX("sphere_quality_ranking",
    UINT(region_definition_type, 8, NAMES(sphere_shape_names)),
    RANKED_REGIONS(1));

const struct syntax picture_quality_ranking_syntax = SYNTAX("picture_quality_ranking",
    RANKED_REGIONS(0));
#undef SELF
