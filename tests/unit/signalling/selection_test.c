#include <stdlib.h>

#include "common/geometry/frustum.h"
#include "signalling/model/description.h"
#include "signalling/model/selection.h"
#include "tests/unit/support/unit.h"

enum {
    COLUMNS = 8,
    ROWS = 4,
};

static const struct asset_set nothing;
static const struct selection_rules no_margin;

struct stage {
    struct scene scene;
    mmt_description descriptions[64];
    mmt_sphere_region coverage[64];
    uint16_t packet_ids[64];
    size_t count;
};

static int set_up(void **state)
{
    *state = calloc(1, sizeof(struct stage));
    return !*state;
}

static int tear_down(void **state)
{
    scene_free(&((struct stage *)*state)->scene);
    free(*state);
    return 0;
}

/* Its packet_id is its index. */
static mmt_description *add(struct stage *stage)
{
    stage->packet_ids[stage->count] = (uint16_t)stage->count;
    stage->descriptions[stage->count] = plain_description;
    return &stage->descriptions[stage->count++];
}

static mmt_description *add_tile(struct stage *stage, double azimuth, double elevation,
                                 double width, double height)
{
    mmt_sphere_region *coverage = &stage->coverage[stage->count];
    *coverage =
        (mmt_sphere_region){MMT_SHAPE_AZIMUTH_ELEVATION, azimuth, elevation, 0, width, height};
    mmt_description *tile = add(stage);
    tile->coverage = coverage;
    tile->coverage_count = 1;
    return tile;
}

static void build(struct stage *stage)
{
    scene_build(&stage->scene, stage->descriptions, stage->packet_ids, stage->count);
}

static void build_grid(struct stage *stage)
{
    for (int row = 0; row < ROWS; row++)
        for (int column = 0; column < COLUMNS; column++)
            add_tile(stage, -157.5 + 45 * column, -67.5 + 45 * row, 45, 45);
    add_tile(stage, 0, 0, 360, 180);
    build(stage);
}

static mmt_pose pose_at(double x, double azimuth, double elevation)
{
    return (mmt_pose){.x = x,
                      .azimuth = azimuth,
                      .elevation = elevation,
                      .horizontal_fov = 90,
                      .vertical_fov = 90};
}

static uint64_t select_with(const struct stage *stage, mmt_pose pose, struct selection_rules rules,
                            uint64_t held)
{
    return scene_select(&stage->scene, &pose, &rules, &(struct asset_set){{held}}).words[0];
}

static double between(uint64_t *seed, double low, double high)
{
    return low + (high - low) * random_below(seed, 1000001) / 1e6;
}

/* The tiles under the pixels of a picture with this opening. */
static uint64_t tiles_under_pixels(const mmt_pose *pose, double opening)
{
    struct rotation turn =
        rotation_of_orientation((struct orientation){pose->azimuth, pose->elevation, pose->tilt});
    double half = tan(radians_of_degrees(opening / 2));
    uint64_t tiles = 0;
    for (int i = 0; i <= 100; i++) {
        for (int j = 0; j <= 100; j++) {
            struct vector ray = rotation_apply(
                turn, (struct vector){1, half * (i - 50) / 50, half * (j - 50) / 50});
            int column = (int)((atan2(ray.y, ray.x) / M_PI + 1) * COLUMNS / 2) % COLUMNS;
            int row = (int)fmin((atan2(ray.z, hypot(ray.x, ray.y)) / M_PI + 0.5) * ROWS, ROWS - 1);
            tiles |= UINT64_C(1) << (row * COLUMNS + column);
        }
    }
    return tiles;
}

static void tiles_are_those_under_the_pixels(void **state)
{
    struct stage *stage = *state;
    build_grid(stage);
    uint64_t seed = 4;
    uint64_t base = UINT64_C(1) << ROWS * COLUMNS;
    for (int i = 0; i < 200; i++) {
        mmt_pose pose = pose_at(0, between(&seed, -180, 180), between(&seed, -90, 90));
        pose.tilt = between(&seed, -180, 180);
        uint64_t selected = scene_select(&stage->scene, &pose, &no_margin, &nothing).words[0];
        assert_int_equal((tiles_under_pixels(&pose, 90) | base) & ~selected, 0);
        assert_int_equal(selected & ~(tiles_under_pixels(&pose, 96) | base), 0);
    }
}

