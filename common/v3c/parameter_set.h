/* What a V3C parameter set promises (ISO/IEC 23090-5 8.3.4). */
#ifndef COMMON_V3C_PARAMETER_SET_H
#define COMMON_V3C_PARAMETER_SET_H

#include "common/v3c/unit.h"

#define V3C_ATLAS_IDS 64

enum v3c_codec_group {
    CODEC_GROUP_AVC,
    CODEC_GROUP_HEVC_MAIN10,
    CODEC_GROUP_HEVC_444,
    CODEC_GROUP_VVC,
};

struct v3c_atlas_layout {
    uint8_t unit_types; /* a bit for each v3c_unit_type that it has; 0 if it is not in use */
    uint8_t maps_in_one_stream;
    uint8_t attribute_types[16]; /* of its first attributes */
};

struct v3c_parameter_set {
    uint8_t id;
    uint8_t codec_group;
    bool is_multiview;
    struct v3c_atlas_layout atlases[V3C_ATLAS_IDS];
};

/* From the unit's payload. False if it is cut short. */
bool v3c_parameter_set_read(struct v3c_parameter_set *set, struct bytes payload);

static inline bool v3c_video_is_hevc(const struct v3c_parameter_set *set)
{
    return set->codec_group == CODEC_GROUP_HEVC_MAIN10 || set->codec_group == CODEC_GROUP_HEVC_444;
}

/* How many pictures of a video unit with this header make one frame. */
unsigned v3c_pictures_in_frame(const struct v3c_parameter_set *set, uint32_t header);

#endif
