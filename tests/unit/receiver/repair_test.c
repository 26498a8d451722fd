/* Retransmission and fast channel change, on simulated time. */
#include "common/mmtp/payload.h"
#include "common/time/time.h"
#include "tests/unit/support/simulation.h"
#include "tests/unit/support/unit.h"

static void init_with_feedback(struct simulation *simulation, uint32_t seconds)
{
    simulation_init(simulation, seconds);
    simulation_add_feedback(simulation);
}

/* 25 pictures a second at this rate. */
static void set_video(struct simulation *simulation, uint32_t seconds, uint32_t megabits,
                      uint32_t sync_interval)
{
    struct synthetic *video = &simulation->assets[0].source;
    video->duration = video->timescale / 25;
    video->sync_interval = sync_interval;
    video->count = 25 * seconds;
    video->size = megabits * 5000;
    video->sync_size = 4 * video->size;
}

/* Loses a fifth of the packets, in runs of 50. */
struct bursts {
    uint64_t seed;
    uint32_t left;
    uint64_t lost;
};

static bool lose_in_bursts(void *opaque, struct link_datagram *datagram)
{
    (void)datagram;
    struct bursts *bursts = opaque;
    if (bursts->left) {
        bursts->left--;
        bursts->lost++;
        return false;
    }
    bursts->left = random_below(&bursts->seed, 200) == 0 ? 50 : 0;
    return true;
}

static void a_fifth_lost_both_ways_in_bursts_is_all_repaired(void **state)
{
    (void)state;
    /* With 65, the last packet is lost and then 60 notices of the end in a row. */
    static const uint64_t seeds[] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 65};
    for (size_t i = 0; i < COUNT_OF(seeds); i++) {
        uint64_t seed = seeds[i];
        struct simulation simulation;
        init_with_feedback(&simulation, 5);
        set_video(&simulation, 5, seed % 2 ? 20 : 4, 25);
        simulation.receiver_settings.latency = 500 * MMT_MILLISECOND;
        struct bursts down = {.seed = seed};
        struct bursts up = {.seed = ~seed};
        simulation.down.filter = simulation.up.filter = lose_in_bursts;
        simulation.down.opaque = &down;
        simulation.up.opaque = &up;
        simulation_run(&simulation);
        assert_all_delivered(&simulation);
        assert_in_range(down.lost * 100 / simulation.down.offered, 10, 30);
        assert_int_equal(simulation.events[MMT_EVENT_END], 1);
        simulation_free(&simulation);
    }
}

static void random_loss_costs_little_more_than_itself(void **state)
{
    (void)state;
    struct simulation simulation;
    init_with_feedback(&simulation, 5);
    set_video(&simulation, 5, 10, 25);
    simulation.receiver_settings.latency = 500 * MMT_MILLISECOND;
    simulation.down.loss = simulation.up.loss = 0.2;
    simulation_run(&simulation);
    assert_all_delivered(&simulation);
    uint64_t missed = receiver_count(simulation.receiver, "packets_missed");
    assert_true(missed > 800);
    assert_in_range(sender_count(simulation.sender, "repairs_unicast"), missed / 2, missed * 3 / 2);
    simulation_free(&simulation);
}

static void a_round_trip_that_grows_is_learnt(void **state)
{
    (void)state;
    struct simulation simulation;
    init_with_feedback(&simulation, 0);
    set_video(&simulation, 0, 2, 25);
    simulation.receiver_settings.latency = MMT_SECOND;
    simulation.down.loss = 0.03;
    simulation.asset_count = 1; /* the audio's pauses would be asked about */
    simulation_run_for(&simulation, 2 * MMT_SECOND);
    simulation.up.delay = 150 * MMT_MILLISECOND;
    simulation_run_for(&simulation, 4 * MMT_SECOND);
    uint64_t missed = receiver_count(simulation.receiver, "packets_missed");
    uint64_t sent = sender_count(simulation.sender, "repairs_unicast");
    simulation_run_for(&simulation, 10 * MMT_SECOND);
    missed = receiver_count(simulation.receiver, "packets_missed") - missed;
    assert_in_range(sender_count(simulation.sender, "repairs_unicast") - sent, 30, missed * 5 / 4);
    assert_int_equal(simulation.events[MMT_EVENT_LOSS], 0);
    simulation_free(&simulation);
}

static void a_clean_network_gets_no_unicast_media(void **state)
{
    (void)state;
    struct simulation simulation;
    init_with_feedback(&simulation, 5);
    simulation_run(&simulation);
    assert_all_delivered(&simulation);
    assert_int_equal(sender_count(simulation.sender, "repairs_unicast"), 0);
    assert_int_equal(sender_count(simulation.sender, "catch_up_packets"), 0);
    simulation_free(&simulation);
}

