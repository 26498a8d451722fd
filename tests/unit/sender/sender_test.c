/* The sender's public calls, its cutting into MPUs and its pacing. */
#include "common/net/datagrams.h"
#include "common/time/time.h"
#include "tests/unit/support/simulation.h"
#include "tests/unit/support/unit.h"

static void a_service_takes_255_assets_and_no_more(void **state)
{
    (void)state;
    struct simulation simulation;
    struct synthetic sources[MMT_MAX_ASSETS];
    simulation_init(&simulation, 2);
    simulation.asset_count = 0;
    simulation.hostile = true;
    simulation_start(&simulation);
    for (size_t i = 0; i < MMT_MAX_ASSETS; i++) {
        sources[i] = synthetic_audio(2);
        synthetic_add(&sources[i], simulation.sender, NULL);
    }
    mmt_asset_settings another = *mmt_sender_asset(simulation.sender, 0);
    another.id = NULL;
    another.packet_id = 0;
    mmt_error error;
    assert_int_equal(mmt_sender_add_asset(simulation.sender, &another, &error), MMT_ERR_LIMIT);
    assert_non_null(strstr(error.message, "255"));
    simulation_run(&simulation);
    assert_int_equal(simulation.events[MMT_EVENT_ASSET], MMT_MAX_ASSETS);
    assert_int_equal(simulation.events[MMT_EVENT_SAMPLE], MMT_MAX_ASSETS * 16);
    simulation_free(&simulation);
}

static void a_sample_over_the_limit_is_refused_by_name(void **state)
{
    (void)state;
    struct simulation simulation;
    simulation_init(&simulation, 1);
    simulation.assets[0].source.sync_size = MMT_MAX_SAMPLE_SIZE + 1;
    simulation_start(&simulation);
    const mmt_datagrams *runs;
    mmt_error error;
    assert_int_equal(mmt_sender_advance(simulation.sender, simulation.now, &runs, &error),
                     MMT_ERR_LIMIT);
    assert_non_null(strstr(error.message, "64 MiB"));
    assert_int_equal(mmt_sender_deadline(simulation.sender), MMT_NEVER);
    simulation_free(&simulation);
}

static void note_mpu_start(struct simulation *simulation, const mmt_event *event)
{
    uint32_t *starts = simulation->opaque;
    if (event->type == MMT_EVENT_SAMPLE && event->mpu < 4 && event->number == 1 &&
        !starts[event->mpu])
        starts[event->mpu] = simulation->assets[0].last;
}

static void mpus_start_at_the_sync_sample_nearest_to_a_second(void **state)
{
    (void)state;
    /* In tenths of a second. An interval of 400 is several fragments. */
    static const uint32_t intervals_and_lengths[][2] = {{1, 10}, {3, 9},   {4, 8},   {6, 12},
                                                        {8, 8},  {10, 10}, {25, 25}, {400, 400}};
    for (size_t i = 0; i < COUNT_OF(intervals_and_lengths); i++) {
        struct simulation simulation;
        uint32_t starts[4] = {0};
        uint32_t length = intervals_and_lengths[i][1];
        simulation_init(&simulation, length * 4 / 10);
        simulation.asset_count = 1;
        simulation.assets[0].source.sync_interval = intervals_and_lengths[i][0];
        simulation.on_event = note_mpu_start;
        simulation.opaque = starts;
        simulation_run(&simulation);
        assert_all_delivered(&simulation);
        for (uint32_t mpu = 1; mpu < 4; mpu++)
            assert_int_equal(starts[mpu], mpu * length);
        simulation_free(&simulation);
    }
}

