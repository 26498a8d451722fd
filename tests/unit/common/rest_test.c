/* When sockets are left to fill, and for how long. */
#include "common/loop/rest.h"
#include "tests/unit/support/unit.h"

#define LONGEST (10 * MMT_MILLISECOND)

/* The length of the rest that follows a read, or 0 if there is none. */
static mmt_time read_after(struct rest *rest, mmt_time elapsed, size_t bytes)
{
    mmt_time now = rest->last_read + elapsed;
    rest_note_read(rest, bytes, now);
    return rest->until == MMT_NEVER ? 0 : rest->until - now;
}

static void only_a_busy_socket_rests(void **state)
{
    (void)state;
    struct rest rest = {.longest = LONGEST, .until = MMT_NEVER};
    assert_int_equal(read_after(&rest, MMT_SECOND, 1500), 0);
    assert_int_equal(read_after(&rest, 2 * LONGEST, 1500), 0);
    assert_int_equal(read_after(&rest, MMT_MILLISECOND, 1500), LONGEST);
    assert_int_equal(read_after(&rest, 2 * LONGEST, 1500), LONGEST);
    assert_int_equal(read_after(&rest, LONGEST, 0), 0);
}

static void a_fast_stream_rests_less(void **state)
{
    (void)state;
    struct rest rest = {.longest = LONGEST, .until = MMT_NEVER};
    assert_in_range(read_after(&rest, LONGEST, 2 << 20), LONGEST / 4 - 1, LONGEST / 4 + 1);
    assert_int_equal(read_after(&rest, MMT_MILLISECOND, 2 << 20), 0);
}

static void a_rest_fits_the_smallest_buffer(void **state)
{
    (void)state;
    struct rest rest = {.longest = LONGEST, .until = MMT_NEVER};
    rest_fit_buffer(&rest, 5000000);
    rest_fit_buffer(&rest, 16 << 20);
    assert_in_range(read_after(&rest, MMT_MILLISECOND, 1500), 5999999, 6000001);
    rest_fit_buffer(&rest, 212992); /* Linux's default */
    assert_int_equal(read_after(&rest, MMT_MILLISECOND / 10, 1500), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_a_busy_socket_rests),
        cmocka_unit_test(a_fast_stream_rests_less),
        cmocka_unit_test(a_rest_fits_the_smallest_buffer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
