#include "common/omaf/picture.h"

#include "common/syntax/describe.h"

static const char *const projection_names[] = {"equirectangular", "cubemap"};
static const char *const view_dimension_names[] = {"opposite", "parallel_left_first",
                                                   "parallel_right_first", [7] = "unconstrained"};
static const struct syntax_unit fixed_samples = {.suffix = "_samples", .scale = 65536};
static const struct syntax_unit fixed_millimetres = {.suffix = "_metres", .scale = 65536e3};

/* clang-format off */

#define SELF struct projection_format
const struct syntax projection_format_syntax = SYNTAX("projection_format",
    RESERVED_ZEROS(3),
    UINT(projection_type, 5, NAMES(projection_names)));

const struct syntax tai_projection_format_syntax = SYNTAX("projection_format",
    UINT(projection_type, 5, NAMES(projection_names)),
    RESERVED_ZEROS(3));
#undef SELF

#define SELF struct guard_band
const struct syntax guard_band_syntax = SYNTAX("guard_band",
    UINT(left_gb_width, 8),
    UINT(right_gb_width, 8),
    UINT(top_gb_height, 8),
    UINT(bottom_gb_height, 8),
    FLAG(gb_not_used_for_pred_flag),
    NUMBERS(gb_type, gb_type_count, 3, TIMES(LITERAL(4)), RANGE(0, 3)),
    RESERVED_ZEROS(3));
#undef SELF

#define SELF struct packed_region
static const struct syntax packed_region_syntax = SYNTAX("packed_region",
    RESERVED_ZEROS(3),
    FLAG(guard_band_flag),
    UINT(packing_type, 4, RANGE(0, 0), DEFAULT(0)),
    IF(IS(packing_type, 0),
        UINT(proj_reg_width, 32),
        UINT(proj_reg_height, 32),
        UINT(proj_reg_top, 32),
        UINT(proj_reg_left, 32),
        UINT(transform_type, 3, DEFAULT(0)),
        RESERVED_ZEROS(5),
        UINT(packed_reg_width, 16),
        UINT(packed_reg_height, 16),
        UINT(packed_reg_top, 16),
        UINT(packed_reg_left, 16),
        IF(FIELD(guard_band_flag),
            NESTED(guard_band, &guard_band_syntax))));
#undef SELF

#define SELF struct region_wise_packing
const struct syntax region_wise_packing_syntax = SYNTAX("region_wise_packing",
    FLAG(constituent_picture_matching_flag),
    RESERVED_ZEROS(7),
    COUNT(num_regions, 8, RANGE(1, 255)),
    UINT(proj_picture_width, 32, RANGE(1, UINT32_MAX)),
    UINT(proj_picture_height, 32, RANGE(1, UINT32_MAX)),
    UINT(packed_picture_width, 16, RANGE(1, UINT16_MAX)),
    UINT(packed_picture_height, 16, RANGE(1, UINT16_MAX)),
    LIST(regions, num_regions, "region", &packed_region_syntax));
#undef SELF

#define SELF struct stereo_video
const struct syntax stereo_video_syntax = SYNTAX("stereo_video",
    RESERVED_ZEROS(30),
    UINT(single_view_allowed, 2, DEFAULT(0)),
    UINT(stereo_scheme, 32),
    COUNT(length, 32),
    NUMBERS(stereo_indication_type, length, 8),
    REST_BYTES(any_box));
#undef SELF

#define SELF struct circular_image
static const struct syntax circular_image_syntax = SYNTAX("circular_image",
    UINT(circular_image_centre_x, 32, .unit = &fixed_samples),
    UINT(circular_image_centre_y, 32, .unit = &fixed_samples),
    UINT(rect_region_top, 32),
    UINT(rect_region_left, 32),
    UINT(rect_region_width, 32),
    UINT(rect_region_height, 32),
    UINT(circular_image_radius, 32, .unit = &fixed_samples),
    UINT(scene_radius, 32, .unit = &fixed_samples),
    SINT(camera_centre_azimuth, 32, AZIMUTH, DEFAULT(0)),
    SINT(camera_centre_elevation, 32, ELEVATION, DEFAULT(0)),
    SINT(camera_centre_tilt, 32, AZIMUTH, DEFAULT(0)),
    UINT(camera_centre_offset_x, 32, .unit = &fixed_millimetres, DEFAULT(0)),
    UINT(camera_centre_offset_y, 32, .unit = &fixed_millimetres, DEFAULT(0)),
    UINT(camera_centre_offset_z, 32, .unit = &fixed_millimetres, DEFAULT(0)),
    UINT(field_of_view, 32, OPENING(360)),
    RESERVED_ZEROS(16),
    COUNT(num_polynomial_coeffs, 16, RANGE(0, 8)),
    NUMBERS(polynomial_coeff, num_polynomial_coeffs, 32, SIGNED));
#undef SELF

#define SELF struct fisheye_video
const struct syntax fisheye_video_syntax = SYNTAX("fisheye_video",
    UINT(view_dimension_idc, 3, NAMES(view_dimension_names)),
    RESERVED_ZEROS(21),
    COUNT(num_circular_images, 8, RANGE(1, 255)),
    LIST(circular_images, num_circular_images, "circular_image", &circular_image_syntax));
#undef SELF