static void stopping_at_any_moment_is_no_loss(void **state)
{
    (void)state;
    for (mmt_time at = 20 * MMT_MILLISECOND; at < 2 * MMT_SECOND; at += 13 * MMT_MILLISECOND) {
        struct simulation simulation;
        bool may_return = at / MMT_MILLISECOND % 2;
        simulation_init(&simulation, 0);
        simulation_run_for(&simulation, at);
        mmt_sender_stop(simulation.sender, may_return);
        simulation_run(&simulation);
        assert_int_equal(simulation.events[MMT_EVENT_SAMPLE],
                         sender_count(simulation.sender, "samples"));
        assert_int_equal(simulation.events[MMT_EVENT_LOSS], 0);
        assert_int_equal(simulation.events[MMT_EVENT_STOPPED], may_return);
        assert_int_equal(simulation.events[MMT_EVENT_END], !may_return);
        simulation_free(&simulation);
    }
}

/* Drives the sender alone, waking it late by up to `lateness`, as a busy machine does. */
static void check_pacing(uint32_t bit_rate, uint32_t key_weight, mmt_time lateness)
{
    struct simulation simulation;
    simulation_init(&simulation, 3);
    struct synthetic *video = &simulation.assets[0].source;
    video->size = bit_rate / 8 / (9 + key_weight);
    video->sync_size = video->size * key_weight;
    simulation_start(&simulation);

    uint64_t seed = bit_rate;
    mmt_time now = simulation.now, previous = 0;
    for (mmt_time due; (due = mmt_sender_deadline(simulation.sender)) != MMT_NEVER;) {
        now = max64(now, due) + random_below(&seed, (uint32_t)lateness);
        const mmt_datagrams *runs;
        int count = mmt_sender_advance(simulation.sender, now, &runs, NULL);
        size_t size = 0, packets = 0;
        struct bytes datagram;
        for (int i = 0; i < count; i++)
            for (size_t at = 0; next_datagram(&runs[i], &at, &datagram); packets++)
                size += datagram.size;
        if (packets > 2)
            assert_in_range(size, 0, min64(64 << 10, (bit_rate + 10000) / 8 / 200));
        assert_true(!packets || now > previous);
        previous = packets ? now : previous;
    }
    assert_in_range(now - simulation.now, 2900 * MMT_MILLISECOND, 3500 * MMT_MILLISECOND);
    simulation_free(&simulation);
}

static void bursts_stay_small_and_the_stream_on_time(void **state)
{
    (void)state;
    static const uint32_t rates[] = {100000, 2000000, 10000000, 40000000};
    for (size_t i = 0; i < COUNT_OF(rates); i++) {
        check_pacing(rates[i], 1, 0);
        check_pacing(rates[i], 30, 0);
        check_pacing(rates[i], 8, 2 * MMT_MILLISECOND);
    }
}

static void after_a_stall_it_catches_up_without_a_flood(void **state)
{
    (void)state;
    struct simulation simulation;
    simulation_init(&simulation, 0);
    simulation.assets[0].source.size = simulation.assets[0].source.sync_size = 30000;
    simulation_run_for(&simulation, 2 * MMT_SECOND);
    uint64_t usual = sender_count(simulation.sender, "bytes") / 20;
    simulation.now += 3 * MMT_SECOND;
    for (int tenth = 0; tenth < 70; tenth++) {
        uint64_t before = sender_count(simulation.sender, "bytes");
        simulation_run_for(&simulation, MMT_SECOND / 10);
        assert_in_range(sender_count(simulation.sender, "bytes") - before, 0, 3 * usual);
    }
    assert_in_range(simulation.assets[0].delivered, 116, 120);
    assert_int_equal(simulation.events[MMT_EVENT_LOSS], 0);
    simulation_free(&simulation);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_service_takes_255_assets_and_no_more),
        cmocka_unit_test(a_sample_over_the_limit_is_refused_by_name),
        cmocka_unit_test(mpus_start_at_the_sync_sample_nearest_to_a_second),
        cmocka_unit_test(stopping_at_any_moment_is_no_loss),
        cmocka_unit_test(bursts_stay_small_and_the_stream_on_time),
        cmocka_unit_test(after_a_stall_it_catches_up_without_a_flood),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
