#include "common/geometry/packing.h"

#define TRANSFORM_COUNT 8

/* From packed to projected: first the axes are swapped, then each is reversed. */
static const struct transform {
    bool swap, reverse_x, reverse_y;
} transforms[TRANSFORM_COUNT] = {
    {false, false, false}, {false, true, false}, {false, true, true}, {false, false, true},
    {true, false, false},  {true, false, true},  {true, true, true},  {true, true, false},
};

/* Makes the point a fraction of the rectangle's size. False if it lies outside. */
static bool enter(struct picture_rectangle rectangle, struct picture_point *point)
{
    double x = point->x - rectangle.left, y = point->y - rectangle.top;
    if (!(x >= 0 && x < rectangle.width && y >= 0 && y < rectangle.height))
        return false;
    *point = (struct picture_point){x / rectangle.width, y / rectangle.height};
    return true;
}

static struct picture_point leave(struct picture_rectangle rectangle, struct picture_point fraction)
{
    return (struct picture_point){rectangle.left + fraction.x * rectangle.width,
                                  rectangle.top + fraction.y * rectangle.height};
}

static struct picture_point swapped(struct transform transform, struct picture_point fraction)
{
    return transform.swap ? (struct picture_point){fraction.y, fraction.x} : fraction;
}

static struct picture_point reversed(struct transform transform, struct picture_point fraction)
{
    return (struct picture_point){transform.reverse_x ? 1 - fraction.x : fraction.x,
                                  transform.reverse_y ? 1 - fraction.y : fraction.y};
}

static struct picture_rectangle view_of(const struct packing_rule *rule,
                                        const struct projected_picture *picture)
{
    struct picture_point start = {rule->projected.left, rule->projected.top};
    return picture_view(picture, picture_view_at(picture, start));
}

bool packing_unpack(const struct packing_rule *rule, const struct projected_picture *picture,
                    struct picture_point *point)
{
    if (rule->transform >= TRANSFORM_COUNT || !enter(rule->packed, point))
        return false;
    struct transform transform = transforms[rule->transform];
    *point = leave(rule->projected, reversed(transform, swapped(transform, *point)));
    struct picture_rectangle view = view_of(rule, picture);
    if (point->x >= view.left + view.width)
        point->x -= view.width;
    return true;
}
