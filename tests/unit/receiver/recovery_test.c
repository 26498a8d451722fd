/* FEC from sender to receiver, on simulated time. */
#include "common/mmtp/packet.h"
#include "common/net/address.h"
#include "tests/unit/support/simulation.h"
#include "tests/unit/support/unit.h"

static void init_at(struct simulation *simulation, uint32_t seconds, uint32_t bit_rate)
{
    simulation_init(simulation, seconds);
    struct synthetic *video = &simulation->assets[0].source;
    video->duration = video->timescale / 25;
    video->sync_interval = 25;
    video->count = 25 * seconds;
    video->size = bit_rate / 8 / 25;
    video->sync_size = 0;
    simulation->sender_settings.fec = 0.2;
}

static void finish(struct simulation *simulation)
{
    simulation_run(simulation);
    assert_all_delivered(simulation);
    assert_int_equal(simulation->events[MMT_EVENT_END], 1);
    assert_int_equal(receiver_count(simulation->receiver, "packets_lost"), 0);
}

static void random_loss_leaves_every_sample_exact(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 8; seed++) {
        struct simulation simulation;
        init_at(&simulation, seed ? 1 : 4, seed == 1 ? 60000000 : 20000000);
        simulation.down = (struct link){.loss = 0.05, .seed = seed};
        finish(&simulation);
        assert_true(receiver_count(simulation.receiver, "packets_recovered") > 50);
        assert_int_equal(receiver_count(simulation.receiver, "packets_reordered"), 0);
        assert_int_equal(simulation.events[MMT_EVENT_WARNING], 0);
        uint64_t added = sender_count(simulation.sender, "fec_bytes");
        uint64_t rest = sender_count(simulation.sender, "bytes") - added;
        assert_in_range(added * 100 / rest, 20, 24);
        simulation_free(&simulation);
    }
}

struct victims {
    uint64_t first, count;
};

static bool spare_others(void *opaque, struct link_datagram *datagram)
{
    const struct victims *victims = opaque;
    return datagram->number - victims->first >= victims->count;
}

/* Among them are the first tables, the last media and the notice of the end. */
static void any_three_packets_in_a_row_may_be_lost(void **state)
{
    (void)state;
    for (struct victims victims = {0, 3}, all = {0, 1}; victims.first < all.count;
         victims.first++) {
        struct simulation simulation;
        init_at(&simulation, 1, 200000);
        simulation.down = (struct link){.filter = spare_others, .opaque = &victims};
        finish(&simulation);
        all.count = simulation.down.offered;
        simulation_free(&simulation);
    }
}

static bool drop_repair(void *opaque, struct link_datagram *datagram)
{
    (void)opaque;
    return datagram->data[1] != MMTP_REPAIR;
}

static void a_receiver_that_ignores_repair_still_plays(void **state)
{
    (void)state;
    struct simulation simulation;
    init_at(&simulation, 2, 1000000);
    simulation.down.filter = drop_repair;
    finish(&simulation);
    assert_int_equal(receiver_count(simulation.receiver, "fec_packets"), 0);
    simulation_free(&simulation);
}

static void blocks_longer_than_the_latency_get_one_warning(void **state)
{
    (void)state;
    struct simulation simulation;
    init_at(&simulation, 3, 500000);
    simulation.sender_settings.fec_window = 300 * MMT_MILLISECOND;
    finish(&simulation);
    assert_int_equal(simulation.events[MMT_EVENT_WARNING], 1);
    simulation_free(&simulation);
}

static void retransmission_waits_for_fec_if_the_latency_allows(void **state)
{
    (void)state;
    for (int patient = 0; patient < 2; patient++) {
        struct simulation simulation;
        init_at(&simulation, 3, 10000000);
        mmt_address_parse(&simulation.sender_settings.feedback, "192.0.2.1:5001", NULL);
        simulation.receiver_settings.latency = (patient ? 400 : 90) * MMT_MILLISECOND;
        simulation.down.delay = simulation.up.delay = 10 * MMT_MILLISECOND;
        simulation_run_for(&simulation, MMT_SECOND);
        uint64_t before = sender_count(simulation.sender, "repairs_unicast");
        simulation.down.loss = 0.03;
        simulation_run_for(&simulation, 3 * MMT_SECOND / 2);
        uint64_t resent = sender_count(simulation.sender, "repairs_unicast") - before;
        assert_true(patient ? resent == 0 : resent > 20);
        simulation.down.loss = 0;
        finish(&simulation);
        simulation_free(&simulation);
    }
}

static void retransmission_mends_what_fec_leaves(void **state)
{
    (void)state;
    struct simulation simulation;
    struct victims victims = {1500, 100};
    init_at(&simulation, 3, 10000000);
    mmt_address_parse(&simulation.sender_settings.feedback, "192.0.2.1:5001", NULL);
    simulation.down = (struct link){.filter = spare_others, .opaque = &victims};
    simulation.down.delay = simulation.up.delay = 10 * MMT_MILLISECOND;
    finish(&simulation);
    assert_true(receiver_count(simulation.receiver, "packets_repaired") > 30);
    simulation_free(&simulation);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_loss_leaves_every_sample_exact),
        cmocka_unit_test(any_three_packets_in_a_row_may_be_lost),
        cmocka_unit_test(a_receiver_that_ignores_repair_still_plays),
        cmocka_unit_test(blocks_longer_than_the_latency_get_one_warning),
        cmocka_unit_test(retransmission_waits_for_fec_if_the_latency_allows),
        cmocka_unit_test(retransmission_mends_what_fec_leaves),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
