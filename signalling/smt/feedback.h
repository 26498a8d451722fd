/* T/AI 109.1 10.5, T/AI 128.1 8.6 to 8.9: what a viewer tells the sender. */
#ifndef SIGNALLING_SMT_FEEDBACK_H
#define SIGNALLING_SMT_FEEDBACK_H

#include "common/omaf/sphere.h"
#include "signalling/base/asset_id.h"

/* Full openings, in 2^-16 degrees. */
struct client_region {
    int32_t region_width_angle, region_height_angle;
    uint16_t region_width_resolution, region_height_resolution;
};

enum client_rotation_type {
    CLIENT_ROTATION_EULER,
    CLIENT_ROTATION_QUATERNION,
};

/* From the initial orientation. The floats are as they came, and need not be finite. */
struct client_rotation {
    uint8_t rotation_type;
    struct sphere_rotation euler;
    float rotation_x, rotation_y, rotation_z, rotation_w;
};

/* Millimetres. */
struct client_position {
    int16_t position_x, position_y, position_z;
};

/* A direction of any length. */
struct client_orientation {
    int32_t dir_x, dir_y, dir_z;
};

enum feedback_table_type {
    FEEDBACK_PANORAMIC,
    FEEDBACK_VOLUMETRIC,
    FEEDBACK_FREE_VIEW,
};

enum interaction_target {
    INTERACTION_NONE,
    INTERACTION_REGION,
    INTERACTION_ROTATION,
    INTERACTION_POSITION, /* has a body only with three_dof_plus_flag */
};

struct interaction_feedback_table {
    uint8_t table_type;
    uint32_t timestamp;  /* NTP short format */
    bool message_source; /* set when it comes from the sender */
    bool asset_group_flag;
    uint8_t asset_group_id;
    struct asset_id asset_id;

    /* Panoramic. */
    bool three_dof_plus_flag;
    uint8_t interaction_target;
    uint8_t interaction_type;
    struct client_region client_region;
    struct client_rotation client_rotation;
    uint16_t behavior_coefficient;

    /* Panoramic and volumetric. */
    struct client_position client_position;

    /* Volumetric. */
    struct client_orientation client_orientation;
    uint64_t last_processed_media_timestamp; /* NTP */

    /* Free view. */
    float clientcam_pos_x, clientcam_pos_y, clientcam_pos_z;

    uint16_t odd_bits;
};
extern const struct syntax interaction_feedback_table_syntax;

struct interaction_feedback_message {
    const struct syntax_item *tables;
    size_t table_count;
    struct bytes odd_index; /* the index as it came, if it is not that of the tables */
};
extern const struct syntax interaction_feedback_message_syntax;

#endif
