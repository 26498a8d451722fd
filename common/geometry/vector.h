/* Vectors on the axes of OMAF 5.1: X forward, Y left, Z up. */
#ifndef COMMON_GEOMETRY_VECTOR_H
#define COMMON_GEOMETRY_VECTOR_H

#include <math.h>

struct vector {
    double x, y, z;
};

static inline struct vector vector_add(struct vector a, struct vector b)
{
    return (struct vector){a.x + b.x, a.y + b.y, a.z + b.z};
}

static inline struct vector vector_subtract(struct vector a, struct vector b)
{
    return (struct vector){a.x - b.x, a.y - b.y, a.z - b.z};
}

static inline struct vector vector_scale(struct vector v, double factor)
{
    return (struct vector){v.x * factor, v.y * factor, v.z * factor};
}

static inline double vector_dot(struct vector a, struct vector b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline struct vector vector_cross(struct vector a, struct vector b)
{
    return (struct vector){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline double vector_length(struct vector v)
{
    return sqrt(vector_dot(v, v));
}

/* Of length 1. One that has no direction gives "forward". */
static inline struct vector vector_unit(struct vector v)
{
    double length = vector_length(v);
    return isnormal(length) ? vector_scale(v, 1 / length) : (struct vector){1, 0, 0};
}

#endif
