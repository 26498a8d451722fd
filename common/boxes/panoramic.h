/* The boxes and item properties of 360 video: OMAF 7.6, 7.8 and 7.9, T/AI 109.1 8.2.1 and 8.4.1. */
#ifndef COMMON_BOXES_PANORAMIC_H
#define COMMON_BOXES_PANORAMIC_H

#include "common/boxes/boxes.h"
#include "common/omaf/picture.h"
#include "common/omaf/quality.h"

/* Each has for its body the structure of common/omaf that it holds. */
extern const struct syntax box_prfr, box_tai_prfr, box_rwpk, box_covi, box_stvi, box_srqr, box_2dqr;
extern const struct syntax box_iivo, box_ivop;
extern const struct syntax box_povd, box_empty_rwpk;

/* Drafts of OMAF: a struct sphere_region, a struct region_wise_packing, and no fields. */
extern const struct syntax box_draft_covi, box_draft_rwpk, box_draft_core;

/* T/AI's RotationStruct. OMAF's has the angles alone. A quaternion is in units of 2^-30. */
struct typed_rotation {
    struct sphere_rotation angles;
    uint8_t rotation_type; /* 1 for a quaternion */
    int32_t rotation_quat_x, rotation_quat_y, rotation_quat_z;
};
extern const struct syntax typed_rotation_syntax, box_rotn, box_tai_rotn;

/* Each takes what follows a box's type. */
bool is_tai_prfr(struct bytes body);
bool is_tai_rotn(struct bytes body);
bool is_draft_covi(struct bytes body);
bool is_draft_rwpk(struct bytes body);
bool is_empty_rwpk(struct bytes body);

struct roi_track {
    uint32_t reference_type, track_ref_idx;
};

/* ROIRegionStruct, and the tracks that go with it. */
struct region_of_interest {
    uint8_t roi_shape_type, roi_id, roi_type;
    struct bytes roi_description;
    struct sphere_region sphere_region;
    const struct roi_track *tracks;
    size_t track_count;
};

/* Also the description in a `roig` sample group. */
struct regions_of_interest {
    const struct region_of_interest *regions;
    size_t roi_count;
};
extern const struct syntax regions_of_interest_syntax, box_roid;

struct zoomed_region {
    uint32_t zoom_reg_width, zoom_reg_height, zoom_reg_top, zoom_reg_left;
    uint8_t zoom_ratio; /* in eighths */
    uint8_t zoom_algorithm_type, zoom_symbolization_type, zoom_area_type;
    struct bytes zoom_description;
};

struct zoomable_region {
    uint8_t view_idc;
    struct sphere_region sphere_region;                            /* in `srwz` */
    uint16_t left_offset, top_offset, region_width, region_height; /* in `2dwz` */
    bool region_zoom_flag;
    const struct zoomed_region *zooms;
    size_t num_zoom_regions;
    uint16_t odd_bits;
};

struct region_zooming {
    uint8_t region_definition_type;
    bool remaining_area_flag, view_idc_presence_flag;
    uint8_t default_view_idc;
    const struct zoomable_region *regions;
    size_t num_regions;
    uint16_t odd_bits;
};
extern const struct syntax box_srwz, box_2dwz;

#endif