static void a_trembling_pose_changes_nothing(void **state)
{
    struct stage *stage = *state;
    build_grid(stage);
    struct selection_rules rules = {.margin = 5};
    uint64_t outside = select_with(stage, pose_at(0, 39, 0), rules, 0);
    uint64_t inside = select_with(stage, pose_at(0, 41, 0), rules, outside);
    assert_int_not_equal(inside & ~outside, 0);
    assert_int_equal(select_with(stage, pose_at(0, 39, 0), rules, inside), inside);
    assert_int_equal(select_with(stage, pose_at(0, 30, 0), rules, inside) & inside & ~outside, 0);
}

static void the_worst_tiles_are_the_base(void **state)
{
    struct stage *stage = *state;
    for (uint8_t quality = 1; quality <= 2; quality++) {
        add_tile(stage, 0, 0, 180, 180)->quality = quality;
        add_tile(stage, 180, 0, 180, 180)->quality = quality;
    }
    build(stage);
    assert_int_equal(select_with(stage, pose_at(0, 0, 0), no_margin, 0), 0xD);
    assert_int_equal(select_with(stage, pose_at(0, 180, 0), no_margin, 0), 0xE);
}

static void place_group(struct stage *stage, uint8_t group, uint16_t x)
{
    struct scene_mapping metres = {1, -100, -0.5F, -0.5F};
    scene_add_box(&stage->scene, group, &(mmt_cuboid){0, {x, 0, 0}, {1, 1, 1}}, &metres);
}

static void a_group_in_view_brings_what_it_depends_on(void **state)
{
    static const mmt_relation needs[] = {{MMT_RELATION_DEPENDENCY, 1, 0, 0},
                                         {MMT_RELATION_DEPENDENCY, 2, 0, 0}};
    struct stage *stage = *state;
    for (int group = 0; group < 4; group++) {
        mmt_description *asset = add(stage);
        asset->group = group;
        asset->relations = &needs[group % 2];
        asset->relation_count = group < 2;
    }
    build(stage);
    place_group(stage, 0, 103);
    for (uint8_t group = 1; group < 4; group++)
        place_group(stage, group, 95);
    assert_int_equal(select_with(stage, pose_at(0, 0, 0), no_margin, 0), 0x7);
    assert_int_equal(select_with(stage, pose_at(0, 180, 0), no_margin, 0), 0xE);
    assert_int_equal(select_with(stage, pose_at(0, 90, 0), no_margin, 0), 0);
}

static void quality_follows_distance_and_budget(void **state)
{
    static const mmt_relation pairs[] = {{MMT_RELATION_EQUIVALENCE, 1, 1, 0},
                                         {MMT_RELATION_EQUIVALENCE, 3, 1, 0}};
    struct stage *stage = *state;
    for (int i = 0; i < 4; i++) {
        mmt_description *asset = add(stage);
        asset->group = i / 2;
        asset->bit_rate = i % 2 ? 4000 : 1000;
        asset->relations = &pairs[i / 2];
        asset->relation_count = i % 2 == 0;
    }
    build(stage);
    place_group(stage, 0, 101);
    place_group(stage, 1, 103);
    assert_int_equal(select_with(stage, pose_at(0, 0, 0), no_margin, 0), 0xA);
    assert_int_equal(select_with(stage, pose_at(-0.7, 0, 0), no_margin, 0), 0x6);
    assert_int_equal(select_with(stage, pose_at(-0.7, 0, 0), no_margin, 0xA), 0xA);
    assert_int_equal(select_with(stage, pose_at(-20, 0, 0), no_margin, 0xA), 0x5);
    assert_int_equal(select_with(stage, pose_at(0, 0, 0), (struct selection_rules){0, 5000}, 0),
                     0x6);
    assert_int_equal(select_with(stage, pose_at(0, 0, 0), (struct selection_rules){0, 1}, 0), 0x5);
}

