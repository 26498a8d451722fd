#include "common/boxes/sphere_tracks.h"

#include "common/boxes/describe.h"

static const char *const anchor_names[] = {"sphere", "viewport", "region_of_interest"};

static uint64_t cell_count(const struct syntax_frame *frame)
{
    const struct erp_region_values *values = frame->value;
    return (uint64_t)values->num_rows * values->num_cols;
}

/* clang-format off */

#define SELF struct sphere_region_config
const struct syntax box_rosc = SYNTAX("sphere_region_config_box", FULL,
    UINT(shape_type, 8, NAMES(sphere_shape_names), DEFAULT(0)),
    RESERVED_ZEROS(7),
    FLAG(dynamic_range_flag),
    IF(NOT(FIELD(dynamic_range_flag)),
        UINT(static_azimuth_range, 32, OPENING(360), DEFAULT(0)),
        UINT(static_elevation_range, 32, OPENING(180), DEFAULT(0))),
    UINT(num_regions, 8, RANGE(1, 255), DEFAULT(1)));
#undef SELF

const struct syntax entry_invo = PLAIN_SAMPLE_ENTRY("initial_viewing_orientation_sample_entry");
const struct syntax entry_rcvp = PLAIN_SAMPLE_ENTRY("recommended_viewport_sample_entry");

#define SPHERE_REGION_SAMPLE \
    LIST(regions, num_regions, "region", SPHERE_REGION(FIELD(layout.dynamic_range_flag), YES), \
         TIMES(FIELD(layout.count)))

#define SELF struct initial_orientation_sample
const struct syntax sample_invo = SYNTAX("initial_viewing_orientation_sample",
    INLINE(orientation, &initial_orientation_syntax));
#undef SELF

#define SELF struct recommended_viewport_info
const struct syntax box_rvif = SYNTAX("rcvp_info_box", FULL_UP_TO(1),
    UINT(viewport_type, 8, DEFAULT(0)),
    STRING(viewport_description),
    IF(VERSION,
        UINT(viewpoint_idc, 2, RANGE(0, 2), DEFAULT(0)),
        RESERVED_ZEROS(6),
        IF(IS(viewpoint_idc, 1),
            UINT(rvif_viewpoint_id, 32))));
#undef SELF

#define SELF struct associated_viewpoint
const struct syntax box_avpo = SYNTAX("asso_rc_viewpoint_info_box", FULL,
    FLAG(independent_viewport_flag),
    FLAG(viewpoint_switch_flag),
    RESERVED_ZEROS(6),
    IF(FIELD(independent_viewport_flag),
        UINT(viewpoint_id, 32)));
#undef SELF

#define SELF struct recommended_viewport_sample
const struct syntax sample_rcvp = SYNTAX("recommended_viewport_sample",
    SPHERE_REGION_SAMPLE,
    IF(IS(layout.viewpoint_idc, 2),
        UINT(viewpoint_id, 32)),
    IF(FIELD(layout.viewpoint_switch_flag),
        UINT(des_viewpoint_id, 32),
        FLAG(des_viewport_info),
        FLAG(timeline_switch_flag),
        RESERVED_ZEROS(6),
        IF(FIELD(des_viewport_info),
            NESTED(des_viewport, SPHERE_REGION(YES, YES))),
        IF(FIELD(timeline_switch_flag),
            SINT(relative_t_offset, 32))));
#undef SELF

#define SELF struct text_location_entry
const struct syntax entry_ttsl = SAMPLE_ENTRY("tt_sphere_location_sample_entry",
    NESTED(config, &box_family),
    FLAG(depth_included_flag),
    RESERVED_ZEROS(7));
#undef SELF

#define SELF struct text_region
static const struct syntax located_text_syntax = SYNTAX("located_text",
    STRING(region_id),
    IF(ARGUMENT(0),
        UINT(region_depth, 16)));

