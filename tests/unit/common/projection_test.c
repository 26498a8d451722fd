#include "common/geometry/packing.h"
#include "tests/unit/support/shell.h"
#include "tests/unit/support/sphere.h"

/* OMAF's cube layout in the terms of FFmpeg's v360 filter. */
#define CUBE_OUT "c3x2:out_forder=lfrdbu:out_frot=000313"

static const struct projected_picture erp = {PICTURE_EQUIRECTANGULAR, PICTURE_MONO, 512, 256};
static const struct projected_picture cube = {PICTURE_CUBEMAP, PICTURE_MONO, 96, 64};

static void assert_point(struct picture_point point, double x, double y)
{
    assert_near(point.x, x, 1e-9);
    assert_near(point.y, y, 1e-9);
}

static void the_cube_is_omaf_5_2_3(void **state)
{
    (void)state;
    double h = 0.5, v = 0.25; /* the clause's hPos' and vPos' at (8, 12) of a face */
    const struct vector expected[2][3] = {{{-h, 1, v}, {1, h, v}, {h, -1, v}},
                                          {{h, -v, -1}, {-1, -v, -h}, {-h, -v, 1}}};
    for (int row = 0; row < 2; row++) {
        for (int column = 0; column < 3; column++) {
            struct picture_point point = {32 * column + 8, 32 * row + 12};
            assert_same_direction(direction_of_point(&cube, point), expected[row][column]);
        }
    }
    assert_point(point_of_direction(&erp, 0, direction_of(90, 45)), 128, 64);
}

static void every_direction_comes_back_from_its_view(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (int i = 0; i < 30000; i++) {
        struct projected_picture picture = {i % 2, i % 3, 1000, 700};
        int view = picture.views != PICTURE_MONO && random_below(&seed, 2);
        struct orientation angles = random_orientation(&seed);
        struct vector direction = direction_of(angles.azimuth, angles.elevation);
        struct picture_point point = point_of_direction(&picture, view, vector_scale(direction, 3));
        assert_true(point.x >= 0 && point.x < 1000 && point.y >= 0 && point.y < 700);
        assert_int_equal(picture_view_at(&picture, point), view);
        assert_same_direction(direction_of_point(&picture, point), direction);
    }
}

/* Has v360 make a 96x64 picture from one like `erp` whose samples hold their own x and y. */
static void run_v360(struct buffer *planes, const char *output)
{
    read_program(planes, "ffmpeg",
                 "-nostdin -v error -f lavfi -i 'nullsrc=512x256,format=gbrp16le,geq=g=X:b=Y:r=0:"
                 "i=n,v360=e:%s:interp=near:w=96:h=64' -frames:v 1 -pix_fmt gbrp16be -f rawvideo -",
                 output);
    assert_int_equal(planes->size, 3 * 2 * 96 * 64);
}

static struct vector fetched(const struct buffer *planes, int x, int y)
{
    const uint8_t *at = planes->data + 2 * (96 * y + x);
    return direction_of_point(
        &erp, (struct picture_point){load16(at) + 0.5, load16(at + 2 * 96 * 64) + 0.5});
}

static void ffmpeg_agrees_on_both_projections(void **state)
{
    (void)state;
    struct buffer planes = {0};
    run_v360(&planes, CUBE_OUT);
    for (int y = 0; y < 64; y++) {
        for (int x = 0; x < 96; x++) {
            struct vector ours = direction_of_point(&cube, (struct picture_point){x + .5, y + .5});
            assert_near(degrees_between(fetched(&planes, x, y), ours), 0, 1);
        }
    }
    buffer_free(&planes);
}

/* v360's yaw grows to the right. */
static void ffmpeg_agrees_on_a_tilted_viewport(void **state)
{
    (void)state;
    struct buffer planes = {0};
    run_v360(&planes, "flat:h_fov=90:v_fov=90:yaw=-150:pitch=60:roll=25");
    struct rotation view = rotation_of_orientation((struct orientation){150, 60, 25});
    for (int y = 0; y < 64; y++) {
        for (int x = 0; x < 96; x++) {
            struct vector ray = {1, 1 - (x + 0.5) / 48, 1 - (y + 0.5) / 32};
            assert_near(degrees_between(fetched(&planes, x, y), rotation_apply(view, ray)), 0, 1);
        }
    }
    buffer_free(&planes);
}

static void assert_region(const struct projected_picture *picture,
                          struct picture_rectangle rectangle, const double expected[4])
{
    struct region region;
    assert_true(region_of_rectangle(picture, rectangle, &region));
    assert_int_equal(region.shape, REGION_AZIMUTH_ELEVATION);
    assert_near(region.centre.azimuth, expected[0], 1e-3);
    assert_near(region.centre.elevation, expected[1], 1e-3);
    assert_near(region.azimuth_range, expected[2], 1e-3);
    assert_near(region.elevation_range, expected[3], 1e-3);
}

