#include "tests/unit/support/unit.h"
#include "tools/trace/trace.h"

static void assert_pose(const struct trace *trace, mmt_time time, double azimuth, double elevation)
{
    mmt_pose pose = {0};
    trace_pose(trace, time, &pose);
    assert_float_equal(pose.azimuth, azimuth, 1e-6);
    assert_float_equal(pose.elevation, elevation, 1e-6);
}

static void saved_forms_read_the_same(void **state)
{
    (void)state;
    static const char *const forms[] = {
        "time,azimuth,elevation\n0,10.5,-5\n1.5,350,20.25\n",
        "\xEF\xBB\xBFTime;Azimuth;Elevation\r\n0;10,5;-5\r\n\r\n;;\r\n1,5;350;20,25",
        "ELEVATION\tnote\tTIME\tAZIMUTH\n-5\t\"two\nlines\"\t0\t10.5\n20.25\t5\" tall\t1.5\t350\n",
        "sep=;\nSession 3\n\ntime (s);azimuth [deg];elevation_deg;\n0; 10.5 ;\xE2\x88\x92"
        "5;\n1.5;+350;2.025e1;\n",
        "\"time\",\"azimuth\",\"elevation\"\r\"0\",\"10,5\",\"-5\"\r# "
        "pause\r\"1,5\",350,\"20,25\"\r",
        "time  azimuth  elevation\n  0  10.5  -5\n  1.5  350  20.25\n",
    };
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        struct trace trace = {0};
        mmt_error error;
        if (trace_parse(&trace, bytes_of_text(forms[i]), "t.csv", &error) < 0)
            fail_msg("form %zu: %s", i, error.message);
        assert_int_equal(trace_length(&trace), 1500 * MMT_MILLISECOND);
        assert_pose(&trace, -MMT_SECOND, 10.5, -5);
        assert_pose(&trace, 1499 * MMT_MILLISECOND, 10.5, -5);
        assert_pose(&trace, 1500 * MMT_MILLISECOND, 350, 20.25);
        trace_free(&trace);
    }
}

static void mistakes_name_their_line_and_cause(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"", "t.csv:1: expected a header"},
        {"0,1,2\n", "t.csv:1: expected a header"},
        {"time,azimuth,elevation\n", "no rows"},
        {"time,azimuth,elevation\n\n0,1,91\n", "t.csv:3: elevation is \"91\""},
        {"time,azimuth,elevation\n0,nan,0\n", "t.csv:2: azimuth is \"nan\""},
        {"time,azimuth,elevation\n#N/A,0,0\n", "t.csv:2: time is \"#N/A\""},
        {"time,azimuth,elevation\n0,1\n", "t.csv:2: elevation is empty"},
        {"time,azimuth,elevation\n0,5,1,5,2,5\n", "t.csv:2: it has 6 cells"},
        {"time,azimuth,elevation\n2,0,0\n1,0,0\n", "t.csv:3: time goes back"},
        {"time (ms),azimuth,elevation\n0,0,0\n", "t.csv:1: the column \"time (ms)\""},
        {"time,azimuth,elevation,Azimuth\n0,0,0,0\n", "two columns are called azimuth"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct trace trace = {0};
        mmt_error error;
        assert_int_equal(trace_parse(&trace, bytes_of_text(cases[i][0]), "t.csv", &error),
                         MMT_ERR_FORMAT);
        if (!strstr(error.message, cases[i][1]))
            fail_msg("case %zu: %s", i, error.message);
        trace_free(&trace);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(saved_forms_read_the_same),
        cmocka_unit_test(mistakes_name_their_line_and_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
