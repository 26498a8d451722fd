#include "common/metadata/camera.h"

#include "common/geometry/rotation.h"

void pose_take_extrinsics(mmt_pose *pose, const struct camera_extrinsics *camera)
{
    if (camera->camera_pos_present) {
        pose->x = camera->camera_pos_x / CAMERA_UNITS_IN_METRE;
        pose->y = camera->camera_pos_y / CAMERA_UNITS_IN_METRE;
        pose->z = camera->camera_pos_z / CAMERA_UNITS_IN_METRE;
    }
    if (!camera->camera_ori_present)
        return;
    struct orientation facing = orientation_of_rotation(rotation_of_quaternion(quaternion_of_xyz(
        camera->camera_quat_x / QUATERNION_ONE, camera->camera_quat_y / QUATERNION_ONE,
        camera->camera_quat_z / QUATERNION_ONE)));
    pose->azimuth = facing.azimuth;
    pose->elevation = facing.elevation;
    pose->tilt = facing.tilt;
}

static double half_tangent(double degrees)
{
    return tan(radians_of_degrees(degrees / 2));
}

void pose_take_intrinsics(mmt_pose *pose, const struct camera_intrinsics *camera)
{
    double width = 0, height = 0;
    if (camera->camera_type == CAMERA_EQUIRECTANGULAR) {
        width = degrees_of_wire(camera->erp_horizontal_fov);
        height = degrees_of_wire(camera->erp_vertical_fov);
    } else if (camera->camera_type == CAMERA_PERSPECTIVE && camera->perspective_aspect_ratio > 0) {
        width = degrees_of_wire(camera->perspective_horizontal_fov);
        height =
            2 * degrees_of_radians(atan(half_tangent(width) / camera->perspective_aspect_ratio));
    }
    if (width > 0 && width <= 360 && height > 0 && height <= 180) {
        pose->horizontal_fov = width;
        pose->vertical_fov = height;
    }
}

struct camera_extrinsics extrinsics_of_pose(const mmt_pose *pose)
{
    struct quaternion turn = quaternion_of_rotation(
        rotation_of_orientation((struct orientation){pose->azimuth, pose->elevation, pose->tilt}));
    return (struct camera_extrinsics){
        .camera_pos_present = true,
        .camera_ori_present = true,
        .camera_pos_x = (int32_t)lround(pose->x * CAMERA_UNITS_IN_METRE),
        .camera_pos_y = (int32_t)lround(pose->y * CAMERA_UNITS_IN_METRE),
        .camera_pos_z = (int32_t)lround(pose->z * CAMERA_UNITS_IN_METRE),
        .camera_quat_x = (int32_t)lround(turn.x * QUATERNION_ONE),
        .camera_quat_y = (int32_t)lround(turn.y * QUATERNION_ONE),
        .camera_quat_z = (int32_t)lround(turn.z * QUATERNION_ONE),
    };
}

struct camera_intrinsics intrinsics_of_pose(const mmt_pose *pose, uint16_t camera_id)
{
    return (struct camera_intrinsics){
        .camera_id = camera_id,
        .camera_type = CAMERA_PERSPECTIVE,
        .perspective_horizontal_fov = (int32_t)wire_of_range(pose->horizontal_fov),
        .perspective_aspect_ratio =
            (float)(half_tangent(pose->horizontal_fov) / half_tangent(pose->vertical_fov)),
    };
}
