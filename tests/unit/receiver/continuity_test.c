/* Counters and clocks that wrap, and senders that start again. */
#include <stdlib.h>

#include "common/time/time.h"
#include "tests/unit/support/simulation.h"
#include "tests/unit/support/unit.h"

static void assert_in_step(const struct simulation *simulation)
{
    const struct simulated_asset *video = &simulation->assets[0], *audio = &simulation->assets[1];
    mmt_time apart = time_of_ticks(video->shift, video->source.timescale) -
                     time_of_ticks(audio->shift, audio->source.timescale);
    assert_true(llabs(apart) < MMT_MILLISECOND);
}

static void run_unbroken(struct simulation *simulation)
{
    mmt_time start = simulation->now;
    simulation->down.jitter = 150 * MMT_MILLISECOND;
    simulation->down.duplication = 0.1;
    simulation_run(simulation);
    assert_all_delivered(simulation);
    assert_int_equal(simulation->assets[0].shift | simulation->assets[1].shift, 0);
    assert_int_equal(simulation->events[MMT_EVENT_RESTART], 0);
    assert_int_equal(simulation->events[MMT_EVENT_END], 1);
    const struct simulated_asset *video = &simulation->assets[0];
    mmt_time first = video->presented + time_of_ticks(video->source.start, video->source.timescale);
    assert_in_range(first, start, start + MMT_SECOND);
    simulation_free(simulation);
}

static void sequence_numbers_wrap_at_any_packet(void **state)
{
    (void)state;
    static const uint32_t wraps[] = {0, 1u << 31, 1u << 16};
    for (size_t i = 0; i < COUNT_OF(wraps); i++) {
        for (uint32_t before = 0; before < 70; before++) {
            struct simulation simulation;
            simulation_init(&simulation, 3);
            store32(simulation.sender_settings.random, wraps[i] - before);
            simulation.down.seed = before;
            run_unbroken(&simulation);
        }
    }
}

static void the_clock_wraps_every_18_hours_and_in_2036(void **state)
{
    (void)state;
    static const mmt_time wraps[] = {NTP_ERA_END, NTP_ERA_END - 65536 * MMT_SECOND,
                                     (INT64_C(1) << 31) * MMT_SECOND};
    for (size_t i = 0; i < COUNT_OF(wraps); i++) {
        for (mmt_time before = 0; before < 4 * MMT_SECOND; before += 100 * MMT_MILLISECOND) {
            struct simulation simulation;
            simulation_init(&simulation, 3);
            simulation.now = wraps[i] - before;
            run_unbroken(&simulation);
        }
    }
}

static void decode_times_pass_32_bits(void **state)
{
    (void)state;
    struct simulation simulation;
    simulation_init(&simulation, 4);
    int64_t seconds = (INT64_C(1) << 32) / 90000 - 1;
    simulation.assets[0].source.start = seconds * 90000;
    simulation.assets[1].source.start = seconds * 48000;
    run_unbroken(&simulation);
}

/* The simulation's `opaque` says that a new run has begun whose MP table has not come yet. */
static void expect_table_before_samples(struct simulation *simulation, const mmt_event *event)
{
    bool *lacks_table = simulation->opaque;
    if (event->type == MMT_EVENT_RESTART || event->type == MMT_EVENT_SIGNALLING)
        *lacks_table = event->type == MMT_EVENT_RESTART;
    assert_false(event->type == MMT_EVENT_SAMPLE && *lacks_table);
}

/* The first run lasts so long, and the second starts at this distance from its first number. */
static void check_restart(mmt_time first_run, uint32_t distance, mmt_time pause)
{
    struct simulation simulation;
    simulation_init(&simulation, 4);
    simulation.on_event = expect_table_before_samples;
    simulation.opaque = &(bool){false};
    simulation_run_for(&simulation, first_run);
    simulation_kill_sender(&simulation);
    simulation.now += pause;
    store32(simulation.sender_settings.random, distance);
    simulation_run(&simulation);
    assert_int_equal(simulation.events[MMT_EVENT_RESTART], 1);
    assert_all_delivered(&simulation);
    assert_in_step(&simulation);
    simulation_free(&simulation);
}

static void a_sender_restarts_at_any_moment(void **state)
{
    (void)state;
    for (mmt_time at = 500 * MMT_MILLISECOND; at < 5 * MMT_SECOND; at += 37 * MMT_MILLISECOND) {
        check_restart(at, 0x9E3779B9, 0);
        check_restart(at, 0, 0);
        check_restart(at, 0, 10 * MMT_SECOND);
    }
}

static bool pass_only_media_at_first(void *opaque, struct link_datagram *datagram)
{
    (void)opaque;
    return datagram->number > 3 || load16(datagram->data + 2) != 0;
}

