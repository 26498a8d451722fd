#include "tools/demo/scene.h"

#include <stdio.h>

#include "tools/demo/font.h"

enum {
    GRID_STEP = 15, /* degrees */
    LABEL_STEP = 30,
    STARS = 900,
    LANTERNS = 48,
};

#define GOLDEN_ANGLE 137.50776
#define SUN_AZIMUTH  45.0

static const struct colour white = {1, 1, 1, 1};
static const struct colour ink = {0.03, 0.04, 0.12, 1};

static const struct sign {
    const char *text;
    struct orientation centre;
    struct colour colour;
} signs[] = {
    {"FRONT", {0, 0, 0}, {0.35, 0.95, 0.70, 1}},  {"LEFT", {90, 0, 0}, {1.00, 0.80, 0.30, 1}},
    {"BACK", {180, 0, 0}, {1.00, 0.45, 0.55, 1}}, {"RIGHT", {-90, 0, 0}, {0.40, 0.75, 1.00, 1}},
    {"UP", {0, 90, 0}, {0.80, 0.65, 1.00, 1}},    {"DOWN", {0, -90, 0}, {1.00, 0.60, 0.35, 1}},
};

static double sine(double degrees)
{
    return sin(radians_of_degrees(degrees));
}

static double cosine(double degrees)
{
    return cos(radians_of_degrees(degrees));
}

/* From 0 to 1, and looks random. */
static double scatter(int number)
{
    uint32_t bits = (uint32_t)number * 0x9E3779B1u;
    bits = (bits ^ bits >> 15) * 0x85EBCA6Bu;
    return (double)((bits ^ bits >> 13) >> 8) / (1 << 24);
}

static double distance_to_multiple(double value, double step)
{
    return fabs(value - step * floor(value / step + 0.5));
}

static struct colour glow_at(double azimuth)
{
    return colour_mix((struct colour){0.25, 0.55, 0.80, 1}, (struct colour){1.00, 0.58, 0.35, 1},
                      (1 + cosine(azimuth - SUN_AZIMUTH)) / 2);
}

static struct colour sky(double azimuth, double elevation, double pixel)
{
    struct colour colour =
        colour_mix(glow_at(azimuth), (struct colour){0.30, 0.16, 0.50, 1}, elevation / 30);
    colour = colour_mix(colour, ink, (elevation - 15) / 70);
    for (int range = 0; range < 3 && elevation < 20; range++) {
        double ridge = 3 - range;
        for (int peaks = 5 + range; peaks < 200; peaks = 2 * peaks + 1)
            ridge += (50.0 - 14 * range) / peaks *
                     distance_to_multiple(azimuth * peaks / 360 + scatter(peaks), 1);
        struct colour rock = colour_mix(glow_at(azimuth), ink, 0.4 + 0.2 * range + elevation / 90);
        colour = colour_mix(colour, rock, pixel_coverage((elevation - ridge) / pixel));
    }
    return colour;
}

/* A tiled floor one unit below the eye, which fades into the distance. */
static struct colour ground(double azimuth, double elevation)
{
    double depth = sine(-elevation), distance = cosine(elevation) / depth;
    double pattern = sine(540 * distance * cosine(azimuth)) * sine(540 * distance * sine(azimuth));
    struct colour floor =
        colour_mix((struct colour){0.04, 0.10, 0.20, 1}, (struct colour){0.08, 0.22, 0.34, 1},
                   0.5 + pattern * 40 * pow(depth, 3));
    return colour_mix(colour_mix(glow_at(azimuth), ink, 0.55), floor, -elevation / 25);
}

static struct colour landscape(double azimuth, double elevation, double pixel)
{
    struct colour colour =
        elevation > 0 ? sky(azimuth, elevation, pixel) : ground(azimuth, elevation);
    double to_line = fmin(distance_to_multiple(azimuth, GRID_STEP) * cosine(elevation),
                          distance_to_multiple(elevation, GRID_STEP));
    return colour_mix(colour, white, 0.22 * pixel_coverage(to_line / pixel - 0.5));
}

static struct colour shade_disc(const struct decal *decal, double x, double y, double pixel)
{
    double radius = decal->half_width, from_centre = sqrt(x * x + y * y) / radius;
    double core = pixel_coverage((from_centre - 0.45) * radius / pixel);
    double halo = from_centre < 1 ? 1.5 * (1 - from_centre) * (1 - from_centre) : 0;
    struct colour colour = colour_mix(decal->colour, white, 0.8 - 2 * from_centre);
    colour.opacity *= core > 0 ? fmin(1, core + halo) : fmin(1, halo);
    return colour;
}

