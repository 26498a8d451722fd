/* Sphere regions (OMAF 7.5.6): what they contain, and whether two of them overlap. */
#ifndef COMMON_GEOMETRY_REGION_H
#define COMMON_GEOMETRY_REGION_H

#include <stdbool.h>

#include "common/geometry/rotation.h"

/* Edges count as exact to this many degrees, a few steps of the wire's unit. */
#define REGION_TOLERANCE 1e-4

/* The values are OMAF's shape types. */
enum region_shape {
    REGION_GREAT_CIRCLES,     /* what a camera sees: a viewport */
    REGION_AZIMUTH_ELEVATION, /* a rectangle of an equirectangular picture, when not tilted */
};

struct region {
    enum region_shape shape;
    struct orientation centre;
    double azimuth_range, elevation_range; /* the full opening in degrees; both 0 is a point */
};

/* Moves each of the four edges out by `margin` degrees, as seen from the centre. */
struct region region_grown(struct region region, double margin);

/* The directions within some angle of an axis: one side of a circle on the sphere. */
struct sphere_cap {
    struct vector axis;
    double cosine, sine;
};

/* A region made ready for tests that need no trigonometry. A plain value; read it only by them. */
struct prepared_region {
    struct sphere_cap bound;    /* holds all of the region */
    struct sphere_cap edges[4]; /* left, right, top and bottom, each facing inwards */
    bool reflex;                /* wider than 180 degrees: inside the left edge or the right */
    struct vector middle;
    struct vector corners[4];
};

/*
 * Takes any numbers: angles wrap, ranges are held within the sphere, and what is not a number is 0.
 * OMAF allows four great circles 180 degrees at most. We read a wider one as a belt about the
 * viewer's own horizon, a taller one likewise, and one that is both as the whole sphere.
 */
void region_prepare(struct prepared_region *prepared, const struct region *region);

/* `direction` has length 1. The edges belong to the region. */
bool region_contains(const struct prepared_region *region, struct vector direction);

/*
 * Whether they have area in common: neighbours that only touch do not overlap. A point or a line
 * overlaps what it lies in or on the edge of.
 */
bool regions_overlap(const struct prepared_region *a, const struct prepared_region *b);

#endif
