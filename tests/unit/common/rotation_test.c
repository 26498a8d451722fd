#include "common/geometry/rotation.h"
#include "tests/unit/support/sphere.h"

static const struct vector forward = {1, 0, 0}, left = {0, 1, 0}, up = {0, 0, 1};

static void assert_same_rotation(struct rotation a, struct rotation b)
{
    assert_same_direction(a.forward, b.forward);
    assert_same_direction(a.left, b.left);
    assert_same_direction(a.up, b.up);
}

static void wire_angles_round_wrap_and_clamp(void **state)
{
    (void)state;
    assert_int_equal(wire_of_azimuth(1.5), 0x18000);
    assert_int_equal(wire_of_azimuth(270), -90 * 65536);
    assert_int_equal(wire_of_azimuth(180), -180 * 65536);
    assert_int_equal(wire_of_azimuth(179.999999), -180 * 65536);
    assert_int_equal(wire_of_azimuth(179.99999), 180 * 65536 - 1);
    assert_int_equal(wire_of_azimuth(INFINITY), 0);
    assert_int_equal(wire_of_elevation(-1e300), -90 * 65536);
    assert_int_equal(wire_of_elevation(NAN), 0);
    assert_int_equal(wire_of_range(400), 360 * 65536);
    assert_int_equal(wire_of_range(-1), 0);
    assert_near(degrees_of_wire(-0x18000), -1.5, 0);
    assert_near(degrees_wrap(-540), -180, 0);
    assert_false(signbit(degrees_wrap(-360)));
}

static void the_axes_are_omafs(void **state)
{
    (void)state;
    assert_same_direction(direction_of(90, 0), left);
    assert_same_direction(direction_of(33, 90), up);
    assert_near(orientation_of_direction((struct vector){-5, 0, 0}).azimuth, -180, 0);
    assert_near(orientation_of_direction((struct vector){0, -2, -2}).elevation, -45, 1e-12);
    assert_near(orientation_of_direction(direction_of(33, -90)).azimuth, 0, 0);
    /* Tilting clockwise lifts the viewer's left side. */
    assert_same_direction(rotation_of_orientation((struct orientation){0, 0, 90}).left, up);
    assert_same_direction(vector_unit((struct vector){0, 0, 0}), forward);
}

static void an_orientation_is_three_turns(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (int i = 0; i < 5000; i++) {
        struct orientation o = random_orientation(&seed);
        struct vector v = random_direction(&seed);
        struct vector aimed = turned_about(turned_about(v, left, -o.elevation), up, o.azimuth);
        struct rotation rotation = rotation_of_orientation(o);
        assert_same_direction(rotation_apply(rotation, v),
                              turned_about(aimed, direction_of(o.azimuth, o.elevation), o.tilt));

        struct rotation other = rotation_of_orientation(random_orientation(&seed));
        assert_same_direction(rotation_apply(rotation_compose(other, rotation), v),
                              rotation_apply(other, rotation_apply(rotation, v)));
        assert_same_rotation(rotation_compose(rotation, rotation_inverse(rotation)),
                             ROTATION_IDENTITY);
    }
}

static void angles_come_back_at_and_near_the_poles(void **state)
{
    (void)state;
    uint64_t seed = 2;
    for (int i = 0; i < 20000; i++) {
        struct orientation o = random_orientation(&seed);
        if (i % 2)
            o.elevation = copysign(90 - pow(10, random_between(&seed, -14, 0)), o.elevation);
        struct rotation rotation = rotation_of_orientation(o);
        struct quaternion q = quaternion_of_rotation(rotation);
        struct orientation back = orientation_of_rotation(rotation_of_quaternion(q));
        assert_same_rotation(rotation_of_orientation(back), rotation);
        assert_true(q.w >= 0 && fabs(back.elevation) <= 90);
        assert_true(back.azimuth >= -180 && back.azimuth < 180);
        if (fabs(o.elevation) < 89) {
            assert_near(degrees_wrap(back.azimuth - o.azimuth), 0, 1e-9);
            assert_near(degrees_wrap(back.tilt - o.tilt), 0, 1e-9);
        }
    }
}

static void a_quaternion_is_a_turn_about_its_axis(void **state)
{
    (void)state;
    uint64_t seed = 3;
    for (int i = 0; i < 5000; i++) {
        struct vector axis = random_direction(&seed), v = random_direction(&seed);
        double angle = random_between(&seed, -179, 179);
        struct vector part = vector_scale(axis, sin(radians_of_degrees(angle / 2)));
        struct rotation rotation =
            rotation_of_quaternion(quaternion_of_xyz(part.x, part.y, part.z));
        assert_same_direction(rotation_apply(rotation, v), turned_about(v, axis, angle));
    }
    assert_near(quaternion_of_xyz(0, 2, 0).y, 1, 0);
    assert_same_rotation(rotation_of_quaternion((struct quaternion){0}), ROTATION_IDENTITY);
}

static void local_to_global_is_omaf_equation_7(void **state)
{
    (void)state;
    uint64_t seed = 4;
    for (int i = 0; i < 5000; i++) {
        struct orientation o = random_orientation(&seed);
        double a = radians_of_degrees(o.azimuth), b = radians_of_degrees(o.elevation);
        double g = radians_of_degrees(o.tilt);
        struct vector rows[] = {
            {cos(b) * cos(a), -cos(b) * sin(a), sin(b)},
            {cos(g) * sin(a) + sin(g) * sin(b) * cos(a), cos(g) * cos(a) - sin(g) * sin(b) * sin(a),
             -sin(g) * cos(b)},
            {sin(g) * sin(a) - cos(g) * sin(b) * cos(a), sin(g) * cos(a) + cos(g) * sin(b) * sin(a),
             cos(g) * cos(b)},
        };
        struct vector v = random_direction(&seed);
        struct vector global = {vector_dot(rows[0], v), vector_dot(rows[1], v),
                                vector_dot(rows[2], v)};
        assert_same_direction(
            rotation_apply(rotation_of_yaw_pitch_roll(o.azimuth, o.elevation, o.tilt), v), global);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(wire_angles_round_wrap_and_clamp),
        cmocka_unit_test(the_axes_are_omafs),
        cmocka_unit_test(an_orientation_is_three_turns),
        cmocka_unit_test(angles_come_back_at_and_near_the_poles),
        cmocka_unit_test(a_quaternion_is_a_turn_about_its_axis),
        cmocka_unit_test(local_to_global_is_omaf_equation_7),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
