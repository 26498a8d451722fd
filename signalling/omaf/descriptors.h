/* The asset descriptors of OMAF 9.3.2. */
#ifndef SIGNALLING_OMAF_DESCRIPTORS_H
#define SIGNALLING_OMAF_DESCRIPTORS_H

#include "common/omaf/picture.h"
#include "common/omaf/quality.h"
#include "common/omaf/viewing_space.h"

struct omaf_vr_information_descriptor {
    struct projection_format projection;
    struct initial_orientation initial_orientation;
    struct content_coverage content_coverage;

    /* The flags announce the members below them, in order. */
    bool rwpf_flag, srqr_flag, two_dqr_flag, viewingspace_info_flag, viewpoint_flag;
    struct region_wise_packing region_wise_packing;
    struct quality_ranking sphere_quality_ranking;
    struct quality_ranking picture_quality_ranking;
    struct viewing_space viewing_space;
    struct bytes viewpoint_data;

    uint8_t odd_bits;
};
extern const struct syntax omaf_vr_information_descriptor_syntax;

/* A whole StereoVideoBox. */
struct stereo_video_descriptor {
    uint8_t box_version;
    uint32_t box_flags;
    struct stereo_video stereo;
};
extern const struct syntax stereo_video_descriptor_syntax;

struct vr_fisheye_information_descriptor {
    struct fisheye_video fisheye;
};
extern const struct syntax vr_fisheye_information_descriptor_syntax;

#endif
