#include "common/boxes/panoramic.h"

#include "common/boxes/describe.h"

enum {
    FULL_HEADER = 4,
    DRAFT_PACKING_HEADER = 5,
    DRAFT_PACKED_REGION = 18,
};

/* T/AI's low three bits are reserved, and OMAF has no projection that is a multiple of 8. */
bool is_tai_prfr(struct bytes body)
{
    return body.size > FULL_HEADER && body.data[FULL_HEADER] && body.data[FULL_HEADER] % 8 == 0;
}

bool is_tai_rotn(struct bytes body)
{
    return body.size == FULL_HEADER + 13;
}

bool is_draft_covi(struct bytes body)
{
    return body.size == FULL_HEADER + 21;
}

/* It starts with the number of regions, where OMAF's has 0 or 0x80. */
bool is_draft_rwpk(struct bytes body)
{
    size_t count = body.size > FULL_HEADER ? body.data[FULL_HEADER] : 0;
    return count & 0x7F &&
           body.size == FULL_HEADER + DRAFT_PACKING_HEADER + count * DRAFT_PACKED_REGION;
}

bool is_empty_rwpk(struct bytes body)
{
    return body.size == FULL_HEADER;
}

static const char *const rotation_names[] = {"euler", "quaternion"};

/* clang-format off */

const struct syntax box_povd = CONTAINER("projected_omni_video_box");
const struct syntax box_prfr =
    FULL_BOX_OF("projection_format_box", struct projection_format, &projection_format_syntax);
const struct syntax box_tai_prfr = FULL_BOX_OF("tai_projection_format_box",
    struct projection_format, &tai_projection_format_syntax);
const struct syntax box_rwpk =
    FULL_BOX_OF("region_wise_packing_box", struct region_wise_packing, &region_wise_packing_syntax);
const struct syntax box_empty_rwpk = EMPTY_FULL_BOX("empty_region_wise_packing_box");
const struct syntax box_covi =
    FULL_BOX_OF("coverage_information_box", struct content_coverage, &content_coverage_syntax);
const struct syntax box_stvi =
    FULL_BOX_OF("stereo_video_box", struct stereo_video, &stereo_video_syntax);
const struct syntax box_srqr = FULL_BOX_OF("sphere_region_quality_ranking_box",
    struct quality_ranking, &sphere_quality_ranking_syntax);
const struct syntax box_2dqr = FULL_BOX_OF("region_2d_quality_ranking_box",
    struct quality_ranking, &picture_quality_ranking_syntax);
const struct syntax box_iivo = FULL_BOX_OF("initial_viewing_orientation_property",
    struct initial_orientation, &initial_orientation_syntax);
const struct syntax box_draft_core = EMPTY_FULL_BOX("draft_core_box");

#define SELF struct sphere_region
const struct syntax box_ivop = SYNTAX("tai_initial_viewing_orientation_property", FULL,
    SAME(SPHERE_REGION(NO, YES)));

const struct syntax box_draft_covi = SYNTAX("draft_coverage_information_box", FULL,
    SAME(SPHERE_REGION(YES, YES)));
#undef SELF

#define SELF struct packed_region
static const struct syntax draft_region_syntax = SYNTAX("draft_packed_region",
    UINT(packing_type, 8, RANGE(0, 0), DEFAULT(0)),
    UINT(proj_reg_width, 16),
    UINT(proj_reg_height, 16),
    UINT(proj_reg_top, 16),
    UINT(proj_reg_left, 16),
    UINT(transform_type, 8, RANGE(0, 7), DEFAULT(0)),
    UINT(packed_reg_width, 16),
    UINT(packed_reg_height, 16),
    UINT(packed_reg_top, 16),
    UINT(packed_reg_left, 16));
#undef SELF

#define SELF struct region_wise_packing
const struct syntax box_draft_rwpk = SYNTAX("draft_region_wise_packing_box", FULL,
    COUNT(num_regions, 8, RANGE(1, 255)),
    UINT(proj_picture_width, 16),
    UINT(proj_picture_height, 16),
    LIST(regions, num_regions, "region", &draft_region_syntax));
#undef SELF

#define QUATERNION(m) SINT(m, 32, RANGE(-(1 << 30), 1 << 30), DEFAULT(0))

