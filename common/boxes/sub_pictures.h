/* Tracks that are parts of a picture: OMAF 7.1.3 and 7.13.3, T/AI 109.1 8.2.1.11. */
#ifndef COMMON_BOXES_SUB_PICTURES_H
#define COMMON_BOXES_SUB_PICTURES_H

#include "common/boxes/boxes.h"

/* TrackGroupTypeBox. `2dsr` and `icrr` have boxes. */
struct track_group {
    uint32_t track_group_id;
    struct box_list boxes;
};
extern const struct syntax group_2dsr, group_icrr, group_plain_tracks, box_coif;

struct composed_picture {
    uint32_t total_width, total_height;
    uint32_t source_id;         /* in `2dss` */
    bool multi_resolution_flag; /* in `cifo` */
    uint8_t composition_id;
    uint8_t odd_bits;
};
extern const struct syntax box_2dss, box_cifo;

/* The descriptions in `2dsr` and `icrr` sample groups have the rectangle alone. */
struct sub_picture {
    uint16_t x, y, width, height;
    bool track_not_alone_flag, track_not_mergeable_flag, track_priority_info_flag;
    uint8_t track_priority;
    uint16_t odd_bits;
};
extern const struct syntax box_sprg, box_icrg, object_rectangle_syntax, coded_region_syntax;

#endif