static void rectangles_have_their_regions(void **state)
{
    (void)state;
    typedef struct picture_rectangle at;
    struct projected_picture stereo = {PICTURE_EQUIRECTANGULAR, PICTURE_SIDE_BY_SIDE, 720, 180};
    assert_region(&erp, (at){0, 0, 512, 256}, (double[]){0, 0, 360, 180});
    assert_region(&erp, (at){0, 0, 64, 64}, (double[]){157.5, 67.5, 45, 45});
    assert_region(&stereo, (at){700, 90, 60, 30}, (double[]){170, -15, 60, 30});
    assert_region(&cube, (at){32, 32, 32, 32}, (double[]){-180, 0, 90, 90});
    assert_region(&cube, (at){64, 32, 32, 32}, (double[]){0, 62.632, 360, 54.736});
    assert_region(&cube, (at){0, 32, 16, 16}, (double[]){-45, -62.632, 90, 54.736});

    struct region region;
    assert_false(region_of_rectangle(&cube, (at){16, 0, 32, 32}, &region));
    assert_false(region_of_rectangle(&erp, (at){0, 200, 32, 57}, &region));
    assert_false(region_of_rectangle(&erp, (at){0, 0, 513, 1}, &region));
    assert_false(region_of_rectangle(&erp, (at){0, 0, 0, NAN}, &region));
    assert_false(viewport_of_cube_rectangle(&erp, (at){0, 0, 8, 8}, &region));
    assert_true(viewport_of_cube_rectangle(&cube, (at){64, 32, 32, 32}, &region));
    assert_near(region.centre.elevation, 90, 1e-9);
    assert_near(region.azimuth_range, 90, 1e-9);
    assert_near(region.elevation_range, 90, 1e-9);
}

/* Whether the region holds every half sample of a rectangle of `cube`. */
static bool holds_all(struct region region, struct picture_rectangle part)
{
    struct prepared_region prepared;
    region_prepare(&prepared, &region);
    for (int y = 0; y <= 2 * part.height; y++) {
        for (int x = 0; x <= 2 * part.width; x++) {
            struct picture_point point = {part.left + x * 0.4999999, part.top + y * 0.4999999};
            if (!region_contains(&prepared, direction_of_point(&cube, point)))
                return false;
        }
    }
    return true;
}

static void assert_tight(struct region region, struct picture_rectangle part)
{
    assert_true(holds_all(region, part));
    struct region narrower = region, lower = region;
    narrower.azimuth_range -= 0.2;
    lower.elevation_range -= 0.2;
    assert_false(region.azimuth_range < 360 && holds_all(narrower, part));
    assert_false(holds_all(lower, part));
}

static void cube_rectangles_are_bounded_tightly(void **state)
{
    (void)state;
    uint64_t seed = 2;
    for (int i = 0; i < 1200; i++) {
        uint32_t x = random_below(&seed, 8), y = random_below(&seed, 8);
        struct picture_rectangle part = {.left = 32 * (i % 3) + 4 * x, .top = 32 * (i % 2) + 4 * y};
        part.width = 4 + 4 * random_below(&seed, 8 - x);
        part.height = 4 + 4 * random_below(&seed, 8 - y);
        struct region region;
        assert_true(region_of_rectangle(&cube, part, &region));
        assert_tight(region, part);
        assert_true(viewport_of_cube_rectangle(&cube, part, &region));
        assert_tight(region, part);
    }
}

static void the_eight_transforms_are_omaf_5_4_2(void **state)
{
    (void)state;
    /* The clause's hPos and vPos for (1.5, 2.5) of a 10x20 region that becomes 40x60. */
    static const double expected[8][2] = {{6, 7.5}, {34, 7.5}, {34, 52.5}, {6, 52.5},
                                          {5, 9},   {5, 51},   {35, 51},   {35, 9}};
    for (unsigned transform = 0; transform < 8; transform++) {
        struct packing_rule rule = {{100, 50, 40, 60}, {7, 3, 10, 20}, transform};
        struct picture_point point = {8.5, 5.5};
        assert_true(packing_unpack(&rule, &erp, &point));
        assert_point(point, 100 + expected[transform][0], 50 + expected[transform][1]);
        assert_false(packing_unpack(&rule, &erp, &(struct picture_point){17, 5}));
        rule.transform += 8;
        assert_false(packing_unpack(&rule, &erp, &(struct picture_point){8.5, 5.5}));
    }
}

static void a_packed_region_wraps_within_its_view(void **state)
{
    (void)state;
    struct projected_picture stereo = {PICTURE_EQUIRECTANGULAR, PICTURE_SIDE_BY_SIDE, 200, 50};
    for (int view = 0; view < 2; view++) {
        struct packing_rule rule = {{100 * view + 90, 0, 20, 20}, {0, 0, 20, 20}, 0};
        struct picture_point point = {15, 5};
        assert_true(packing_unpack(&rule, &stereo, &point));
        assert_point(point, 100 * view + 5, 5);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_cube_is_omaf_5_2_3),
        cmocka_unit_test(every_direction_comes_back_from_its_view),
        cmocka_unit_test(ffmpeg_agrees_on_both_projections),
        cmocka_unit_test(ffmpeg_agrees_on_a_tilted_viewport),
        cmocka_unit_test(rectangles_have_their_regions),
        cmocka_unit_test(cube_rectangles_are_bounded_tightly),
        cmocka_unit_test(the_eight_transforms_are_omaf_5_4_2),
        cmocka_unit_test(a_packed_region_wraps_within_its_view),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
