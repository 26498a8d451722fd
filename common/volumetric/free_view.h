/* The cameras of a free-view track (T/AI 109.1 8.1.2.7 and 8.2.3.2). */
#ifndef COMMON_VOLUMETRIC_FREE_VIEW_H
#define COMMON_VOLUMETRIC_FREE_VIEW_H

#include "common/volumetric/entry.h"

#define CAMERA_UNITS_IN_METRE 65536.0

struct camera_extrinsics {
    bool camera_pos_present, camera_ori_present;
    int32_t camera_pos_x, camera_pos_y, camera_pos_z;
    int32_t camera_quat_x, camera_quat_y, camera_quat_z;
    uint8_t odd_bits;
};
extern const struct syntax camera_extrinsics_syntax;

enum camera_type {
    CAMERA_EQUIRECTANGULAR,
    CAMERA_PERSPECTIVE,
    CAMERA_ORTHOGRAPHIC,
    CAMERA_PINHOLE,
    CAMERA_PRINCIPAL_POINT,
};

struct camera_intrinsics {
    uint16_t camera_id;
    bool camera_depth_present;
    uint8_t camera_type;
    int32_t erp_horizontal_fov, erp_vertical_fov;
    int32_t perspective_horizontal_fov;
    float perspective_aspect_ratio;
    float ortho_aspect_ratio, ortho_horizontal_size;
    float camera_focal_length_x, camera_focal_length_y;
    float camera_principle_point_x, camera_principle_point_y;
    uint32_t camera_near_depth, camera_far_depth;
    uint8_t odd_bits;
};
extern const struct syntax camera_intrinsics_syntax;

struct free_view_camera {
    bool virtual_flag;
    bool depth_codec_dependency, camera_codec_independency;
    struct camera_intrinsics intrinsics;
    struct camera_extrinsics extrinsics;
    uint16_t odd_bits;
};

struct free_view_info {
    bool video_with_depth_info_flag;
    const struct free_view_camera *cameras;
    size_t camera_count;
    uint8_t odd_bits;
};
extern const struct syntax afvi_syntax;

/* From the track's first sample entry, or its restricted scheme. False if neither has it. */
bool free_view_read(const mmt_track *track, struct arena *arena, struct free_view_info *info);

#endif
