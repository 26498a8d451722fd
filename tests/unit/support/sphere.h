/* What the tests of geometry share. */
#ifndef TESTS_UNIT_SUPPORT_SPHERE_H
#define TESTS_UNIT_SUPPORT_SPHERE_H

#include "common/geometry/rotation.h"
#include "tests/unit/support/unit.h"

#define assert_near(actual, expected, tolerance)                                                   \
    do {                                                                                           \
        if (!(fabs((actual) - (expected)) <= (tolerance)))                                         \
            fail_msg("%s is %.12g, not %.12g", #actual, (double)(actual), (double)(expected));     \
    } while (0)

#define assert_same_direction(actual, ...)                                                         \
    assert_near(degrees_between(actual, __VA_ARGS__), 0, 1e-6)

static inline double random_between(uint64_t *seed, double least, double most)
{
    return least + (most - least) * ldexp((double)(random_next(seed) >> 11), -53);
}

/* Half of them are multiples of 45 degrees, where poles, seams and shared edges lie. */
static inline double random_angle(uint64_t *seed, double least, double most)
{
    double angle = random_between(seed, least, most);
    return random_below(seed, 2) ? angle : 45 * round(angle / 45);
}

static inline struct orientation random_orientation(uint64_t *seed)
{
    struct orientation orientation;
    orientation.azimuth = random_angle(seed, -180, 180);
    orientation.elevation = random_angle(seed, -90, 90);
    orientation.tilt = random_angle(seed, -180, 180);
    return orientation;
}

/* Even over the sphere. */
static inline struct vector random_direction(uint64_t *seed)
{
    double azimuth = random_between(seed, -180, 180);
    return direction_of(azimuth, degrees_of_radians(asin(random_between(seed, -1, 1))));
}

/* Rodrigues' formula: clockwise, looking along the unit vector `axis`. */
static inline struct vector turned_about(struct vector v, struct vector axis, double degrees)
{
    double angle = radians_of_degrees(degrees);
    struct vector along = vector_scale(axis, vector_dot(axis, v));
    struct vector across = vector_scale(vector_subtract(v, along), cos(angle));
    return vector_add(vector_add(along, across), vector_scale(vector_cross(axis, v), sin(angle)));
}

#endif
