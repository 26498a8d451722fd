/* T/AI 109.1 10.2: signalling for 360-degree video. */
#ifndef SIGNALLING_SMT_PANORAMIC_H
#define SIGNALLING_SMT_PANORAMIC_H

#include "common/omaf/picture.h"
#include "common/omaf/sphere.h"

struct vr_information_descriptor {
    bool three_dof_plus_flag;
    struct projection_format projection;
    struct initial_orientation initial_orientation;
    struct sphere_region coverage; /* bounded by azimuth and elevation circles */
    /* How far the head may move, in millimetres; the minima count in the negative direction. */
    uint16_t hxmax, hxmin, hymax, hymin, hzmax, hzmin;
    uint8_t odd_bits;
};
extern const struct syntax vr_information_descriptor_syntax;

enum roi_region_type {
    ROI_CENTRE,
    ROI_VIEWPORT,
};

struct roiguide_table {
    uint8_t region_type;
    struct bytes description;
    uint8_t guide_shape_type;
    struct sphere_region region; /* has ranges if it is a viewport */
    uint32_t guide_start;        /* NTP short format */
    uint8_t odd_bits;
};
extern const struct syntax roiguide_table_syntax;

#endif
