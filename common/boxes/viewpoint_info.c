#include "common/boxes/viewpoint_info.h"

#include "common/boxes/describe.h"

#define GPS_DEGREE (INT64_C(1) << 23)

static const struct syntax_unit tenths_of_millimetres = {.suffix = "_metres", .scale = 1e4};
static const struct syntax_unit gps_degrees = {.suffix = "_degrees", .scale = GPS_DEGREE};

/* clang-format off */

#define NAMED(title, m, ...) UINT_AS(title, m, 32, SIGNED, DEFAULT(0), __VA_ARGS__)

#define SELF struct viewpoint_position
const struct syntax viewpoint_position_syntax = SYNTAX("viewpoint_pos",
    NAMED("viewpoint_pos_x", x, .unit = &tenths_of_millimetres),
    NAMED("viewpoint_pos_y", y, .unit = &tenths_of_millimetres),
    NAMED("viewpoint_pos_z", z, .unit = &tenths_of_millimetres));
#undef SELF

#define SELF struct viewpoint_gps
const struct syntax viewpoint_gps_syntax = SYNTAX("viewpoint_gps_position",
    NAMED("viewpoint_gpspos_longitude", longitude, .unit = &gps_degrees,
          RANGE(-180 * GPS_DEGREE, 180 * GPS_DEGREE - 1)),
    NAMED("viewpoint_gpspos_latitude", latitude, .unit = &gps_degrees,
          RANGE(-90 * GPS_DEGREE, 90 * GPS_DEGREE - 1)),
    NAMED("viewpoint_gpspos_altitude", altitude, MILLIMETRES));
#undef SELF

#define SELF struct sphere_rotation
const struct syntax viewpoint_rotation_syntax = SYNTAX("viewpoint_gcs_rotation",
    NAMED("viewpoint_gcs_yaw", rotation_yaw, AZIMUTH),
    NAMED("viewpoint_gcs_pitch", rotation_pitch, ELEVATION),
    NAMED("viewpoint_gcs_roll", rotation_roll, AZIMUTH));

const struct syntax viewpoint_geomagnetic_syntax = SYNTAX("viewpoint_geomagnetic_info",
    NAMED("viewpoint_geomagnetic_yaw", rotation_yaw, AZIMUTH),
    NAMED("viewpoint_geomagnetic_pitch", rotation_pitch, ELEVATION),
    NAMED("viewpoint_geomagnetic_roll", rotation_roll, AZIMUTH));
#undef SELF

#define SELF struct viewpoint_group
const struct syntax viewpoint_group_syntax = SYNTAX("viewpoint_group",
    UINT_AS("vwpt_group_id", id, 8, DEFAULT(0)),
    ROW(SYNTAX_TEXT, "vwpt_group_description", description, .optional = true, .terminated = true));
#undef SELF

#define SELF struct timeline_switch
static const struct syntax timeline_switch_syntax = SYNTAX("timeline_switch",
    FLAG(relative_t_offset_flag),
    FLAG(min_time_flag),
    FLAG(max_time_flag),
    FLAG(long_time_flag),
    RESERVED_ZEROS(4),
    IF(FIELD(min_time_flag),
        WIDER_IF(FIELD(long_time_flag), t_min, 32)),
    IF(FIELD(max_time_flag),
        WIDER_IF(FIELD(long_time_flag), t_max, 32)),
    IF(FIELD(relative_t_offset_flag),
        SINT(relative_t_offset, 64)),
    ELSE(
        WIDER_IF(FIELD(long_time_flag), absolute_t_offset, 32)));
#undef SELF

#define SELF struct switch_region
static const struct syntax switch_region_syntax = SYNTAX("switch_region",
    UINT(region_type, 2, RANGE(0, 2)),
    RESERVED_ZEROS(6),
    IF(IS(region_type, 0),
        UINT(rect_left_percent, 16),
        UINT(rect_top_percent, 16),
        UINT(rect_width_percent, 16, RANGE(1, UINT16_MAX)),
        UINT(rect_height_percent, 16, RANGE(1, UINT16_MAX))),
    IF(IS(region_type, 1),
        UINT(shape_type, 8, NAMES(sphere_shape_names), DEFAULT(0)),
        INLINE(sphere_region, SPHERE_REGION(YES, NO))),
    IF(IS(region_type, 2),
        UINT(ref_overlay_id, 16)));
#undef SELF