#define SELF struct typed_rotation
const struct syntax typed_rotation_syntax = SYNTAX("rotation",
    UINT_AS("3d_rotation_type", rotation_type, 8, NAMES(rotation_names), CLOSED, DEFAULT(0)),
    IF(FIELD(rotation_type),
        QUATERNION(rotation_quat_x),
        QUATERNION(rotation_quat_y),
        QUATERNION(rotation_quat_z)),
    ELSE(
        INLINE(angles, &sphere_rotation_syntax)));

const struct syntax box_rotn = FULL_BOX_OF("rotation_box", SELF, &sphere_rotation_syntax);
const struct syntax box_tai_rotn = FULL_BOX_OF("tai_rotation_box", SELF, &typed_rotation_syntax);
#undef SELF

#define SELF struct roi_track
static const struct syntax roi_track_syntax = SYNTAX("roi_track",
    FOURCC(reference_type),
    UINT(track_ref_idx, 32));
#undef SELF

#define SELF struct region_of_interest
static const struct syntax region_of_interest_syntax = SYNTAX("region_of_interest",
    UINT(roi_shape_type, 8, NAMES(sphere_shape_names), DEFAULT(0)),
    UINT(roi_id, 8),
    UINT(roi_type, 8, DEFAULT(0)),
    STRING(roi_description),
    INLINE(sphere_region, SPHERE_REGION(YES, YES)),
    COUNTED(tracks, track_count, 8, "track", &roi_track_syntax));
#undef SELF

#define SELF struct regions_of_interest
const struct syntax regions_of_interest_syntax = SYNTAX("regions_of_interest",
    COUNTED(regions, roi_count, 8, "roi", &region_of_interest_syntax));

const struct syntax box_roid =
    FULL_BOX_OF("region_of_interest_description_box", SELF, &regions_of_interest_syntax);
#undef SELF

#define SELF struct zoomed_region
static const struct syntax zoomed_region_syntax = SYNTAX("zoomed_region",
    UINT(zoom_reg_width, 32),
    UINT(zoom_reg_height, 32),
    UINT(zoom_reg_top, 32),
    UINT(zoom_reg_left, 32),
    UINT(zoom_ratio, 8),
    UINT(zoom_algorithm_type, 8, DEFAULT(0)),
    UINT(zoom_symbolization_type, 8, DEFAULT(0)),
    UINT(zoom_area_type, 8, DEFAULT(0)),
    STRING(zoom_description));
#undef SELF

/* The argument says whether the region is on the sphere. */
#define SELF struct zoomable_region
static const struct syntax zoomable_region_syntax = SYNTAX("zoomable_region",
    IF(OUTER(struct region_zooming, view_idc_presence_flag),
        UINT(view_idc, 2),
        RESERVED_ZEROS(6)),
    IF(NOT(BOTH(IS_LAST, OUTER(struct region_zooming, remaining_area_flag))),
        IF(ARGUMENT(0),
            INLINE(sphere_region, SPHERE_REGION(YES, YES))),
        ELSE(
            UINT(left_offset, 16),
            UINT(top_offset, 16),
            UINT(region_width, 16),
            UINT(region_height, 16))),
    FLAG(region_zoom_flag),
    RESERVED_ZEROS(7),
    IF(FIELD(region_zoom_flag),
        COUNTED(zooms, num_zoom_regions, 8, "zoom", &zoomed_region_syntax)));
#undef SELF

#define SELF struct region_zooming
#define ZOOMABLE_REGIONS(on_sphere) \
    COUNT(num_regions, 8, RANGE(1, 255)), \
    FLAG(remaining_area_flag), \
    FLAG(view_idc_presence_flag), \
    RESERVED_ZEROS(6), \
    IF(NOT(FIELD(view_idc_presence_flag)), \
        UINT(default_view_idc, 2, DEFAULT(0)), \
        RESERVED_ZEROS(6)), \
    LIST(regions, num_regions, "region", &zoomable_region_syntax, WITH(on_sphere))

const struct syntax box_srwz = SYNTAX("sphere_region_zooming_box", FULL,
    UINT(region_definition_type, 8, NAMES(sphere_shape_names)),
    ZOOMABLE_REGIONS(YES));

const struct syntax box_2dwz = SYNTAX("region_2d_zooming_box", FULL,
    ZOOMABLE_REGIONS(NO));
#undef SELF
