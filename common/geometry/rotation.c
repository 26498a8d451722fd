#include "common/geometry/rotation.h"

#include <stdbool.h>

#define WIRE_DEGREE 65536

/* Closer to the Z axis than this, a unit vector's azimuth is mostly rounding error. */
#define AT_POLE 1e-9

double degrees_wrap(double degrees)
{
    if (!isfinite(degrees))
        return 0;
    double wrapped = remainder(degrees, 360);
    return wrapped == 180 ? -180 : wrapped + 0.0; /* the sum has no negative zero */
}

static int32_t wire_within(double degrees, double least, double most)
{
    return isnan(degrees) ? 0 : (int32_t)lround(fmax(least, fmin(degrees, most)) * WIRE_DEGREE);
}

int32_t wire_of_azimuth(double degrees)
{
    int32_t wire = wire_within(degrees_wrap(degrees), -180, 180);
    return wire == 180 * WIRE_DEGREE ? -wire : wire;
}

int32_t wire_of_elevation(double degrees)
{
    return wire_within(degrees, -90, 90);
}

uint32_t wire_of_range(double degrees)
{
    return (uint32_t)wire_within(degrees, 0, 360);
}

static double angle_of(double y, double x)
{
    return degrees_wrap(degrees_of_radians(atan2(y, x)));
}

/* (cosine, sine, 0) */
static struct vector turn_of(double degrees)
{
    double angle = radians_of_degrees(degrees_wrap(degrees));
    return (struct vector){cos(angle), sin(angle), 0};
}

struct vector direction_of(double azimuth, double elevation)
{
    struct vector around = turn_of(azimuth), up = turn_of(elevation);
    return (struct vector){around.x * up.x, around.y * up.x, up.y};
}

static bool is_at_pole(struct vector v)
{
    return hypot(v.x, v.y) <= AT_POLE * fabs(v.z);
}

struct orientation orientation_of_direction(struct vector direction)
{
    return (struct orientation){
        .azimuth = is_at_pole(direction) ? 0 : angle_of(direction.y, direction.x),
        .elevation = angle_of(direction.z, hypot(direction.x, direction.y))};
}

double degrees_between(struct vector a, struct vector b)
{
    return degrees_of_radians(atan2(vector_length(vector_cross(a, b)), vector_dot(a, b)));
}

struct rotation rotation_compose(struct rotation outer, struct rotation inner)
{
    return (struct rotation){rotation_apply(outer, inner.forward),
                             rotation_apply(outer, inner.left), rotation_apply(outer, inner.up)};
}

struct rotation rotation_inverse(struct rotation rotation)
{
    return (struct rotation){{rotation.forward.x, rotation.left.x, rotation.up.x},
                             {rotation.forward.y, rotation.left.y, rotation.up.y},
                             {rotation.forward.z, rotation.left.z, rotation.up.z}};
}

struct rotation rotation_of_orientation(struct orientation orientation)
{
    struct vector around = turn_of(orientation.azimuth), up = turn_of(orientation.elevation);
    struct vector tilt = turn_of(orientation.tilt);
    struct rotation level = {{around.x * up.x, around.y * up.x, up.y},
                             {-around.y, around.x, 0},
                             {-around.x * up.y, -around.y * up.y, up.x}};
    struct rotation tilting = {{1, 0, 0}, {0, tilt.x, tilt.y}, {0, -tilt.y, tilt.x}};
    return rotation_compose(level, tilting);
}

struct orientation orientation_of_rotation(struct rotation rotation)
{
    struct orientation orientation = orientation_of_direction(rotation.forward);
    if (is_at_pole(rotation.forward)) {
        orientation.azimuth = angle_of(-rotation.left.x, rotation.left.y);
        return orientation;
    }
    /* Measured from the azimuth found, so that near a pole its error is made up for. */
    struct rotation level = rotation_of_orientation(orientation);
    orientation.tilt =
        angle_of(vector_dot(rotation.left, level.up), vector_dot(rotation.left, level.left));
    return orientation;
}

/* Undoing it turns back the roll, then the pitch, then the yaw: an orientation's order. */
struct rotation rotation_of_yaw_pitch_roll(double yaw, double pitch, double roll)
{
    return rotation_inverse(rotation_of_orientation((struct orientation){-yaw, pitch, -roll}));
}

static struct quaternion quaternion_unit(struct quaternion q)
{
    double length = sqrt(q.x * q.x + q.y * q.y + q.z * q.z + q.w * q.w);
    if (!isnormal(length))
        return (struct quaternion){.w = 1};
    if (q.w < 0)
        length = -length;
    return (struct quaternion){q.x / length, q.y / length, q.z / length, q.w / length};
}

struct quaternion quaternion_of_xyz(double x, double y, double z)
{
    return quaternion_unit((struct quaternion){x, y, z, sqrt(fmax(0, 1 - x * x - y * y - z * z))});
}

struct rotation rotation_of_quaternion(struct quaternion quaternion)
{
    struct quaternion q = quaternion_unit(quaternion);
    double x = q.x, y = q.y, z = q.z, w = q.w;
    return (struct rotation){{1 - 2 * (y * y + z * z), 2 * (x * y + w * z), 2 * (x * z - w * y)},
                             {2 * (x * y - w * z), 1 - 2 * (x * x + z * z), 2 * (y * z + w * x)},
                             {2 * (x * z + w * y), 2 * (y * z - w * x), 1 - 2 * (x * x + y * y)}};
}

struct quaternion quaternion_of_rotation(struct rotation rotation)
{
    struct vector f = rotation.forward, l = rotation.left, u = rotation.up;
    /* Four times the square of each component. */
    double xx = 1 + f.x - l.y - u.z, yy = 1 - f.x + l.y - u.z;
    double zz = 1 - f.x - l.y + u.z, ww = 1 + f.x + l.y + u.z;
    /* Each row is the quaternion times one component; one of the squares is at least 1. */
    if (xx >= 1)
        return quaternion_unit((struct quaternion){xx, f.y + l.x, u.x + f.z, l.z - u.y});
    if (yy >= 1)
        return quaternion_unit((struct quaternion){f.y + l.x, yy, l.z + u.y, u.x - f.z});
    if (zz >= 1)
        return quaternion_unit((struct quaternion){u.x + f.z, l.z + u.y, zz, f.y - l.x});
    return quaternion_unit((struct quaternion){l.z - u.y, u.x - f.z, f.y - l.x, ww});
}
