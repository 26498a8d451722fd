/*
 * Both shapes are bounded by four circles, so one test serves every pairing, and no pole or seam is
 * special. A prepared region is drawn in by REGION_TOLERANCE, which parts those that only touch.
 */
#include "common/geometry/region.h"

enum edge {
    LEFT,
    RIGHT,
    TOP,
    BOTTOM,
    EDGE_COUNT,
    NO_EDGE = EDGE_COUNT,
};

/* Of a dot product; less than REGION_TOLERANCE makes of one, even at a pole. */
#define ROUNDING 1e-13

struct span {
    double low, high; /* radians */
};

static double held(double value, double least, double most)
{
    return isnan(value) ? 0 : fmax(least, fmin(value, most));
}

struct region region_grown(struct region region, double margin)
{
    region.azimuth_range = held(region.azimuth_range + 2 * margin, 0, 360);
    region.elevation_range = held(region.elevation_range + 2 * margin, 0, 360);
    return region;
}

/* From degrees: held within the limit and drawn in. One with no width gets a little. */
static struct span span_about(double middle, double range, double limit)
{
    double low = fmax(middle - range / 2, -limit) + REGION_TOLERANCE;
    double high = fmin(middle + range / 2, limit) - REGION_TOLERANCE;
    if (high - low < 4 * REGION_TOLERANCE) {
        middle = (low + high) / 2;
        low = fmax(middle - 2 * REGION_TOLERANCE, -limit);
        high = fmin(middle + 2 * REGION_TOLERANCE, limit);
    }
    return (struct span){radians_of_degrees(low), radians_of_degrees(high)};
}

static struct sphere_cap hemisphere(struct rotation frame, double x, double y, double z)
{
    return (struct sphere_cap){rotation_apply(frame, (struct vector){x, y, z}), 0, 1};
}

/* Two meridians of the frame, at the angle that has this cosine and sine. */
static void set_sides(struct prepared_region *region, struct rotation frame, double cosine,
                      double sine)
{
    region->edges[LEFT] = hemisphere(frame, sine, -cosine, 0);
    region->edges[RIGHT] = hemisphere(frame, sine, cosine, 0);
    region->reflex = cosine < 0;
}

/* The corner `local` and its mirror image, as number `first` and the next. */
static void set_corners(struct prepared_region *region, int first, struct rotation frame,
                        struct vector local)
{
    region->corners[first] = rotation_apply(frame, local);
    local.y = -local.y;
    region->corners[first + 1] = rotation_apply(frame, local);
}

/* In a region that is not reflex, nothing is further from the middle than a corner. */
static struct sphere_cap bound_by_corners(const struct prepared_region *region)
{
    struct vector middle = region->middle, upper = region->corners[0], lower = region->corners[2];
    struct vector far = vector_dot(middle, upper) < vector_dot(middle, lower) ? upper : lower;
    return (struct sphere_cap){middle, vector_dot(middle, far),
                               vector_length(vector_cross(middle, far))};
}

static void prepare_pyramid(struct prepared_region *region, struct rotation frame, double width,
                            double height)
{
    double across = span_about(0, width, 90).high, up = span_about(0, height, 90).high;
    double cos_across = cos(across), sin_across = sin(across), cos_up = cos(up), sin_up = sin(up);
    set_sides(region, frame, cos_across, sin_across);
    region->edges[TOP] = hemisphere(frame, sin_up, 0, -cos_up);
    region->edges[BOTTOM] = hemisphere(frame, sin_up, 0, cos_up);

    struct vector corner =
        vector_unit((struct vector){cos_across * cos_up, sin_across * cos_up, cos_across * sin_up});
    set_corners(region, 0, frame, corner);
    corner.z = -corner.z;
    set_corners(region, 2, frame, corner);
    region->middle = frame.forward;
    region->bound = bound_by_corners(region);
}

/* `width` about the frame's prime meridian, `height` about its parallel `elevation`. */
static void prepare_belt(struct prepared_region *region, struct rotation frame, double width,
                         double elevation, double height)
{
    double across = span_about(0, width, 180).high;
    double cosine = cos(across), sine = sin(across);
    struct span span = span_about(elevation, height, 90);
    struct sphere_cap top = {vector_scale(frame.up, -1), -sin(span.high), cos(span.high)};
    struct sphere_cap bottom = {frame.up, sin(span.low), cos(span.low)};
    set_sides(region, frame, cosine, sine);
    region->edges[TOP] = top;
    region->edges[BOTTOM] = bottom;

    set_corners(region, 0, frame, (struct vector){cosine * top.sine, sine * top.sine, -top.cosine});
    set_corners(region, 2, frame,
                (struct vector){cosine * bottom.sine, sine * bottom.sine, bottom.cosine});
    double middle = (span.low + span.high) / 2;
    region->middle = rotation_apply(frame, (struct vector){cos(middle), 0, sin(middle)});
    if (region->reflex)
        region->bound = top.cosine > bottom.cosine ? top : bottom;
    else
        region->bound = bound_by_corners(region);
}

