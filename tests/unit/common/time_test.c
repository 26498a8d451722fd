#include "common/time/time.h"
#include "tests/unit/support/unit.h"

static void rescale_rounds_and_saturates(void **state)
{
    (void)state;
    assert_int_equal(rescale(1001, 30000, 90000), 3003);
    assert_int_equal(rescale(1, 3, 2), 1);
    assert_int_equal(rescale(-1, 3, 2), -1);
    assert_int_equal(rescale(INT64_MAX, 1, UINT32_MAX), TIME_LIMIT);
    assert_int_equal(rescale(INT64_MIN, 1, 2), -TIME_LIMIT);
}

static void ntp_crosses_the_2036_wrap(void **state)
{
    (void)state;
    assert_int_equal(ntp_of_time(MMT_SECOND / 2), UINT64_C(0x83AA7E8080000000));
    mmt_time wrap = INT64_C(2085978496) * MMT_SECOND;
    assert_int_equal(ntp_of_time(wrap), 0);
    for (mmt_time time = wrap - 1000; time < wrap + 1000; time++)
        assert_int_equal(time_of_ntp(ntp_of_time(time)), time);
}

static void short_ntp_resolves_to_the_nearest_instant(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (int i = 0; i < 10000; i++) {
        mmt_time near = (mmt_time)(random_next(&seed) >> 3);
        mmt_time time = near + ((mmt_time)random_below(&seed, 64000) - 32000) * MMT_SECOND;
        mmt_time early_by = time - time_of_ntp_short(ntp_short_of_time(time), near);
        assert_true(early_by >= -1 && early_by <= MMT_SECOND / 65536 + 2);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rescale_rounds_and_saturates),
        cmocka_unit_test(ntp_crosses_the_2036_wrap),
        cmocka_unit_test(short_ntp_resolves_to_the_nearest_instant),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
