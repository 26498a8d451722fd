/* OMAF's structures for how the sphere lies in a picture. */
#ifndef COMMON_OMAF_PICTURE_H
#define COMMON_OMAF_PICTURE_H

#include "common/syntax/syntax.h"

enum projection_type {
    PROJECTION_TYPE_EQUIRECTANGULAR,
    PROJECTION_TYPE_CUBEMAP,
};

/* ProjectionFormatStruct. OMAF 7.5.2 and T/AI 109.1 8.1.1.1 put its bits in different orders. */
struct projection_format {
    uint8_t projection_type;
    uint8_t odd_bits;
};
extern const struct syntax projection_format_syntax;
extern const struct syntax tai_projection_format_syntax;

struct guard_band {
    uint8_t left_gb_width, right_gb_width, top_gb_height, bottom_gb_height;
    bool gb_not_used_for_pred_flag;
    const uint8_t *gb_type; /* left, right, top, bottom */
    size_t gb_type_count;   /* 4 */
    uint8_t odd_bits;
};
extern const struct syntax guard_band_syntax;

struct packed_region {
    bool guard_band_flag;
    uint8_t packing_type; /* the rest is for type 0 */
    uint32_t proj_reg_width, proj_reg_height, proj_reg_top, proj_reg_left;
    uint8_t transform_type;
    uint16_t packed_reg_width, packed_reg_height, packed_reg_top, packed_reg_left;
    struct guard_band guard_band;
    uint8_t odd_bits;
};

/* RegionWisePackingStruct, OMAF 7.5.3. */
struct region_wise_packing {
    bool constituent_picture_matching_flag;
    uint32_t proj_picture_width, proj_picture_height;
    uint16_t packed_picture_width, packed_picture_height;
    const struct packed_region *regions;
    size_t num_regions;
    uint8_t odd_bits;
};
extern const struct syntax region_wise_packing_syntax;

/* What follows the version and flags of a StereoVideoBox (stvi), ISO/IEC 14496-12. */
struct stereo_video {
    uint8_t single_view_allowed;
    uint32_t stereo_scheme;
    const uint8_t *stereo_indication_type; /* in scheme 4: {3, 0} side by side, {4, 0} top-bottom */
    size_t length;
    struct bytes any_box;
    uint32_t odd_bits;
};
extern const struct syntax stereo_video_syntax;

/* Positions and radii are in 16.16 luma samples, and offsets in 16.16 millimetres. */
struct circular_image {
    uint32_t circular_image_centre_x, circular_image_centre_y;
    uint32_t rect_region_top, rect_region_left, rect_region_width, rect_region_height;
    uint32_t circular_image_radius, scene_radius;
    int32_t camera_centre_azimuth, camera_centre_elevation, camera_centre_tilt;
    uint32_t camera_centre_offset_x, camera_centre_offset_y, camera_centre_offset_z;
    uint32_t field_of_view;
    const int32_t *polynomial_coeff; /* 8.24 */
    size_t num_polynomial_coeffs;
    uint16_t odd_bits;
};

/* FisheyeVideoEssentialInfoStruct, OMAF 6.2. */
struct fisheye_video {
    uint8_t view_dimension_idc;
    const struct circular_image *circular_images;
    size_t num_circular_images;
    uint32_t odd_bits;
};
extern const struct syntax fisheye_video_syntax;

#endif
