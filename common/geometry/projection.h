/* Between a projected picture and the sphere, on its local axes (OMAF 5.2 and 7.5.1.3). */
#ifndef COMMON_GEOMETRY_PROJECTION_H
#define COMMON_GEOMETRY_PROJECTION_H

#include "common/geometry/region.h"

/* From the top left corner of a picture: the centre of the first sample is at (0.5, 0.5). */
struct picture_point {
    double x, y;
};

struct picture_rectangle {
    double left, top, width, height;
};

/* The values are those of OMAF's table 10. */
enum picture_projection {
    PICTURE_EQUIRECTANGULAR,
    PICTURE_CUBEMAP, /* left, front, right, over bottom, back, top */
};

enum picture_views {
    PICTURE_MONO,
    PICTURE_SIDE_BY_SIDE,
    PICTURE_TOP_BOTTOM,
};

struct projected_picture {
    enum picture_projection projection;
    enum picture_views views;
    double width, height; /* of the whole picture, both views included; above 0 */
};

/* The part of the picture that view 0 or 1 has. A mono picture is both. */
struct picture_rectangle picture_view(const struct projected_picture *picture, int view);

int picture_view_at(const struct projected_picture *picture, struct picture_point point);

/* Of length 1. */
struct vector direction_of_point(const struct projected_picture *picture,
                                 struct picture_point point);

/* Always inside the view, and short of its right and bottom edges. Any length will do. */
struct picture_point point_of_direction(const struct projected_picture *picture, int view,
                                        struct vector direction);

/*
 * The least untilted region of azimuth and elevation circles that holds a rectangle. For an
 * equirectangular one, which may wrap past the right edge, that is the rectangle itself. False if
 * the rectangle is empty, or leaves its view or its cube face.
 */
bool region_of_rectangle(const struct projected_picture *picture,
                         struct picture_rectangle rectangle, struct region *region);

/*
 * A close region of great circles about a rectangle in one cube face; for a whole face, the face
 * itself. False as above, and for an equirectangular picture.
 */
bool viewport_of_cube_rectangle(const struct projected_picture *picture,
                                struct picture_rectangle rectangle, struct region *region);

#endif