static void a_run_that_is_cut_short_still_has_its_table_first(void **state)
{
    (void)state;
    struct simulation simulation;
    simulation_init(&simulation, 4);
    simulation.on_event = expect_table_before_samples;
    simulation.opaque = &(bool){false};
    simulation.down.filter = pass_only_media_at_first;
    simulation_run_for(&simulation, 2500 * MMT_MILLISECOND);
    simulation_kill_sender(&simulation);
    store32(simulation.sender_settings.random, 0x9E3779B9);
    simulation_run_for(&simulation, 450 * MMT_MILLISECOND);
    assert_int_equal(simulation.events[MMT_EVENT_RESTART], 0);
    mmt_receiver_finish(simulation.receiver);
    assert_int_equal(simulation.events[MMT_EVENT_RESTART], 1);
    assert_in_range(simulation.assets[0].delivered, 4, 5);
    simulation_free(&simulation);
}

/* It looks like a long gap, and only what the packets carry shows that time went back. */
static void a_sender_restarts_with_numbers_just_ahead(void **state)
{
    (void)state;
    struct simulation simulation;
    simulation_init(&simulation, 4);
    simulation_run_for(&simulation, 2500 * MMT_MILLISECOND);
    simulation_kill_sender(&simulation);
    store32(simulation.sender_settings.random, 5000);
    simulation_run(&simulation);
    for (size_t i = 0; i < simulation.asset_count; i++)
        assert_int_equal(simulation.assets[i].delivered, simulation.assets[i].source.count);
    assert_in_step(&simulation);
    simulation_free(&simulation);
}

static bool pass_outside_the_outage(void *opaque, struct link_datagram *datagram)
{
    const mmt_time *outage = opaque;
    return datagram->arrival < outage[0] || datagram->arrival >= outage[1];
}

static void after_a_long_outage_samples_are_at_their_times(void **state)
{
    (void)state;
    struct simulation simulation;
    simulation_init(&simulation, 200);
    mmt_time outage[] = {simulation.now + 2500 * MMT_MILLISECOND,
                         simulation.now + 190 * MMT_SECOND};
    simulation.down = (struct link){.filter = pass_outside_the_outage, .opaque = outage};
    simulation_run(&simulation);
    for (size_t i = 0; i < simulation.asset_count; i++) {
        const struct simulated_asset *asset = &simulation.assets[i];
        assert_int_equal(asset->last + 1, asset->source.count);
        assert_int_equal(asset->delivered + asset->reported_lost, asset->source.count);
    }
    simulation_free(&simulation);
}

static bool misnumber_one_packet(void *opaque, struct link_datagram *datagram)
{
    const uint32_t *step = opaque;
    uint8_t *number = datagram->data + 8;
    if (load16(datagram->data + 2) == SIMULATION_PACKET_ID && load32(number) == 25)
        store32(number, 25 + *step);
    return true;
}

static void one_wild_sequence_number_costs_only_its_packet(void **state)
{
    (void)state;
    static const uint32_t steps[] = {1000, 500000, 1u << 30, -20, -500000};
    for (size_t i = 0; i < COUNT_OF(steps); i++) {
        struct simulation simulation;
        uint32_t step = steps[i];
        simulation_init(&simulation, 4);
        simulation.down = (struct link){.filter = misnumber_one_packet, .opaque = &step};
        simulation_run(&simulation);
        assert_int_equal(simulation.assets[0].delivered, 39);
        assert_int_equal(receiver_count(simulation.receiver, "packets_lost"), 1);
        simulation_free(&simulation);
    }
}

struct misnumbering {
    uint32_t number;
    uint32_t step;
};

static bool misnumber_a_little(void *opaque, struct link_datagram *datagram)
{
    const struct misnumbering *fault = opaque;
    uint8_t *number = datagram->data + 8;
    if (load16(datagram->data + 2) == SIMULATION_PACKET_ID && load32(number) == fault->number)
        store32(number, fault->number + fault->step);
    return true;
}

/* With the short latency it is believed before the next packet can contradict it. */
static void a_number_a_little_ahead_is_no_restart(void **state)
{
    (void)state;
    for (uint32_t round = 0; round < 2 * 20 * 22; round++) {
        struct simulation simulation;
        struct misnumbering fault = {20 + round / 2 % 20, 1 + round / 40 * 3};
        simulation_init(&simulation, 6);
        simulation.receiver_settings.latency = (round % 2 ? 200 : 20) * MMT_MILLISECOND;
        simulation.down = (struct link){.filter = misnumber_a_little, .opaque = &fault};
        simulation_run(&simulation);
        const struct simulated_asset *video = &simulation.assets[0];
        assert_int_equal(simulation.events[MMT_EVENT_RESTART], 0);
        /* At worst it was a `moof`, and took the place of another packet too. */
        assert_in_range(video->delivered, 60 - 2 * 10, 60);
        assert_int_equal(video->last, 59);
        simulation_free(&simulation);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sequence_numbers_wrap_at_any_packet),
        cmocka_unit_test(the_clock_wraps_every_18_hours_and_in_2036),
        cmocka_unit_test(decode_times_pass_32_bits),
        cmocka_unit_test(a_sender_restarts_at_any_moment),
        cmocka_unit_test(a_run_that_is_cut_short_still_has_its_table_first),
        cmocka_unit_test(a_sender_restarts_with_numbers_just_ahead),
        cmocka_unit_test(one_wild_sequence_number_costs_only_its_packet),
        cmocka_unit_test(a_number_a_little_ahead_is_no_restart),
        cmocka_unit_test(after_a_long_outage_samples_are_at_their_times),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
