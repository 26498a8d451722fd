#include "common/geometry/projection.h"

#define CUBE_COLUMNS 3
#define CUBE_ROWS    2

/* Parts of a face or view that differ by less are the same. */
#define ROUNDING 1e-9

/* OMAF 5.2.3: each face's centre, and the directions that are left and up in the picture. */
static const struct rotation faces[CUBE_ROWS * CUBE_COLUMNS] = {
    {{0, 1, 0}, {-1, 0, 0}, {0, 0, 1}},   /* left */
    {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}},    /* front */
    {{0, -1, 0}, {1, 0, 0}, {0, 0, 1}},   /* right */
    {{0, 0, -1}, {1, 0, 0}, {0, -1, 0}},  /* bottom */
    {{-1, 0, 0}, {0, 0, -1}, {0, -1, 0}}, /* back */
    {{0, 0, 1}, {-1, 0, 0}, {0, -1, 0}},  /* top */
};

struct picture_rectangle picture_view(const struct projected_picture *picture, int view)
{
    struct picture_rectangle part = {0, 0, picture->width, picture->height};
    if (picture->views == PICTURE_SIDE_BY_SIDE) {
        part.width /= 2;
        part.left = view ? part.width : 0;
    } else if (picture->views == PICTURE_TOP_BOTTOM) {
        part.height /= 2;
        part.top = view ? part.height : 0;
    }
    return part;
}

int picture_view_at(const struct projected_picture *picture, struct picture_point point)
{
    return (picture->views == PICTURE_SIDE_BY_SIDE && point.x >= picture->width / 2) ||
           (picture->views == PICTURE_TOP_BOTTOM && point.y >= picture->height / 2);
}

/* The part of the picture that a face has in a view. */
static struct picture_rectangle face_in(struct picture_rectangle view, int face)
{
    int column = face % CUBE_COLUMNS, row = face / CUBE_COLUMNS;
    double width = view.width / CUBE_COLUMNS, height = view.height / CUBE_ROWS;
    return (struct picture_rectangle){view.left + column * width, view.top + row * height, width,
                                      height};
}

static int face_at(struct picture_rectangle view, struct picture_point point)
{
    int column = (point.x >= face_in(view, 1).left) + (point.x >= face_in(view, 2).left);
    return point.y >= face_in(view, CUBE_COLUMNS).top ? CUBE_COLUMNS + column : column;
}

/* Measured from the middle of `frame`: y from 1 at its left to -1, z from 1 at its top to -1. */
static struct vector centred_in(struct picture_rectangle frame, struct picture_point point)
{
    return (struct vector){1, 1 - 2 * (point.x - frame.left) / frame.width,
                           1 - 2 * (point.y - frame.top) / frame.height};
}

/* The reverse, for one axis. */
static double placed_in(double start, double size, double centred)
{
    double place = start + size * (1 - centred) / 2;
    return fmin(fmax(start, place), nextafter(start + size, start));
}

static struct picture_point point_in(struct picture_rectangle frame, double y, double z)
{
    return (struct picture_point){placed_in(frame.left, frame.width, y),
                                  placed_in(frame.top, frame.height, z)};
}

struct vector direction_of_point(const struct projected_picture *picture,
                                 struct picture_point point)
{
    struct picture_rectangle view = picture_view(picture, picture_view_at(picture, point));
    if (picture->projection == PICTURE_EQUIRECTANGULAR) {
        struct vector centred = centred_in(view, point);
        return direction_of(180 * centred.y, 90 * centred.z);
    }
    int face = face_at(view, point);
    return vector_unit(rotation_apply(faces[face], centred_in(face_in(view, face), point)));
}

struct picture_point point_of_direction(const struct projected_picture *picture, int view,
                                        struct vector direction)
{
    struct picture_rectangle frame = picture_view(picture, view);
    if (picture->projection == PICTURE_EQUIRECTANGULAR) {
        struct orientation angles = orientation_of_direction(direction);
        return point_in(frame, angles.azimuth / 180, angles.elevation / 90);
    }
    direction = vector_unit(direction);
    int nearest = 0;
    for (int face = 1; face < CUBE_ROWS * CUBE_COLUMNS; face++)
        if (vector_dot(faces[face].forward, direction) >
            vector_dot(faces[nearest].forward, direction))
            nearest = face;
    struct vector local = rotation_apply(rotation_inverse(faces[nearest]), direction);
    return point_in(face_in(frame, nearest), local.y / local.x, local.z / local.x);
}

/* A rectangle in the terms of centred_in, on its view or, in a cubemap, its face. */
struct patch {
    struct rotation face;
    double left, right, top, bottom;
};

static bool patch_of_rectangle(const struct projected_picture *picture,
                               struct picture_rectangle rectangle, struct patch *patch)
{
    struct picture_point start = {rectangle.left, rectangle.top};
    struct picture_point end = {start.x + rectangle.width, start.y + rectangle.height};
    struct picture_rectangle frame = picture_view(picture, picture_view_at(picture, start));
    bool wraps = picture->projection == PICTURE_EQUIRECTANGULAR;
    int face = face_at(frame, (struct picture_point){(start.x + end.x) / 2, (start.y + end.y) / 2});
    if (!wraps)
        frame = face_in(frame, face);