static void an_object_is_never_made_of_two_qualities(void **state)
{
    static const mmt_relation pairs[] = {{MMT_RELATION_EQUIVALENCE, 2, 0, 1},
                                         {MMT_RELATION_EQUIVALENCE, 3, 0, 1},
                                         {MMT_RELATION_EQUIVALENCE, 0, 1, 0},
                                         {MMT_RELATION_EQUIVALENCE, 1, 1, 0}};
    static const uint64_t rates[] = {9000, 1000, 2000, 1500};
    struct stage *stage = *state;
    for (int i = 0; i < 4; i++) {
        mmt_description *asset = add(stage);
        asset->group = 0;
        asset->bit_rate = rates[i];
        asset->relations = &pairs[i];
        asset->relation_count = 1;
    }
    build(stage);
    place_group(stage, 0, 101);
    assert_int_equal(select_with(stage, pose_at(0, 0, 0), no_margin, 0), 0x3);
    assert_int_equal(select_with(stage, pose_at(-20, 0, 0), no_margin, 0), 0xC);
}

static void the_two_nearest_cameras_come_with_their_depth(void **state)
{
    struct stage *stage = *state;
    for (int i = 0; i < 8; i++) {
        mmt_description *asset = add(stage);
        asset->camera = i / 2;
        asset->camera_position[0] = asset->camera;
    }
    build(stage);
    assert_int_equal(select_with(stage, pose_at(-5, 0, 0), no_margin, 0), 0x0F);
    assert_int_equal(select_with(stage, pose_at(1.05, 0, 0), no_margin, 0), 0x3C);
    assert_int_equal(select_with(stage, pose_at(1.05, 0, 0), no_margin, 0x0F), 0x0F);
    assert_int_equal(select_with(stage, pose_at(2.6, 0, 0), no_margin, 0x0F), 0xF0);
}

/* Whether any point of a lattice over the box is in the picture, with `slack` metres to spare. */
static bool lattice_is_seen(const struct region *view, struct vector low, struct vector size,
                            double slack)
{
    struct rotation back = rotation_inverse(rotation_of_orientation(view->centre));
    double wide = radians_of_degrees(view->azimuth_range / 2);
    double high = radians_of_degrees(view->elevation_range / 2);
    for (int i = 0; i < 21 * 21 * 21; i++) {
        int step[] = {i % 21, i / 21 % 21, i / 441};
        struct vector point = rotation_apply(
            back, vector_add(low, (struct vector){size.x * step[0] / 20, size.y * step[1] / 20,
                                                  size.z * step[2] / 20}));
        if (fabs(point.y) * cos(wide) - point.x * sin(wide) <= slack &&
            fabs(point.z) * cos(high) - point.x * sin(high) <= slack)
            return true;
    }
    return false;
}

static void frustum_agrees_with_brute_force(void **state)
{
    (void)state;
    uint64_t seed = 5;
    int hits = 0;
    for (int i = 0; i < 400; i++) {
        struct region view = {
            REGION_GREAT_CIRCLES,
            {between(&seed, -180, 180), between(&seed, -90, 90), between(&seed, -180, 180)},
            between(&seed, 20, 150),
            between(&seed, 20, 150)};
        struct vector low = {between(&seed, -4, 2), between(&seed, -4, 2), between(&seed, -4, 2)};
        struct vector size = {between(&seed, 0, 3), between(&seed, 0, 3), between(&seed, 0, 3)};
        struct frustum frustum = frustum_of((struct vector){0, 0, 0}, &view);
        bool meets = frustum_meets_box(&frustum, low, vector_add(low, size), 0);
        assert_int_equal(lattice_is_seen(&view, low, size, meets ? vector_length(size) / 40 : 0),
                         meets);
        hits += meets;
    }
    assert_in_range(hits, 100, 300);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(tiles_are_those_under_the_pixels, set_up, tear_down),
        cmocka_unit_test_setup_teardown(a_trembling_pose_changes_nothing, set_up, tear_down),
        cmocka_unit_test_setup_teardown(the_worst_tiles_are_the_base, set_up, tear_down),
        cmocka_unit_test_setup_teardown(a_group_in_view_brings_what_it_depends_on, set_up,
                                        tear_down),
        cmocka_unit_test_setup_teardown(quality_follows_distance_and_budget, set_up, tear_down),
        cmocka_unit_test_setup_teardown(the_two_nearest_cameras_come_with_their_depth, set_up,
                                        tear_down),
        cmocka_unit_test_setup_teardown(an_object_is_never_made_of_two_qualities, set_up,
                                        tear_down),
        cmocka_unit_test(frustum_agrees_with_brute_force),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
