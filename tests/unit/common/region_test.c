#include <stdlib.h>

#include "common/geometry/region.h"
#include "tests/unit/support/sphere.h"

#define EDGE_STEPS 180 /* so that points along an edge are at most 2 degrees apart */

static const struct vector left = {0, 1, 0}, up = {0, 0, 1};

static struct prepared_region prepare(struct region region)
{
    struct prepared_region prepared;
    region_prepare(&prepared, &region);
    return prepared;
}

static struct prepared_region viewport(double azimuth, double elevation, double tilt, double width,
                                       double height)
{
    return prepare(
        (struct region){REGION_GREAT_CIRCLES, {azimuth, elevation, tilt}, width, height});
}

static struct region random_region(uint64_t *seed)
{
    struct region region = {.shape = random_below(seed, 2)};
    region.centre = random_orientation(seed);
    if (random_below(seed, 2))
        region.centre.tilt = 0;
    double scale = random_below(seed, 3) ? 1 : 0.125;
    region.azimuth_range = scale * random_angle(seed, 0, region.shape ? 360 : 180);
    region.elevation_range = (random_below(seed, 3) ? 1 : 0.125) * random_angle(seed, 0, 180);
    return region;
}

/* The model below follows the words of OMAF 7.5.6.1, turn by turn, in angles. */

static struct vector placed(const struct region *region, struct vector local)
{
    struct orientation centre = region->centre;
    if (region->shape == REGION_GREAT_CIRCLES)
        local = turned_about(local, left, -centre.elevation);
    return turned_about(turned_about(local, up, centre.azimuth),
                        direction_of(centre.azimuth, centre.elevation), centre.tilt);
}

struct model {
    struct region region;
    struct rotation to_local;
    struct vector points[4 * EDGE_STEPS + 1]; /* the outline and the centre */
};

static double arc(double sine)
{
    return degrees_of_radians(asin(fmax(-1, fmin(sine, 1))));
}

/* How far inside `v` is, in degrees. It changes no faster than `v` moves. */
static double depth(const struct model *model, struct vector v)
{
    const struct region *region = &model->region;
    v = rotation_apply(model->to_local, v);
    double side = radians_of_degrees(region->azimuth_range / 2) - fabs(atan2(v.y, v.x));
    double across = arc(hypot(v.x, v.y) * sin(fmax(-M_PI_2, fmin(side, M_PI_2))));
    if (region->shape == REGION_AZIMUTH_ELEVATION)
        return fmin(across,
                    region->elevation_range / 2 - fabs(arc(v.z) - region->centre.elevation));
    double top = radians_of_degrees(region->elevation_range / 2) - fabs(atan2(v.z, v.x));
    return fmin(across, arc(hypot(v.x, v.z) * sin(fmax(-M_PI_2, fmin(top, M_PI_2)))));
}

/* `s` and `t` run from -1 to 1 across the region. */
static struct vector point_of(const struct region *region, double s, double t)
{
    double azimuth = s * region->azimuth_range / 2, elevation = t * region->elevation_range / 2;
    if (region->shape == REGION_AZIMUTH_ELEVATION) {
        elevation = fmax(-90, fmin(elevation + region->centre.elevation, 90));
        return placed(region, direction_of(azimuth, elevation));
    }
    double y = tan(radians_of_degrees(azimuth * (1 - 1e-9)));
    double z = tan(radians_of_degrees(elevation * (1 - 1e-9)));
    return placed(region, vector_unit((struct vector){1, y, z}));
}

/* Evenly along the great circle from `a` by way of `middle` to `b`. */
static struct vector along(struct vector a, struct vector middle, struct vector b, double t)
{
    struct vector end = t < 0 ? a : b;
    return turned_about(middle, vector_unit(vector_cross(middle, end)),
                        fabs(t) * degrees_between(middle, end));
}

