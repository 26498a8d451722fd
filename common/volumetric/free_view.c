#include "common/volumetric/free_view.h"

#include "common/syntax/describe.h"

/* clang-format off */

#define SELF struct camera_extrinsics
const struct syntax camera_extrinsics_syntax = SYNTAX("ext_camera_info",
    FLAG(camera_pos_present),
    FLAG(camera_ori_present),
    RESERVED_ZEROS(6),
    IF(FIELD(camera_pos_present),
        SINT(camera_pos_x, 32),
        SINT(camera_pos_y, 32),
        SINT(camera_pos_z, 32)),
    IF(FIELD(camera_ori_present),
        SINT(camera_quat_x, 32),
        SINT(camera_quat_y, 32),
        SINT(camera_quat_z, 32)));
#undef SELF

#define SELF struct camera_intrinsics
const struct syntax camera_intrinsics_syntax = SYNTAX("int_camera_info",
    UINT(camera_id, 10),
    FLAG(camera_depth_present),
    UINT(camera_type, 3),
    RESERVED_ZEROS(2),
    IF(IS(camera_type, CAMERA_EQUIRECTANGULAR),
        SINT(erp_horizontal_fov, 32),
        SINT(erp_vertical_fov, 32)),
    IF(IS(camera_type, CAMERA_PERSPECTIVE),
        SINT(perspective_horizontal_fov, 32),
        FLOAT(perspective_aspect_ratio)),
    IF(IS(camera_type, CAMERA_ORTHOGRAPHIC),
        FLOAT(ortho_aspect_ratio),
        FLOAT(ortho_horizontal_size)),
    IF(IS(camera_type, CAMERA_PINHOLE),
        FLOAT(camera_focal_length_x),
        FLOAT(camera_focal_length_y)),
    IF(IS(camera_type, CAMERA_PINHOLE, CAMERA_PRINCIPAL_POINT),
        FLOAT(camera_principle_point_x),
        FLOAT(camera_principle_point_y)),
    IF(FIELD(camera_depth_present),
        UINT(camera_near_depth, 32),
        UINT(camera_far_depth, 32)));
#undef SELF

#define SELF struct free_view_camera
static const struct syntax free_view_camera_syntax = SYNTAX("free_view_camera",
    FLAG(virtual_flag),
    IF(FIELD(virtual_flag),
        RESERVED_ZEROS(2)),
    ELSE(
        FLAG(depth_codec_dependency),
        FLAG(camera_codec_independency)),
    RESERVED_ZEROS(5),
    NESTED(intrinsics, &camera_intrinsics_syntax),
    NESTED(extrinsics, &camera_extrinsics_syntax));
#undef SELF

#define SELF struct free_view_info
const struct syntax afvi_syntax = SYNTAX("avs_free_view_info",
    FLAG(video_with_depth_info_flag),
    RESERVED_ZEROS(7),
    COUNT(camera_count, 8),
    LIST(cameras, camera_count, "camera", &free_view_camera_syntax));
#undef SELF

/* clang-format on */

static const struct described_box afvi_box = {"afvi", true, 0, &afvi_syntax};

bool free_view_read(const mmt_track *track, struct arena *arena, struct free_view_info *info)
{
    uint32_t handler = mmt_track_handler(track);
    struct bytes boxes = entry_extension(track, 1);
    return (handler == fourcc("vide") || handler == fourcc("auxv")) &&
           (described_box_read(boxes, &afvi_box, arena, info) ||
            described_box_read(box_find(boxes, "rinf/schi"), &afvi_box, arena, info));
}
