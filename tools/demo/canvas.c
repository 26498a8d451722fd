#include "tools/demo/canvas.h"

#include <stdlib.h>

static double azimuth_of_column(const struct canvas *canvas, int column)
{
    return 180 - 360 * (column + 0.5) / canvas->width;
}

static double elevation_of_row(const struct canvas *canvas, int row)
{
    return 90 - 180 * (row + 0.5) / canvas->height;
}

bool canvas_open(struct canvas *canvas, int width)
{
    *canvas = (struct canvas){.width = width, .height = width / 2};
    canvas->size = (size_t)canvas->width * (size_t)canvas->height * 3 / 2;
    canvas->planes = calloc(canvas->size, 1);
    canvas->horizon = calloc((size_t)width, sizeof *canvas->horizon);
    for (int column = 0; canvas->horizon && column < width; column++)
        canvas->horizon[column] = direction_of(azimuth_of_column(canvas, column), 0);
    return canvas->planes && canvas->horizon;
}

void canvas_close(struct canvas *canvas)
{
    free(canvas->planes);
    free(canvas->horizon);
}

static double within_unit(double value)
{
    return value < 0 ? 0 : value > 1 ? 1 : value;
}

struct colour colour_mix(struct colour a, struct colour b, double part)
{
    part = within_unit(part);
    return (struct colour){a.red + (b.red - a.red) * part, a.green + (b.green - a.green) * part,
                           a.blue + (b.blue - a.blue) * part,
                           a.opacity + (b.opacity - a.opacity) * part};
}

double pixel_coverage(double distance)
{
    return within_unit(0.5 - distance);
}

static void blend(uint8_t *sample, double value, double opacity)
{
    *sample = (uint8_t)(*sample + (value - *sample) * opacity + 0.5);
}

static void paint(struct canvas *canvas, int column, int row, struct colour colour)
{
    size_t width = (size_t)canvas->width, luma_size = width * (size_t)canvas->height;
    double luma = 0.2126 * colour.red + 0.7152 * colour.green + 0.0722 * colour.blue;
    blend(&canvas->planes[(size_t)row * width + (size_t)column], 16 + 219 * luma, colour.opacity);
    if (row % 2 || column % 2)
        return;
    uint8_t *chroma = canvas->planes + luma_size + (size_t)row / 2 * (width / 2) + column / 2;
    blend(chroma, 128 + 224 * (colour.blue - luma) / 1.8556, colour.opacity);
    blend(chroma + luma_size / 4, 128 + 224 * (colour.red - luma) / 1.5748, colour.opacity);
}

void canvas_fill(struct canvas *canvas,
                 struct colour (*shade)(double azimuth, double elevation, double pixel))
{
    for (int row = 0; row < canvas->height; row++)
        for (int column = 0; column < canvas->width; column++)
            paint(canvas, column, row,
                  shade(azimuth_of_column(canvas, column), elevation_of_row(canvas, row),
                        360.0 / canvas->width));
}

void canvas_stick(struct canvas *canvas, const struct decal *decal)
{
    struct rotation frame = rotation_of_orientation(decal->centre);
    double pixel = 360.0 / canvas->width;
    double radius = hypot(decal->half_width, decal->half_height) + pixel;
    double nearest_pole = 90 - fabs(decal->centre.elevation) - radius;
    double reach =
        nearest_pole > 0 ? fmin(180, radius / sin(radians_of_degrees(nearest_pole))) : 180;
    int first = (int)((180 - degrees_wrap(decal->centre.azimuth) - reach) / pixel) + canvas->width;
    int columns = (int)fmin(canvas->width, 2 * reach / pixel + 2);

    for (int row = 0; row < canvas->height; row++) {
        double elevation = elevation_of_row(canvas, row);
        if (fabs(elevation - decal->centre.elevation) > radius)
            continue;
        struct vector meridian = direction_of(0, elevation);
        for (int i = 0; i < columns; i++) {
            int column = (first + i) % canvas->width;
            struct vector direction = vector_scale(canvas->horizon[column], meridian.x);
            direction.z = meridian.z;
            double depth = radians_of_degrees(vector_dot(direction, frame.forward));
            double x = -vector_dot(direction, frame.left), y = vector_dot(direction, frame.up);
            if (fabs(x) < decal->half_width * depth && fabs(y) < decal->half_height * depth)
                paint(canvas, column, row, decal->shade(decal, x / depth, y / depth, pixel));
        }
    }
}
