#include "common/geometry/frustum.h"

#define ROUNDING 1e-9

struct frustum frustum_of(struct vector eye, const struct region *viewport)
{
    struct frustum frustum = {.everywhere = viewport->azimuth_range >= 180 ||
                                            viewport->elevation_range >= 180,
                              .eye = eye};
    struct rotation turn = rotation_of_orientation(viewport->centre);
    double left = tan(radians_of_degrees(viewport->azimuth_range / 2));
    double up = tan(radians_of_degrees(viewport->elevation_range / 2));
    const struct vector corners[] = {
        {1, left, up}, {1, -left, up}, {1, -left, -up}, {1, left, -up}};
    for (int i = 0; i < 4; i++)
        frustum.edges[i] = vector_unit(rotation_apply(turn, corners[i]));
    return frustum;
}

/* Along the axis the frustum runs from 0 to one side without end, or to both. */
static bool separates(const struct frustum *frustum, struct vector axis, struct vector centre,
                      struct vector half)
{
    bool reaches_up = false;
    bool reaches_down = false;
    for (int i = 0; i < 4; i++) {
        reaches_up |= vector_dot(axis, frustum->edges[i]) > ROUNDING;
        reaches_down |= vector_dot(axis, frustum->edges[i]) < -ROUNDING;
    }
    double middle = vector_dot(axis, centre);
    double radius =
        fabs(axis.x) * half.x + fabs(axis.y) * half.y + fabs(axis.z) * half.z + ROUNDING;
    return (!reaches_up && middle > radius) || (!reaches_down && middle < -radius);
}

/* Convex bodies are apart only if a face's normal, or the normal of two edges, separates them. */
bool frustum_meets_box(const struct frustum *frustum, struct vector low, struct vector high,
                       double margin)
{
    static const struct vector box_axes[] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    struct vector centre = vector_subtract(vector_scale(vector_add(low, high), 0.5), frustum->eye);
    struct vector half = vector_add(vector_scale(vector_subtract(high, low), 0.5),
                                    (struct vector){margin, margin, margin});
    for (int i = 0; i < 4 && !frustum->everywhere; i++) {
        struct vector edge = frustum->edges[i];
        if (separates(frustum, vector_cross(edge, frustum->edges[(i + 1) % 4]), centre, half) ||
            (i < 3 && separates(frustum, box_axes[i], centre, half)))
            return false;
        for (int j = 0; j < 3; j++)
            if (separates(frustum, vector_cross(edge, box_axes[j]), centre, half))
                return false;
    }
    return true;
}

static double outside(double at, double low, double high)
{
    return fmax(0, fmax(low - at, at - high));
}

double distance_to_box(struct vector point, struct vector low, struct vector high)
{
    return vector_length((struct vector){outside(point.x, low.x, high.x),
                                         outside(point.y, low.y, high.y),
                                         outside(point.z, low.z, high.z)});
}