static void make_model(struct model *model, struct region region)
{
    model->region = region;
    model->to_local = rotation_inverse((struct rotation){
        placed(&region, (struct vector){1, 0, 0}), placed(&region, left), placed(&region, up)});
    struct vector *point = model->points;
    for (int edge = 0; edge < 4; edge++) {
        double side = edge % 2 ? 1 : -1;
        struct vector at[3];
        for (int i = 0; i < 3; i++)
            at[i] = edge / 2 ? point_of(&region, side, i - 1) : point_of(&region, i - 1, side);
        for (int step = 0; step < EDGE_STEPS; step++) {
            double t = 2.0 * step / (EDGE_STEPS - 1) - 1;
            if (region.shape == REGION_GREAT_CIRCLES)
                *point++ = along(at[0], at[1], at[2], t);
            else
                *point++ = edge / 2 ? point_of(&region, side, t) : point_of(&region, t, side);
        }
    }
    *point = point_of(&region, 0, 0);
}

static double deepest(const struct model *model, const struct model *of)
{
    double most = -INFINITY;
    for (size_t i = 0; i < COUNT_OF(of->points) && most < 0.01; i++)
        most = fmax(most, depth(model, of->points[i]));
    return most;
}

static void containment_agrees_with_the_definition(void **state)
{
    (void)state;
    uint64_t seed = 1;
    struct model model;
    for (int i = 0; i < 500; i++) {
        make_model(&model, random_region(&seed));
        struct prepared_region prepared = prepare(model.region);
        for (size_t j = 0; j < COUNT_OF(model.points); j++) {
            assert_true(region_contains(&prepared, model.points[j]));
            struct vector nudge = vector_scale(random_direction(&seed), j % 2 ? 1e-3 : 2);
            struct vector v = vector_unit(vector_add(model.points[j], nudge));
            double inside = depth(&model, v);
            if (fabs(inside) > 5 * REGION_TOLERANCE)
                assert_int_equal(region_contains(&prepared, v), inside > 0);
        }
    }
}

static void overlap_agrees_with_brute_force(void **state)
{
    (void)state;
    enum {
        COUNT = 110
    };
    uint64_t seed = 2;
    struct model *models = calloc(COUNT, sizeof *models);
    int overlapping = 0, apart = 0;
    for (int i = 0; i < COUNT; i++) {
        make_model(&models[i], random_region(&seed));
        struct prepared_region a = prepare(models[i].region);
        assert_true(regions_overlap(&a, &a));
        for (int j = 0; j < i; j++) {
            struct prepared_region b = prepare(models[j].region);
            bool overlap = regions_overlap(&a, &b);
            assert_int_equal(regions_overlap(&b, &a), overlap);
            double most = fmax(deepest(&models[i], &models[j]), deepest(&models[j], &models[i]));
            /* Between these, the points are too far apart to tell. */
            if (most > 0.01 ? !overlap : most < -1.1 && overlap)
                fail_msg("regions %d and %d reach %g degrees into each other", i, j, most);
            overlapping += most > 0.01;
            apart += most < -1.1;
        }
    }
    assert_true(overlapping > 1500 && apart > 1500);
    assert_true(overlapping + apart > 0.9 * COUNT * (COUNT - 1) / 2);
    free(models);
}

/* Bit 8 * row + column of an 8x4 equirectangular grid, from the top left. */
static uint32_t tiles_of(struct prepared_region view)
{
    uint32_t tiles = 0;
    for (int row = 0; row < 4; row++) {
        for (int column = 0; column < 8; column++) {
            struct orientation centre = {157.5 - 45 * column, 67.5 - 45 * row, 0};
            struct prepared_region tile =
                prepare((struct region){REGION_AZIMUTH_ELEVATION, centre, 45, 45});
            tiles |= (uint32_t)regions_overlap(&view, &tile) << (8 * row + column);
        }
    }
    return tiles;
}