static bool lose_multicast_after(void *opaque, struct link_datagram *datagram)
{
    return datagram->destination.port != 5000 || datagram->number < *(uint64_t *)opaque;
}

static void loss_at_the_tail_is_noticed_without_the_end_notice(void **state)
{
    (void)state;
    struct simulation simulation;
    init_with_feedback(&simulation, 3);
    uint64_t first_lost = UINT64_MAX;
    simulation.down.filter = lose_multicast_after;
    simulation.down.opaque = &first_lost;
    simulation_run_for(&simulation, 2700 * MMT_MILLISECOND);
    assert_true(simulation.assets[0].delivered < simulation.assets[0].source.count);
    first_lost = 0;
    simulation_run(&simulation);
    assert_all_delivered(&simulation);
    simulation_free(&simulation);
}

static void a_dead_return_path_is_not_flooded(void **state)
{
    (void)state;
    struct simulation simulation;
    init_with_feedback(&simulation, 0);
    set_video(&simulation, 0, 2, 25);
    simulation.down.loss = 0.05;
    simulation_run_for(&simulation, 2 * MMT_SECOND);
    simulation.up.loss = 1;
    simulation_run_for(&simulation, 5 * MMT_SECOND);
    uint64_t offered = simulation.up.offered;
    uint32_t delivered = simulation.assets[0].delivered;
    simulation_run_for(&simulation, 5 * MMT_SECOND);
    assert_in_range(simulation.up.offered - offered, 9, 11);
    assert_true(simulation.assets[0].delivered > delivered + 40);

    simulation.up.loss = 0;
    simulation_run_for(&simulation, 2 * MMT_SECOND);
    uint64_t repaired = receiver_count(simulation.receiver, "packets_repaired");
    simulation_run_for(&simulation, 2 * MMT_SECOND);
    assert_true(receiver_count(simulation.receiver, "packets_repaired") > repaired);
    simulation_free(&simulation);
}

enum return_path {
    KNOWN,
    ANNOUNCED,
    NONE,
};

/* From a join at this point of a two-second MPU to the first picture. */
static mmt_time time_to_picture(enum return_path path, mmt_time phase)
{
    struct simulation simulation;
    init_with_feedback(&simulation, 0);
    set_video(&simulation, 0, 4, 50);
    simulation.down.delay = simulation.up.delay = 2 * MMT_MILLISECOND;
    simulation.receiver_settings.feedback_form = MMT_FEEDBACK_NONE;
    simulation.down.loss = 1;
    simulation_run_for(&simulation, 2 * MMT_SECOND + phase);

    mmt_receiver_free(simulation.receiver);
    simulation.receiver = NULL;
    simulation.down.loss = 0;
    simulation.receiver_settings.feedback_form =
        path == NONE ? MMT_FEEDBACK_NONE : MMT_FEEDBACK_AUTOMATIC;
    if (path == KNOWN)
        simulation.receiver_settings.feedback = simulation.sender_settings.feedback;
    mmt_time wait = 0;
    for (; !simulation.assets[0].delivered; wait += 5 * MMT_MILLISECOND)
        simulation_run_for(&simulation, 5 * MMT_MILLISECOND);
    simulation_run_for(&simulation, 3 * MMT_SECOND);

    const struct simulated_asset *video = &simulation.assets[0];
    assert_int_equal(video->first % 50, 0);
    assert_int_equal(video->delivered, video->last - video->first + 1);
    assert_int_equal(simulation.events[MMT_EVENT_LOSS], 0);
    simulation_free(&simulation);
    return wait;
}

static void a_channel_change_does_not_wait_for_a_key_frame(void **state)
{
    (void)state;
    unsigned slow = 0;
    for (mmt_time phase = 0; phase < 2 * MMT_SECOND; phase += 50 * MMT_MILLISECOND) {
        slow += time_to_picture(KNOWN, phase) > 100 * MMT_MILLISECOND;
        if (phase % (200 * MMT_MILLISECOND))
            continue;
        assert_in_range(time_to_picture(ANNOUNCED, phase), 0, 500 * MMT_MILLISECOND);
        assert_in_range(time_to_picture(NONE, phase), 0, 3 * MMT_SECOND);
    }
    assert_in_range(slow, 0, 2); /* of 40: the 95th percentile */
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_fifth_lost_both_ways_in_bursts_is_all_repaired),
        cmocka_unit_test(random_loss_costs_little_more_than_itself),
        cmocka_unit_test(a_round_trip_that_grows_is_learnt),
        cmocka_unit_test(a_clean_network_gets_no_unicast_media),
        cmocka_unit_test(loss_at_the_tail_is_noticed_without_the_end_notice),
        cmocka_unit_test(a_dead_return_path_is_not_flooded),
        cmocka_unit_test(a_channel_change_does_not_wait_for_a_key_frame),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