static void stick_disc(struct canvas *canvas, struct orientation centre, double radius,
                       struct colour colour)
{
    canvas_stick(canvas, &(struct decal){centre, radius, radius, shade_disc, colour, NULL});
}

/* Text on a dark plate with round corners, in the font's units. */
#define PLATE_MARGIN 2.5
#define PLATE_CORNER 2.0
#define STROKE_WIDTH 1.0

static struct colour shade_label(const struct decal *decal, double x, double y, double pixel)
{
    double unit = decal->half_height / (FONT_HEIGHT / 2 + PLATE_MARGIN);
    double corner = PLATE_CORNER * unit;
    double out_x = fabs(x) - decal->half_width + corner,
           out_y = fabs(y) - decal->half_height + corner;
    double to_edge = out_x > 0 && out_y > 0 ? hypot(out_x, out_y) : out_x > out_y ? out_x : out_y;
    double to_stroke = font_distance(decal->text, strlen(decal->text), x / unit, y / unit);
    struct colour plate = ink;
    plate.opacity = 0.72 * pixel_coverage((to_edge - corner) / pixel + 0.5);
    return colour_mix(plate, decal->colour,
                      pixel_coverage((to_stroke - STROKE_WIDTH / 2) * unit / pixel));
}

/* The letters are `height` degrees tall. */
static void stick_label(struct canvas *canvas, struct orientation centre, double height,
                        struct colour colour, const char *text)
{
    double unit = height / FONT_HEIGHT;
    double half_width = ((double)strlen(text) * FONT_ADVANCE / 2 - 1 + PLATE_MARGIN) * unit;
    canvas_stick(canvas, &(struct decal){centre, half_width, height / 2 + PLATE_MARGIN * unit,
                                         shade_label, colour, text});
}

void scene_paint_still(struct canvas *canvas)
{
    canvas_fill(canvas, landscape);
    for (int i = 0; i < STARS; i++) {
        double height = 0.35 + 0.65 * scatter(3 * i);
        struct orientation place = {360 * scatter(3 * i + 1), degrees_of_radians(asin(height)), 0};
        stick_disc(canvas, place, 0.2 + 0.3 * scatter(3 * i + 2),
                   (struct colour){0.85, 0.9, 1, height});
    }
    stick_disc(canvas, (struct orientation){SUN_AZIMUTH, 19, 0}, 11,
               (struct colour){1, 0.8, 0.45, 1});

    for (int elevation = -60; elevation <= 60; elevation += LABEL_STEP) {
        for (int azimuth = 180; azimuth > -180; azimuth -= LABEL_STEP) {
            char text[32];
            snprintf(text, sizeof text, "%d*%d*", azimuth, elevation);
            if (elevation ? azimuth % 60 == 0 || elevation % 60 : azimuth % 90)
                stick_label(canvas, (struct orientation){azimuth, elevation, 0}, 1.8, white, text);
        }
    }
    for (const struct sign *sign = signs; sign < signs + COUNT_OF(signs); sign++)
        stick_label(canvas, sign->centre, 5.5, sign->colour, sign->text);
}

void scene_paint_moving(struct canvas *canvas, uint32_t frame, uint32_t frames)
{
    /* Lanterns are spread evenly, and each circles about its place. */
    for (int i = 0; i < LANTERNS; i++) {
        struct orientation home = {i * GOLDEN_ANGLE,
                                   degrees_of_radians(asin((2 * i + 1.0) / LANTERNS - 1)), 0};
        double phase = 360 * (scatter(i) + (i % 2 ? 1.0 : -2.0) * frame / frames);
        struct vector place = rotation_apply(rotation_of_orientation(home),
                                             direction_of(12 * cosine(phase), 8 * sine(phase)));
        stick_disc(canvas, orientation_of_direction(place), 2 + 2 * scatter(-i),
                   signs[(size_t)i % COUNT_OF(signs)].colour);
    }
    char count[16];
    snprintf(count, sizeof count, "%03u", frame);
    for (const struct sign *sign = signs; sign < signs + COUNT_OF(signs); sign++) {
        struct rotation below =
            rotation_compose(rotation_of_orientation(sign->centre),
                             rotation_of_orientation((struct orientation){0, -9, 0}));
        stick_label(canvas, orientation_of_rotation(below), 3, white, count);
    }
}
