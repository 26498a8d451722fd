#include "common/boxes/sub_pictures.h"

#include "common/boxes/describe.h"

/* clang-format off */

const struct syntax box_coif = EMPTY_FULL_BOX("composition_information_box");

#define SELF struct track_group
const struct syntax group_plain_tracks = SYNTAX("track_group_type_box", FULL,
    UINT(track_group_id, 32));

const struct syntax group_2dsr = SYNTAX("spatial_relationship_2d_description_box", FULL,
    UINT(track_group_id, 32),
    BOXES(boxes));

const struct syntax group_icrr = SYNTAX("independently_coded_region_description_box", FULL,
    UINT(track_group_id, 32),
    BOXES(boxes));
#undef SELF

#define SELF struct composed_picture
const struct syntax box_2dss = SYNTAX("spatial_relationship_2d_source_box", FULL,
    UINT(total_width, 32),
    UINT(total_height, 32),
    UINT(source_id, 32));

const struct syntax box_cifo = SYNTAX("composition_info_box", FULL,
    FLAG(multi_resolution_flag),
    RESERVED_ZEROS(7),
    IF(FIELD(multi_resolution_flag),
        UINT(composition_id, 8)),
    UINT(total_width, 32),
    UINT(total_height, 32));
#undef SELF

#define SELF struct sub_picture
const struct syntax object_rectangle_syntax = SYNTAX("object_rectangle",
    UINT_AS("object_x", x, 16),
    UINT_AS("object_y", y, 16),
    UINT_AS("object_width", width, 16, RANGE(1, UINT16_MAX)),
    UINT_AS("object_height", height, 16, RANGE(1, UINT16_MAX)));

const struct syntax box_sprg = SYNTAX("sub_picture_region_box", FULL,
    SAME(&object_rectangle_syntax),
    RESERVED_ZEROS(14),
    FLAG(track_not_alone_flag),
    FLAG(track_not_mergeable_flag));

const struct syntax coded_region_syntax = SYNTAX("coded_region",
    UINT_AS("region_vertex_x", x, 16),
    UINT_AS("region_vertex_y", y, 16),
    UINT_AS("region_width", width, 16, RANGE(1, UINT16_MAX)),
    UINT_AS("region_height", height, 16, RANGE(1, UINT16_MAX)));

const struct syntax box_icrg = SYNTAX("independently_coded_region_box", FULL,
    SAME(&coded_region_syntax),
    FLAG(track_not_alone_flag),
    FLAG(track_not_mergeable_flag),
    FLAG(track_priority_info_flag),
    RESERVED_ZEROS(5),
    IF(FIELD(track_priority_info_flag),
        UINT(track_priority, 8)));
#undef SELF
