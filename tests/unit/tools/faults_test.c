#include <math.h>

#include "tests/unit/support/unit.h"
#include "tools/impair/faults.h"

#define COUNT    100000
#define INTERVAL MMT_MILLISECOND

struct outcome {
    uint8_t copies[COUNT];
    uint32_t damaged;
    uint32_t overtaken;
    mmt_time least_delay, most_delay;
};

/* Datagram n enters at n intervals. Its scope bears the number, which no fault can touch. */
static const struct outcome *run(struct fault_settings settings)
{
    static struct outcome outcome;
    static const uint8_t zeros[4];
    outcome = (struct outcome){.least_delay = MMT_NEVER};
    struct faults faults;
    faults_init(&faults, &settings);
    uint32_t highest = 0;
    mmt_time last_due = 0;
    for (uint32_t i = 0; i <= COUNT; i++) {
        mmt_time now = i < COUNT ? i * INTERVAL : MMT_NEVER - 1;
        if (i < COUNT)
            faults_put(&faults, &(mmt_datagrams){.source.scope = i, .data = zeros, .size = 4}, now);
        for (mmt_time due; (due = faults_deadline(&faults)) <= now; last_due = due) {
            assert_null(faults_take(&faults, due - 1));
            const mmt_datagrams *out = faults_take(&faults, due);
            uint32_t number = out->source.scope;
            mmt_time delay = due - number * INTERVAL;
            assert_true(due >= last_due);
            assert_in_range(__builtin_popcount(load32(out->data)), 0, 1);
            outcome.copies[number]++;
            outcome.damaged += load32(out->data) != 0;
            outcome.overtaken += number < highest;
            highest = number > highest ? number : highest;
            outcome.least_delay = delay < outcome.least_delay ? delay : outcome.least_delay;
            outcome.most_delay = delay > outcome.most_delay ? delay : outcome.most_delay;
        }
    }
    assert_int_equal(faults.budget.used, 0);
    faults_free(&faults);
    return &outcome;
}

static uint32_t with_copies(const struct outcome *outcome, uint8_t copies)
{
    uint32_t count = 0;
    for (size_t i = 0; i < COUNT; i++)
        count += outcome->copies[i] == copies;
    return count;
}

static void assert_share(uint32_t count, double share)
{
    assert_true(fabs(count - share * COUNT) <= 0.1 * share * COUNT);
}

static void a_delay_alone_keeps_all_in_order(void **state)
{
    (void)state;
    const struct outcome *outcome = run((struct fault_settings){.delay = 7 * INTERVAL});
    assert_int_equal(with_copies(outcome, 1), COUNT);
    assert_int_equal(outcome->damaged + outcome->overtaken, 0);
    assert_true(outcome->least_delay == 7 * INTERVAL && outcome->most_delay == 7 * INTERVAL);
}

static void each_fault_has_its_share(void **state)
{
    (void)state;
    assert_share(with_copies(run((struct fault_settings){.loss = 0.05}), 0), 0.05);
    assert_int_equal(with_copies(run((struct fault_settings){.loss = 1}), 0), COUNT);
    assert_share(with_copies(run((struct fault_settings){.duplicate = 0.02}), 2), 0.02);
    assert_share(run((struct fault_settings){.corrupt = 0.03})->damaged, 0.03);
    assert_share(
        run((struct fault_settings){.reorder = 0.02, .reorder_delay = 5 * INTERVAL})->overtaken,
        0.02);
    const struct outcome *outcome = run((struct fault_settings){.jitter = 20 * INTERVAL});
    assert_in_range(outcome->least_delay, 0, INTERVAL);
    assert_in_range(outcome->most_delay, 19 * INTERVAL, 20 * INTERVAL);
}

static void bursts_are_runs_of_exactly_their_length(void **state)
{
    (void)state;
    static const struct fault_settings cases[] = {
        {.loss = 0.05, .burst = 1}, {.loss = 0.2, .burst = 50}, {.loss = 0.75, .burst = 3}};
    for (size_t c = 0; c < COUNT_OF(cases); c++) {
        const struct outcome *outcome = run(cases[c]);
        assert_share(with_copies(outcome, 0), cases[c].loss);
        for (uint32_t i = 0, length = 0; i < COUNT; i++) {
            if (outcome->copies[i] && length)
                assert_int_equal(length, cases[c].burst);
            length = outcome->copies[i] ? 0 : length + 1;
        }
    }
}

static void the_seed_alone_decides_which_are_lost(void **state)
{
    (void)state;
    static struct outcome first;
    first = *run((struct fault_settings){.loss = 0.1, .seed = 1});
    struct fault_settings more = {.loss = 0.1, .corrupt = 0.5, .jitter = INTERVAL, .seed = 1};
    assert_memory_equal(run(more)->copies, first.copies, COUNT);
    more.seed = 2;
    assert_memory_not_equal(run(more)->copies, first.copies, COUNT);
}

static void delayed_packets_are_bounded(void **state)
{
    (void)state;
    static const uint8_t data[100 * 1000];
    struct faults faults;
    faults_init(&faults, &(struct fault_settings){.delay = MMT_SECOND});
    faults.budget.limit = sizeof data / 2;
    faults_put(&faults, &(mmt_datagrams){.data = data, .size = sizeof data, .segment_size = 1000},
               0);
    assert_in_range(faults.count.dropped_over_limit, 50, 60);
    faults_free(&faults);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_delay_alone_keeps_all_in_order),
        cmocka_unit_test(each_fault_has_its_share),
        cmocka_unit_test(bursts_are_runs_of_exactly_their_length),
        cmocka_unit_test(the_seed_alone_decides_which_are_lost),
        cmocka_unit_test(delayed_packets_are_bounded),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