void region_prepare(struct prepared_region *prepared, const struct region *region)
{
    double width = held(region->azimuth_range, 0, 360);
    double height = held(region->elevation_range, 0, 360);
    struct rotation frame = rotation_of_orientation(region->centre);

    if (region->shape != REGION_GREAT_CIRCLES) {
        /* Lowered about its own left axis, the frame's equator is the region's, tilt and all. */
        double elevation = held(degrees_wrap(region->centre.elevation), -90, 90);
        struct orientation lowering = {.elevation = -elevation};
        frame = rotation_compose(frame, rotation_of_orientation(lowering));
        prepare_belt(prepared, frame, width, elevation, height);
    } else if (width <= 180 && height <= 180) {
        prepare_pyramid(prepared, frame, width, height);
    } else if (width > 180) {
        prepare_belt(prepared, frame, height > 180 ? 360 : width, 0, height);
    } else {
        struct rotation on_its_side = {frame.forward, frame.up, vector_scale(frame.left, -1)};
        prepare_belt(prepared, on_its_side, height, 0, width);
    }
}

/* `slack` widens the cap, in radians. */
static inline bool cap_holds(const struct sphere_cap *cap, struct vector point, double slack)
{
    return vector_dot(cap->axis, point) >= cap->cosine - slack * cap->sine - ROUNDING;
}

/* Whether the angle between the axes is more than the two radii together. */
static inline bool caps_apart(const struct sphere_cap *a, const struct sphere_cap *b)
{
    return vector_dot(a->axis, b->axis) < a->cosine * b->cosine - a->sine * b->sine - ROUNDING &&
           a->cosine + b->cosine > 0;
}

/* A point that was made to lie `on` an edge is not tested against it. */
static inline bool holds(const struct prepared_region *region, struct vector point, double slack,
                         enum edge on)
{
    bool left = on == LEFT || cap_holds(&region->edges[LEFT], point, slack);
    bool right = on == RIGHT || cap_holds(&region->edges[RIGHT], point, slack);
    return (region->reflex ? left || right : left && right) &&
           (on == TOP || cap_holds(&region->edges[TOP], point, slack)) &&
           (on == BOTTOM || cap_holds(&region->edges[BOTTOM], point, slack));
}

bool region_contains(const struct prepared_region *region, struct vector direction)
{
    double slack = radians_of_degrees(2 * REGION_TOLERANCE);
    return cap_holds(&region->bound, direction, slack) && holds(region, direction, slack, NO_EDGE);
}

static bool an_edge_shuts_out(const struct prepared_region *region, const struct sphere_cap *cap)
{
    for (enum edge edge = region->reflex ? TOP : LEFT; edge < EDGE_COUNT; edge++)
        if (caps_apart(&region->edges[edge], cap))
            return true;
    return false;
}

static bool holds_a_corner(const struct prepared_region *region, const struct prepared_region *of)
{
    for (int corner = 0; corner < 4; corner++)
        if (holds(region, of->corners[corner], 0, NO_EDGE))
            return true;
    return false;
}

/* Where two circles meet. False if they do not, or are parallel. */
static bool circles_meet(const struct sphere_cap *a, const struct sphere_cap *b,
                         struct vector points[2])
{
    struct vector normal = vector_cross(a->axis, b->axis);
    double square = vector_dot(normal, normal);
    double offset = b->cosine - a->cosine * vector_dot(a->axis, b->axis);
    double room = a->sine * a->sine * square - offset * offset;
    if (room < 0 || square < ROUNDING * ROUNDING)
        return false;
    /* The middle and the half of the chord that b's plane cuts from a's circle. */
    struct vector middle = vector_add(vector_scale(a->axis, a->cosine),
                                      vector_scale(vector_cross(normal, a->axis), offset / square));
    struct vector half = vector_scale(normal, sqrt(room) / square);
    points[0] = vector_add(middle, half);
    points[1] = vector_subtract(middle, half);
    return true;
}

static bool edges_cross(const struct prepared_region *a, const struct prepared_region *b)
{
    for (enum edge of_a = LEFT; of_a < EDGE_COUNT; of_a++) {
        for (enum edge of_b = LEFT; of_b < EDGE_COUNT; of_b++) {
            struct vector points[2];
            if (!circles_meet(&a->edges[of_a], &b->edges[of_b], points))
                continue;
            for (int i = 0; i < 2; i++)
                if (holds(a, points[i], 0, of_a) && holds(b, points[i], 0, of_b))
                    return true;
        }
    }
    return false;
}

/* Regions overlap if their outlines cross or one holds a corner of the other; the rest is speed. */
bool regions_overlap(const struct prepared_region *a, const struct prepared_region *b)
{
    if (caps_apart(&a->bound, &b->bound))
        return false;
    if (holds(a, b->middle, 0, NO_EDGE) || holds(b, a->middle, 0, NO_EDGE))
        return true;
    if (an_edge_shuts_out(a, &b->bound) || an_edge_shuts_out(b, &a->bound))
        return false;
    return holds_a_corner(a, b) || holds_a_corner(b, a) || edges_cross(a, b);
}
