#include "signalling/smt/feedback.h"

#include "common/syntax/describe.h"
#include "signalling/families.h"

static const char *const rotation_names[] = {"euler", "quaternion"};
static const char *const type_names[] = {"panoramic", "volumetric", "free_view"};
static const char *const target_names[] = {"null", "hmd_status", "object_of_interests",
                                           "user_status"};

/* clang-format off */

/* The standard stops both angles at 90 degrees, which is less than a headset shows. */
#define SELF struct client_region
static const struct syntax client_region_syntax = SYNTAX("client_region",
    SINT(region_width_angle, 32, OPENING(360)),
    SINT(region_height_angle, 32, OPENING(180)),
    UINT(region_width_resolution, 16),
    UINT(region_height_resolution, 16));
#undef SELF

#define SELF struct client_rotation
static const struct syntax client_rotation_syntax = SYNTAX("client_rotation",
    UINT_AS("3d_rotation_type", rotation_type, 8, NAMES(rotation_names), DEFAULT(0)),
    IF(IS(rotation_type, CLIENT_ROTATION_EULER),
        INLINE(euler, &sphere_rotation_syntax)),
    IF(IS(rotation_type, CLIENT_ROTATION_QUATERNION),
        FLOAT(rotation_x),
        FLOAT(rotation_y),
        FLOAT(rotation_z),
        FLOAT(rotation_w)));
#undef SELF

#define SELF struct client_position
static const struct syntax client_position_syntax = SYNTAX("client_position",
    SINT(position_x, 16, MILLIMETRES),
    SINT(position_y, 16, MILLIMETRES),
    SINT(position_z, 16, MILLIMETRES));
#undef SELF

#define SELF struct client_orientation
static const struct syntax client_orientation_syntax = SYNTAX("client_orientation",
    SINT(dir_x, 32),
    SINT(dir_y, 32),
    SINT(dir_z, 32));
#undef SELF

#define SELF struct interaction_feedback_table
const struct syntax interaction_feedback_table_syntax = SYNTAX("interaction_feedback_table",
    UINT(table_type, 8, NAMES(type_names)),
    UINT(timestamp, 32, NTP_SHORT),
    FLAG(message_source),
    FLAG(asset_group_flag),
    RESERVED_ONES(6),
    IF(FIELD(asset_group_flag),
        UINT(asset_group_id, 8)),
    ELSE(
        INLINE(asset_id, &asset_id_syntax)),
    IF(IS(table_type, FEEDBACK_PANORAMIC),
        FLAG_AS("3dof_plus_flag", three_dof_plus_flag),
        RESERVED_ONES(7),
        UINT(interaction_target, 8, NAMES(target_names)),
        UINT(interaction_type, 8, RANGE(0, 0), DEFAULT(0)),
        IF(IS(interaction_target, INTERACTION_REGION),
            NESTED(client_region, &client_region_syntax)),
        IF(IS(interaction_target, INTERACTION_ROTATION),
            NESTED(client_rotation, &client_rotation_syntax)),
        IF(BOTH(FIELD(three_dof_plus_flag), IS(interaction_target, INTERACTION_POSITION)),
            NESTED(client_position, &client_position_syntax),
            UINT(behavior_coefficient, 16))),
    IF(IS(table_type, FEEDBACK_VOLUMETRIC),
        NESTED(client_position, &client_position_syntax),
        NESTED(client_orientation, &client_orientation_syntax),
        UINT(last_processed_media_timestamp, 64, NTP)),
    IF(IS(table_type, FEEDBACK_FREE_VIEW),
        FLOAT(clientcam_pos_x),
        FLOAT(clientcam_pos_y),
        FLOAT(clientcam_pos_z)));
#undef SELF

#define SELF struct interaction_feedback_message
const struct syntax interaction_feedback_message_syntax = SYNTAX("interaction_feedback_message",
    ITEMS(tables, table_count, &table_family, INDEXED(odd_index)));
#undef SELF
