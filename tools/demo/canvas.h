/* An equirectangular picture to paint on, as planar 4:2:0 video in BT.709. */
#ifndef TOOLS_DEMO_CANVAS_H
#define TOOLS_DEMO_CANVAS_H

#include "common/bytes/bytes.h"
#include "common/geometry/rotation.h"

/* Each from 0 to 1. */
struct colour {
    double red, green, blue, opacity;
};

struct canvas {
    int width, height;
    uint8_t *planes;
    size_t size;
    struct vector *horizon; /* the direction of each column */
};

/* `width` is a multiple of 4. False when memory runs out. Close it either way. */
bool canvas_open(struct canvas *canvas, int width);
void canvas_close(struct canvas *canvas);

/* From `a` at 0 and below to `b` at 1 and above. */
struct colour colour_mix(struct colour a, struct colour b, double part);

/* How much of a pixel is covered by a shape whose edge is this many pixels away; negative inside.
 */
double pixel_coverage(double distance);

/* Gives each pixel the colour for its azimuth and elevation. `pixel` is its size in degrees. */
void canvas_fill(struct canvas *canvas,
                 struct colour (*shade)(double azimuth, double elevation, double pixel));

/*
 * A flat picture that touches the sphere, so that it looks straight to a viewer who faces it. Its
 * x grows to the right and its y upwards, in units that are degrees at its centre.
 */
struct decal {
    struct orientation centre;
    double half_width, half_height;
    struct colour (*shade)(const struct decal *decal, double x, double y, double pixel);
    struct colour colour;
    const char *text;
};

void canvas_stick(struct canvas *canvas, const struct decal *decal);

#endif