#define SELF struct viewpoint_switch
static const struct syntax viewpoint_switch_syntax = SYNTAX("viewpoint_switch",
    UINT(destination_viewpoint_id, 32),
    UINT(viewing_orientation_in_destination_viewport_mode, 2, DEFAULT(0)),
    FLAG(transition_effect_flag),
    FLAG(timeline_switching_offset_flag),
    FLAG(viewpoint_switch_region_flag),
    RESERVED_ZEROS(3),
    IF(IS(viewing_orientation_in_destination_viewport_mode, 1),
        INLINE(sphere_region, SPHERE_REGION(NO, NO))),
    IF(FIELD(timeline_switching_offset_flag),
        NESTED(timeline_switch, &timeline_switch_syntax)),
    IF(FIELD(transition_effect_flag),
        UINT(transition_effect_type, 8),
        IF(IS(transition_effect_type, 4),
            UINT(transition_video_track_idx, 32),
            UINT(transition_audio_track_idx, 32)),
        IF(IS(transition_effect_type, 5),
            STRING(transition_video_url)),
        IF(IS(transition_effect_type, 6),
            STRING(transition_scheme_uri),
            STRING(transition_scheme_value))),
    IF(FIELD(viewpoint_switch_region_flag),
        COUNT(num_viewpoint_switch_regions, 4),
        RESERVED_ZEROS(4),
        LIST(switch_regions, num_viewpoint_switch_regions, "switch_region",
             &switch_region_syntax)));
#undef SELF

#define SELF struct viewpoint_switches
const struct syntax viewpoint_switches_syntax = SYNTAX("viewpoint_switching_list",
    COUNTED(switches, num_viewpoint_switching, 8, "switch", &viewpoint_switch_syntax));
#undef SELF

#define SELF struct viewpoint_looping
static const struct syntax viewpoint_looping_syntax = SYNTAX("viewpoint_looping",
    FLAG(max_loops_flag),
    FLAG(loop_activation_flag),
    FLAG(loop_start_flag),
    FLAG(loop_exit_info_flag),
    RESERVED_ZEROS(4),
    IF(FIELD(max_loops_flag),
        UINT(max_loops_num, 8)),
    IF(FIELD(loop_activation_flag),
        UINT(loop_activation_time, 32)),
    IF(FIELD(loop_start_flag),
        UINT(loop_start_time, 32)),
    IF(FIELD(loop_exit_info_flag),
        INLINE(loop_exit, &viewpoint_switches_syntax)));
#undef SELF

#define SELF struct viewpoint_info
const struct syntax viewpoint_info_syntax = SYNTAX("viewpoint_information",
    FLAG(gpspos_present_flag),
    FLAG(geomagnetic_info_present_flag),
    FLAG(switching_info_present_flag),
    FLAG(looping_present_flag),
    RESERVED_ZEROS(4),
    INLINE(position, &viewpoint_position_syntax),
    INLINE(group, &viewpoint_group_syntax),
    INLINE(rotation, &viewpoint_rotation_syntax),
    IF(FIELD(gpspos_present_flag),
        INLINE(gps, &viewpoint_gps_syntax)),
    IF(FIELD(geomagnetic_info_present_flag),
        INLINE(geomagnetic, &viewpoint_geomagnetic_syntax)),
    IF(FIELD(switching_info_present_flag),
        INLINE(switching, &viewpoint_switches_syntax)),
    IF(FIELD(looping_present_flag),
        NESTED(looping, &viewpoint_looping_syntax)));
#undef SELF

#define SELF struct tai_viewpoint_place
const struct syntax tai_viewpoint_place_syntax = SYNTAX("viewpoint_pos",
    UINT_AS("pos_x", position.x, 32, SIGNED, DEFAULT(0)),
    UINT_AS("pos_y", position.y, 32, SIGNED, DEFAULT(0)),
    UINT_AS("pos_z", position.z, 32, SIGNED, DEFAULT(0)),
    FLAG(gpspos_present_flag),
    RESERVED_ZEROS(31),
    IF(FIELD(gpspos_present_flag),
        UINT_AS("gpspos_longitude", gps.longitude, 32, SIGNED),
        UINT_AS("gpspos_latitude", gps.latitude, 32, SIGNED),
        UINT_AS("gpspos_altitude", gps.altitude, 32, SIGNED)));
#undef SELF

#define SELF struct tai_viewpoint_info
const struct syntax tai_viewpoint_info_syntax = SYNTAX("viewpoint_info",
    INLINE(place, &tai_viewpoint_place_syntax),
    IF(ARGUMENT(0),
        INLINE(rotation, &typed_rotation_syntax)),
    FLAG(group_alignment_flag),
    RESERVED_ZEROS(7),
    IF(FIELD(group_alignment_flag),
        UINT_AS("group_id", group.id, 8, DEFAULT(0)),
        ROW(SYNTAX_TEXT, "group_description", group.description, .optional = true,
            .terminated = true)));
#undef SELF