static void tiles_are_right_at_the_poles_and_the_seam(void **state)
{
    (void)state;
    assert_int_equal(tiles_of(viewport(0, 0, 0, 90, 90)), 0x00181800);
    assert_int_equal(tiles_of(viewport(0, 0, 0, 90.001, 90)), 0x003C3C00);
    assert_int_equal(tiles_of(viewport(0, 0, 0, 90, 90.001)), 0x18181818);
    assert_int_equal(tiles_of(viewport(180, 0, 0, 90, 90)), 0x00818100);
    assert_int_equal(tiles_of(viewport(10, 90, 0, 60, 60)), 0x000000FF);
    assert_int_equal(tiles_of(viewport(0, -90, 0, 90, 90)), 0xFFFF0000);
    assert_int_equal(tiles_of(viewport(22, 22, 0, 5, 5)), 0x00000800);
    assert_int_equal(tiles_of(viewport(22, 0, 90, 100, 5)), 0x08080808);
    struct region whole = {REGION_AZIMUTH_ELEVATION, {0, 0, 0}, 360, 180};
    assert_int_equal(tiles_of(prepare(whole)), 0xFFFFFFFF);
}

static void a_tile_overlaps_only_itself(void **state)
{
    (void)state;
    for (int row = 0; row < 4; row++) {
        for (int column = 0; column < 8; column++) {
            /* As if rounded for the wire. */
            struct orientation centre = {157.50001 - 45 * column, 67.49999 - 45 * row, 0};
            struct region tile = {REGION_AZIMUTH_ELEVATION, centre, 45.00001, 45.00001};
            assert_int_equal(tiles_of(prepare(tile)), UINT32_C(1) << (8 * row + column));
        }
    }
}

static void a_point_overlaps_what_it_touches(void **state)
{
    (void)state;
    assert_int_equal(tiles_of(viewport(22, -22, 0, 0, 0)), 0x00080000);
    assert_int_equal(tiles_of(viewport(-180, 0, 0, 0, 0)), 0x00818100);
    assert_int_equal(tiles_of(viewport(0, 90, 0, 0, 0)), 0x000000FF);
    struct prepared_region point = viewport(0, 0, 0, 0, 0);
    assert_false(region_contains(&point, direction_of(180, 0)));
}

static void a_viewport_can_pass_180_degrees(void **state)
{
    (void)state;
    assert_int_equal(tiles_of(viewport(0, 0, 0, 180, 180)), 0x3C3C3C3C);
    assert_int_equal(tiles_of(viewport(0, 0, 0, 210, 80)), 0x007E7E00);
    assert_int_equal(tiles_of(viewport(0, 0, 90, 80, 210)), 0x007E7E00);
    assert_int_equal(tiles_of(viewport(0, 0, 0, 210, 210)), 0xFFFFFFFF);
    assert_int_equal(tiles_of(viewport(NAN, INFINITY, NAN, INFINITY, 1e300)), 0xFFFFFFFF);
    assert_int_equal(tiles_of(viewport(22, 22, 0, NAN, -1)), 0x00000800);
}

static void growing_never_loses_anything(void **state)
{
    (void)state;
    struct region grown = region_grown((struct region){.azimuth_range = 90}, 10);
    assert_near(grown.azimuth_range, 110, 0);
    assert_near(grown.elevation_range, 20, 0);

    uint64_t seed = 3;
    for (int i = 0; i < 2000; i++) {
        struct region region = random_region(&seed);
        struct prepared_region wider = prepare(region_grown(region, random_between(&seed, 0, 60)));
        for (int s = -2; s <= 2; s++)
            for (int t = -2; t <= 2; t++)
                assert_true(region_contains(&wider, point_of(&region, s / 2.0, t / 2.0)));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(containment_agrees_with_the_definition),
        cmocka_unit_test(overlap_agrees_with_brute_force),
        cmocka_unit_test(tiles_are_right_at_the_poles_and_the_seam),
        cmocka_unit_test(a_tile_overlaps_only_itself),
        cmocka_unit_test(a_point_overlaps_what_it_touches),
        cmocka_unit_test(a_viewport_can_pass_180_degrees),
        cmocka_unit_test(growing_never_loses_anything),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