#define CONFIG(m) OUTER(struct timed_text_config, m)
static const struct syntax text_region_syntax = SYNTAX("text_region",
    STRING(region_id),
    IF(ONE_OF(CONFIG(relative_to_viewport), TEXT_ON_VIEWPORT),
        IF(CONFIG(relative_disparity_flag),
            UINT_AS("disparity_in_percent", disparity, 16, SIGNED, DEFAULT(0))),
        ELSE(
            UINT_AS("disparity_in_pixels", disparity, 16, SIGNED, DEFAULT(0)))),
    ELSE(
        IF(ONE_OF(CONFIG(relative_to_viewport), TEXT_ON_SPHERE),
            INLINE(sphere_region, SPHERE_REGION(NO, YES))),
        IF(CONFIG(depth_included_flag),
            UINT(region_depth, 16)),
        IF(ONE_OF(CONFIG(relative_to_viewport), TEXT_ON_ROI),
            UINT(roi_id, 8))));
#undef SELF

#define SELF struct text_location_sample
const struct syntax sample_ttsl = SYNTAX("tt_sphere_location_sample",
    SPHERE_REGION_SAMPLE,
    LIST(texts, text_count, "text", &located_text_syntax, TIMES(FIELD(layout.count)),
         WITH(FIELD(layout.depth_included_flag))));
#undef SELF

#define SELF struct timed_text_config
const struct syntax box_otcf = SYNTAX("omaf_timed_text_config_box", FULL,
    FLAG_AS("relative_to_viewport_flag", relative_to_viewport),
    FLAG(relative_disparity_flag),
    FLAG(depth_included_flag),
    RESERVED_ZEROS(5),
    COUNTED(regions, region_count, 8, "region", &text_region_syntax));

const struct syntax box_ttcf = SYNTAX("timed_text_config_box", FULL,
    UINT_AS("relative_to_viewport_type", relative_to_viewport, 2, NAMES(anchor_names), CLOSED,
            DEFAULT(0)),
    FLAG(relative_disparity_flag),
    FLAG(depth_included_flag),
    RESERVED_ZEROS(4),
    COUNTED(regions, region_count, 8, "region", &text_region_syntax));
#undef SELF

#define SELF struct zoom_entry
const struct syntax entry_srzm = SYNTAX("sphere_region_zoom_sample_entry",
    SAME(&sample_entry_syntax),
    NESTED(config, &box_family),
    NUMBERS(zoom_ratio, num_regions, 8, TO_END));
#undef SELF

#define SELF struct zoom_step
static const struct syntax zoom_step_syntax = SYNTAX("zoom_step",
    INLINE(sphere_region, SPHERE_REGION(ARGUMENT(0), YES)),
    FLAG(zoom_change_flag),
    RESERVED_ZEROS(7),
    IF(FIELD(zoom_change_flag),
        UINT(zoom_ratio, 8)));
#undef SELF

#define SELF struct zoom_sample
const struct syntax sample_srzm = SYNTAX("sphere_region_zoom_sample",
    LIST(regions, num_regions, "region", &zoom_step_syntax, TIMES(FIELD(layout.count)),
         WITH(FIELD(layout.dynamic_range_flag))));
#undef SELF

#define SELF struct erp_region_entry
const struct syntax entry_stmd = SAMPLE_ENTRY("erp_region_timed_metadata_sample_entry",
    UINT(metadata_type_indicator, 8, IN_HEX, RANGE(1, 255)));
#undef SELF

#define SELF struct erp_region_values
const struct syntax box_mibx = SYNTAX("metadata_information_box", FULL,
    UINT(metadata_type, 8, RANGE(1, 128)),
    UINT(num_rows, 8),
    UINT(num_cols, 8),
    NUMBERS(value, value_count, 8, TIMES(COMPUTED(cell_count))));
#undef SELF

#define SELF struct erp_region_sample
const struct syntax sample_stmd = SYNTAX("erp_region_timed_metadata_sample",
    BOXES(boxes));
#undef SELF
