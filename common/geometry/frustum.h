/* What a viewer sees of space, and boxes whose edges run along the axes. Lengths are in metres. */
#ifndef COMMON_GEOMETRY_FRUSTUM_H
#define COMMON_GEOMETRY_FRUSTUM_H

#include "common/geometry/region.h"

/* A pyramid without end. With an opening of 180 degrees or more, it is all of space. */
struct frustum {
    bool everywhere;
    struct vector eye;
    struct vector edges[4]; /* their directions, in turn around the view */
};

struct frustum frustum_of(struct vector eye, const struct region *viewport);

/* Whether it has a point in common with the box, grown by `margin` on every side. Exact. */
bool frustum_meets_box(const struct frustum *frustum, struct vector low, struct vector high,
                       double margin);

/* 0 inside it. */
double distance_to_box(struct vector point, struct vector low, struct vector high);

#endif