    struct vector first = centred_in(frame, start), last = centred_in(frame, end);
    *patch = (struct patch){faces[face], first.y, last.y, first.z, last.z};
    double rightmost = wraps ? first.y - 2 : -1;
    return first.y > last.y && first.z > last.z && fabs(first.y) <= 1 + ROUNDING &&
           first.z <= 1 + ROUNDING && last.y >= rightmost - ROUNDING && last.z >= -1 - ROUNDING;
}

static struct vector on_patch(const struct patch *patch, double y, double z)
{
    return rotation_apply(patch->face, (struct vector){1, y, z});
}

static struct vector middle_of(const struct patch *patch)
{
    return on_patch(patch, (patch->left + patch->right) / 2, (patch->top + patch->bottom) / 2);
}

/* The least and the greatest of some angles. */
struct extent {
    double low, high;
};

#define NO_EXTENT ((struct extent){INFINITY, -INFINITY})

static void extend(struct extent *extent, double angle)
{
    *extent = (struct extent){fmin(extent->low, angle), fmax(extent->high, angle)};
}

static struct region region_between(struct extent azimuth, struct extent elevation)
{
    return (struct region){.shape = REGION_AZIMUTH_ELEVATION,
                           .centre = {.azimuth = degrees_wrap((azimuth.low + azimuth.high) / 2),
                                      .elevation = (elevation.low + elevation.high) / 2},
                           .azimuth_range = azimuth.high - azimuth.low,
                           .elevation_range = elevation.high - elevation.low};
}

/* Both angles are extreme at a corner, or where the patch is nearest to a face's centre line. */
static struct region region_about_cube_patch(const struct patch *patch)
{
    double ys[] = {patch->left, patch->right, fmax(patch->right, fmin(0, patch->left))};
    double zs[] = {patch->top, patch->bottom, fmax(patch->bottom, fmin(0, patch->top))};
    double middle = orientation_of_direction(middle_of(patch)).azimuth;
    struct extent azimuth = NO_EXTENT, elevation = NO_EXTENT;
    for (int i = 0; i < 9; i++) {
        struct vector point = on_patch(patch, ys[i % 3], zs[i / 3]);
        struct orientation angles = orientation_of_direction(point);
        extend(&elevation, angles.elevation);
        if (hypot(point.x, point.y) > ROUNDING)
            extend(&azimuth, middle + degrees_wrap(angles.azimuth - middle));
    }
    bool surrounds_pole = patch->face.forward.z != 0 && fmin(patch->left, patch->top) > ROUNDING &&
                          fmax(patch->right, patch->bottom) < -ROUNDING;
    if (surrounds_pole || azimuth.low > azimuth.high)
        azimuth = (struct extent){-180, 180};
    return region_between(azimuth, elevation);
}

bool region_of_rectangle(const struct projected_picture *picture,
                         struct picture_rectangle rectangle, struct region *region)
{
    struct patch patch;
    if (!patch_of_rectangle(picture, rectangle, &patch))
        return false;
    if (picture->projection == PICTURE_CUBEMAP)
        *region = region_about_cube_patch(&patch);
    else
        *region = region_between((struct extent){180 * patch.right, 180 * patch.left},
                                 (struct extent){90 * patch.bottom, 90 * patch.top});
    return true;
}

/* The openings that hold the corners, and with them the patch, as seen in `frame`. */
static void measure(const struct patch *patch, struct rotation frame, struct extent *across,
                    struct extent *up)
{
    *across = *up = NO_EXTENT;
    for (int i = 0; i < 4; i++) {
        struct vector corner =
            on_patch(patch, i % 2 ? patch->left : patch->right, i / 2 ? patch->top : patch->bottom);
        struct vector seen = rotation_apply(rotation_inverse(frame), corner);
        extend(across, degrees_of_radians(atan2(seen.y, seen.x)));
        extend(up, degrees_of_radians(atan2(seen.z, seen.x)));
    }
}

bool viewport_of_cube_rectangle(const struct projected_picture *picture,
                                struct picture_rectangle rectangle, struct region *region)
{
    struct patch patch;
    if (picture->projection != PICTURE_CUBEMAP || !patch_of_rectangle(picture, rectangle, &patch))
        return false;

    /* Look at the middle, level with the longer edges, and then turn until the view is even. */
    struct rotation frame = {.forward = vector_unit(middle_of(&patch))};
    bool wide = patch.left - patch.right >= patch.top - patch.bottom;
    frame.up = vector_unit(vector_cross(frame.forward, wide ? patch.face.left : patch.face.up));
    frame.left = vector_cross(frame.up, frame.forward);
    struct extent across, up;
    measure(&patch, frame, &across, &up);
    for (int round = 0; round < 4; round++) {
        struct orientation turn = {(across.low + across.high) / 2, (up.low + up.high) / 2, 0};
        frame = rotation_compose(frame, rotation_of_orientation(turn));
        measure(&patch, frame, &across, &up);
    }
    *region = (struct region){.shape = REGION_GREAT_CIRCLES,
                              .centre = orientation_of_rotation(frame),
                              .azimuth_range = 2 * fmax(across.high, -across.low),
                              .elevation_range = 2 * fmax(up.high, -up.low)};
    return true;
}
