/* A pose as the camera structures of T/AI 109.1 8.1.2.7. Openings are in 2^-16 degrees. */
#ifndef COMMON_METADATA_CAMERA_H
#define COMMON_METADATA_CAMERA_H

#include "common/volumetric/free_view.h"

/* The furthest that a camera can be along an axis, in metres. */
#define CAMERA_REACH 32767

#define QUATERNION_ONE 0x1p30

/* Each changes only what the structure gives. */
void pose_take_extrinsics(mmt_pose *pose, const struct camera_extrinsics *camera);
void pose_take_intrinsics(mmt_pose *pose, const struct camera_intrinsics *camera);

/* The pose is within CAMERA_REACH, and its openings are between 0 and 180 degrees. */
struct camera_extrinsics extrinsics_of_pose(const mmt_pose *pose);
struct camera_intrinsics intrinsics_of_pose(const mmt_pose *pose, uint16_t camera_id);

#endif
