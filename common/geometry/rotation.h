/* Angles, directions and rotations on the axes of OMAF 5.1. Every angle is in degrees. */
#ifndef COMMON_GEOMETRY_ROTATION_H
#define COMMON_GEOMETRY_ROTATION_H

#include <stdint.h>

#include "common/geometry/vector.h"

static inline double radians_of_degrees(double degrees)
{
    return degrees * (M_PI / 180);
}

static inline double degrees_of_radians(double radians)
{
    return radians * (180 / M_PI);
}

/* The same angle from -180 up to, but without, 180. What is not finite gives 0. */
double degrees_wrap(double degrees);

/* The wire counts 2^-16 degrees. */
static inline double degrees_of_wire(int64_t wire)
{
    return (double)wire / 65536;
}

/* Each rounds to the nearest, and gives 0 for what is not a number. */
int32_t wire_of_azimuth(double degrees);   /* also for tilt, yaw and roll: wrapped */
int32_t wire_of_elevation(double degrees); /* also for pitch: held from -90 to 90 */
uint32_t wire_of_range(double degrees);    /* held from 0 to 360 */

/* A direction and a turn about it. Azimuth grows to the left, and tilt clockwise for the viewer. */
struct orientation {
    double azimuth, elevation, tilt;
};

/* Of length 1. */
struct vector direction_of(double azimuth, double elevation);

/* Of a vector of any length. The tilt is 0, and at a pole so is the azimuth. */
struct orientation orientation_of_direction(struct vector direction);

/* From 0 to 180, between vectors of any length. */
double degrees_between(struct vector a, struct vector b);

/* A rotation matrix, as its columns: where it takes the X, Y and Z axes. */
struct rotation {
    struct vector forward, left, up;
};

#define ROTATION_IDENTITY ((struct rotation){{1, 0, 0}, {0, 1, 0}, {0, 0, 1}})

static inline struct vector rotation_apply(struct rotation rotation, struct vector v)
{
    return vector_add(
        vector_add(vector_scale(rotation.forward, v.x), vector_scale(rotation.left, v.y)),
        vector_scale(rotation.up, v.z));
}

/* `inner`, then `outer`. A viewport is rotation_compose(initial orientation, ClientRotation). */
struct rotation rotation_compose(struct rotation outer, struct rotation inner);

struct rotation rotation_inverse(struct rotation rotation);

/* Takes "forward" to the azimuth and elevation, with the tilt. Any finite angles will do. */
struct rotation rotation_of_orientation(struct orientation orientation);

/* Angles in OMAF's ranges. At a pole, where the two do the same, azimuth takes over the tilt. */
struct orientation orientation_of_rotation(struct rotation rotation);

/*
 * From local to global axes, by the angles of a RotationStruct (OMAF 5.3). These are not an
 * orientation's: yaw is applied first, and a positive pitch turns "forward" down.
 */
struct rotation rotation_of_yaw_pitch_roll(double yaw, double pitch, double roll);

struct quaternion {
    double x, y, z, w;
};

/* As it is sent, without w, which is not negative (T/AI 109.1 7.1.3). Too long, it is shortened. */
struct quaternion quaternion_of_xyz(double x, double y, double z);

/* The length does not matter. All zeros is no rotation. */
struct rotation rotation_of_quaternion(struct quaternion quaternion);

/* Of length 1, and w is not negative. */
struct quaternion quaternion_of_rotation(struct rotation rotation);

#endif
