#include "signalling/omaf/descriptors.h"

#include "common/syntax/describe.h"

/* clang-format off */

#define SELF struct omaf_vr_information_descriptor
const struct syntax omaf_vr_information_descriptor_syntax = SYNTAX("omaf_vr_information_descriptor",
    FLAG(rwpf_flag),
    FLAG(srqr_flag),
    FLAG_AS("2dqr_flag", two_dqr_flag),
    FLAG(viewingspace_info_flag),
    FLAG(viewpoint_flag),
    RESERVED_ONES(3),
    INLINE(projection, &projection_format_syntax),
    NESTED(initial_orientation, &initial_orientation_syntax),
    NESTED(content_coverage, &content_coverage_syntax),
    IF(FIELD(rwpf_flag),
        NESTED(region_wise_packing, &region_wise_packing_syntax)),
    IF(FIELD(srqr_flag),
        NESTED(sphere_quality_ranking, &sphere_quality_ranking_syntax)),
    IF(FIELD(two_dqr_flag),
        NESTED(picture_quality_ranking, &picture_quality_ranking_syntax)),
    IF(FIELD(viewingspace_info_flag),
        NESTED(viewing_space, &viewing_space_syntax)),
    IF(FIELD(viewpoint_flag),
        REST_BYTES(viewpoint_data)));
#undef SELF

#define SELF struct stereo_video_descriptor
const struct syntax stereo_video_descriptor_syntax = SYNTAX("stereo_video_descriptor",
    SIZE("box_size", 32,
        CONSTANT("box_type", 32, 0x73747669 /* stvi */),
        UINT(box_version, 8, RANGE(0, 0), DEFAULT(0)),
        UINT(box_flags, 24, DEFAULT(0)),
        INLINE(stereo, &stereo_video_syntax)));
#undef SELF

#define SELF struct vr_fisheye_information_descriptor
const struct syntax vr_fisheye_information_descriptor_syntax =
    SYNTAX("vr_fisheye_information_descriptor",
    INLINE(fisheye, &fisheye_video_syntax));
#undef SELF
