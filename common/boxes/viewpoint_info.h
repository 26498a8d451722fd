/* What OMAF 7.12.1 and T/AI 109.1 8.1.1.6 say of one viewpoint. */
#ifndef COMMON_BOXES_VIEWPOINT_INFO_H
#define COMMON_BOXES_VIEWPOINT_INFO_H

#include "common/boxes/panoramic.h"

/* In OMAF, tenths of a millimetre. T/AI gives no unit. */
struct viewpoint_position {
    int32_t x, y, z;
};

/* In OMAF, 2^-23 degrees and millimetres. */
struct viewpoint_gps {
    int32_t longitude, latitude, altitude;
};

struct viewpoint_group {
    uint8_t id;
    struct bytes description;
};

/* The last two are bound to struct sphere_rotation. */
extern const struct syntax viewpoint_position_syntax, viewpoint_gps_syntax, viewpoint_group_syntax,
    viewpoint_rotation_syntax, viewpoint_geomagnetic_syntax;

struct timeline_switch {
    bool relative_t_offset_flag, min_time_flag, max_time_flag, long_time_flag;
    uint64_t t_min, t_max, absolute_t_offset;
    int64_t relative_t_offset;
    uint8_t odd_bits;
};

struct switch_region {
    uint8_t region_type;
    uint16_t rect_left_percent, rect_top_percent, rect_width_percent, rect_height_percent;
    uint8_t shape_type;
    struct sphere_region sphere_region;
    uint16_t ref_overlay_id;
    uint8_t odd_bits;
};

struct viewpoint_switch {
    uint32_t destination_viewpoint_id;
    uint8_t viewing_orientation_in_destination_viewport_mode;
    bool transition_effect_flag, timeline_switching_offset_flag, viewpoint_switch_region_flag;
    struct sphere_region sphere_region;
    struct timeline_switch timeline_switch;
    uint8_t transition_effect_type;
    uint32_t transition_video_track_idx, transition_audio_track_idx;
    struct bytes transition_video_url, transition_scheme_uri, transition_scheme_value;
    const struct switch_region *switch_regions;
    size_t num_viewpoint_switch_regions;
    uint8_t odd_bits;
};

struct viewpoint_switches {
    const struct viewpoint_switch *switches;
    size_t num_viewpoint_switching;
};
extern const struct syntax viewpoint_switches_syntax;

struct viewpoint_looping {
    bool max_loops_flag, loop_activation_flag, loop_start_flag, loop_exit_info_flag;
    uint8_t max_loops_num;
    uint32_t loop_activation_time, loop_start_time;
    struct viewpoint_switches loop_exit;
    uint8_t odd_bits;
};

/* OMAF's ViewpointInformationStruct(1, 1). Other structures use the members that they have. */
struct viewpoint_info {
    bool gpspos_present_flag, geomagnetic_info_present_flag;
    bool switching_info_present_flag, looping_present_flag;
    struct viewpoint_position position;
    struct viewpoint_group group;
    struct sphere_rotation rotation, geomagnetic;
    struct viewpoint_gps gps;
    struct viewpoint_switches switching;
    struct viewpoint_looping looping;
    uint8_t odd_bits;
};
extern const struct syntax viewpoint_info_syntax;

/* T/AI's ViewpointPosStruct. */
struct tai_viewpoint_place {
    struct viewpoint_position position;
    bool gpspos_present_flag;
    struct viewpoint_gps gps;
    uint32_t odd_bits;
};
extern const struct syntax tai_viewpoint_place_syntax;

/* T/AI's ViewpointInfoStruct(gcs_rotation_flag). */
struct tai_viewpoint_info {
    struct tai_viewpoint_place place;
    struct typed_rotation rotation;
    bool group_alignment_flag;
    struct viewpoint_group group;
    uint8_t odd_bits;
};
extern const struct syntax tai_viewpoint_info_syntax;

#endif
