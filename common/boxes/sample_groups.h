/* Sample groups (ISO/IEC 14496-12 8.9), with the descriptions of the three standards. */
#ifndef COMMON_BOXES_SAMPLE_GROUPS_H
#define COMMON_BOXES_SAMPLE_GROUPS_H

#include "common/boxes/meshes.h"
#include "common/boxes/panoramic.h"
#include "common/boxes/sub_pictures.h"
#include "common/v3c/boxes.h"

struct group_run {
    uint32_t sample_count, group_description_index;
};

struct sample_to_group {
    uint32_t grouping_type, grouping_type_parameter;
    const struct group_run *entries;
    size_t entry_count;
};
extern const struct syntax box_sbgp;

/* The grouping type says which member counts. `appi` has none. */
struct group_description {
    struct regions_of_interest regions; /* roig */
    struct sub_picture rectangle;       /* 2dsr, icrr */
    struct tile_mesh mesh;              /* tmsh */
    struct v3c_group_layout layout;     /* mcgl */
    uint8_t dependent_attr_type;        /* casg */
    int16_t roll_distance;              /* roll, prol */
    const uint8_t *data;                /* any other */
    size_t size;
};

struct group_descriptions {
    uint32_t grouping_type, default_length, default_group_description_index;
    const struct group_description *entries;
    size_t entry_count;
    struct bytes data; /* in version 0, of a type whose entries cannot be told apart */
};
extern const struct syntax box_sgpd;

#endif
