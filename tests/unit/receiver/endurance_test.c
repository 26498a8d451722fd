/* Two days on air, loss beyond repair, and forgers on the group. On simulated time. */
#include <stdlib.h>

#include "common/time/time.h"
#include "sender/core.h"
#include "tests/unit/support/heap.h"
#include "tests/unit/support/simulation.h"
#include "tests/unit/support/unit.h"

#define HOUR (3600 * MMT_SECOND)

enum {
    VIDEO,
    AUDIO,
    DOOMED,
};

static bool lose_the_doomed(void *opaque, struct link_datagram *datagram)
{
    (void)opaque;
    return load16(datagram->data + 2) != SIMULATION_PACKET_ID + DOOMED;
}

static mmt_time time_reached(const struct simulated_asset *asset)
{
    return time_of_ticks(asset->next_time, asset->source.timescale);
}

/* Frames last about a second and MPUs ten, to keep it quick. Neither divides the other's. */
static void slow_down(struct synthetic *source, uint32_t duration)
{
    source->duration = duration;
    source->sync_interval = 10;
    source->size = 16;
    source->sync_size = 0;
}

/*
 * The sequence numbers, packet_counter, the MPU numbers, the header's clock and the NTP era all
 * wrap, and the decode times pass 32 bits.
 */
static void two_days_take_no_more_memory_and_stay_in_step(void **state)
{
    (void)state;
    struct simulation simulation;
    struct simulated_asset *assets = simulation.assets;
    simulation_init(&simulation, 0);
    simulation.now = NTP_ERA_END - 30 * HOUR;
    slow_down(&assets[VIDEO].source, 90090);
    slow_down(&assets[AUDIO].source, 47 * 1024);
    assets[DOOMED].source = assets[AUDIO].source;
    simulation.asset_count = 3;
    store32(simulation.sender_settings.random, UINT32_MAX - 50000);
    simulation_start(&simulation);
    mmt_sender *sender = simulation.sender;
    sender->flows[0].packet_counter = UINT32_MAX - 200000;
    for (size_t i = 0; i < simulation.asset_count; i++)
        sender->schedule.assets[i]->cutter.mpu = UINT32_MAX - 5000;

    simulation_run_for(&simulation, HOUR);
    simulation.down.filter = lose_the_doomed;
    simulation_run_for(&simulation, HOUR);
    size_t warm = heap_in_use();
    for (int hour = 2; hour < 48; hour++) {
        simulation_run_for(&simulation, HOUR);
        assert_in_range(heap_in_use(), 1, warm + (16 << 10));
        assert_true(llabs(time_reached(&assets[VIDEO]) - time_reached(&assets[AUDIO])) <
                    1002 * MMT_MILLISECOND);
    }
    for (size_t i = VIDEO; i <= AUDIO; i++) {
        assert_in_range(time_reached(&assets[i]), 48 * HOUR - 2 * MMT_SECOND, 48 * HOUR);
        assert_int_equal(assets[i].delivered, assets[i].last + 1);
        assert_int_equal(assets[i].shift, 0);
        assert_true(sender->schedule.assets[i]->cutter.mpu < 100000);
        assert_true(sender->schedule.assets[i]->subflow.sequence_number < 1000000);
    }
    assert_true(llabs(assets[VIDEO].presented - assets[AUDIO].presented) < MMT_MILLISECOND);
    assert_in_range(time_reached(&assets[DOOMED]), HOUR - 2 * MMT_SECOND, HOUR);
    assert_true(sender->flows[0].packet_counter < 10000000);
    assert_int_equal(simulation.events[MMT_EVENT_RESTART] + simulation.events[MMT_EVENT_LOSS], 0);
    simulation_free(&simulation);
}

/* FEC and retransmission both help, and neither is enough. */
static void beyond_repair_each_sample_is_exact_or_counted(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 20; seed++) {
        struct simulation simulation;
        simulation_init(&simulation, 10);
        simulation_add_feedback(&simulation);
        simulation.assets[VIDEO].source.size = 5000;
        simulation.sender_settings.fec = seed % 2 ? 0.1 : 0;
        simulation.down.delay = simulation.up.delay = 40 * MMT_MILLISECOND;
        simulation.down.seed = simulation.up.seed = seed;
        simulation_run_for(&simulation, MMT_SECOND);
        simulation.down.loss = simulation.up.loss = 0.45;
        simulation_run_for(&simulation, 7 * MMT_SECOND);
        simulation.down.loss = simulation.up.loss = 0;
        simulation_run(&simulation);
        for (size_t i = VIDEO; i <= AUDIO; i++) {
            const struct simulated_asset *asset = &simulation.assets[i];
            assert_int_equal(asset->delivered + asset->reported_lost, asset->source.count);
        }
        assert_true(simulation.assets[VIDEO].reported_lost > 0);
        assert_true(receiver_count(simulation.receiver, "packets_repaired") > 0);
        simulation_free(&simulation);
    }
}

struct forger {
    struct simulation *simulation;
    uint64_t seed;
    bool takes_the_address;
};

/* Just before each packet, reply or not, it sends altered copies: some a little, some to noise. */
static bool forge(void *opaque, struct link_datagram *datagram)
{
    struct forger *forger = opaque;
    uint64_t *seed = &forger->seed;
    for (int copy = 0; copy < 20; copy++) {
        struct link_datagram forged = *datagram;
        size_t first = random_below(seed, (uint32_t)min64((int64_t)forged.size, 60));
        for (size_t i = first; i < (copy % 2 ? first + 1 : forged.size); i++)
            forged.data[i] ^= 1 + random_below(seed, 255);
        if (!forger->takes_the_address)
            forged.source.ip[3] = 100 + random_below(seed, 3);
        mmt_receiver_input(forger->simulation->receiver,
                           &(mmt_datagrams){forged.source, forged.destination, forged.data,
                                            forged.size, forged.size},
                           datagram->arrival);
    }
    return true;
}

/* Without a key, only the sender's address tells them apart. */
static void forgeries_cost_no_sample(void **state)
{
    (void)state;
    static const mmt_key key = {.id = 1, .secret = "a secret for this test"};
    for (uint64_t seed = 0; seed < 12; seed++) {
        struct simulation simulation;
        struct forger forger = {&simulation, seed, .takes_the_address = seed % 2};
        simulation_init(&simulation, 6);
        simulation_add_feedback(&simulation);
        mmt_sender_settings *sender = &simulation.sender_settings;
        mmt_receiver_settings *receiver = &simulation.receiver_settings;
        sender->fec = seed / 2 % 2 ? 0.2 : 0;
        sender->keys = receiver->keys = &key;
        sender->key_count = receiver->key_count = forger.takes_the_address;
        sender->random[0] = receiver->random[1] = 1;
        receiver->latency = 500 * MMT_MILLISECOND;
        simulation_run_for(&simulation, 1200 * MMT_MILLISECOND);
        size_t before = heap_in_use();
        simulation.down.filter = forge;
        simulation.down.opaque = &forger;
        simulation.down.loss = 0.03;
        simulation_run(&simulation);
        assert_all_delivered(&simulation);
        assert_int_equal(simulation.events[MMT_EVENT_RESTART], 0);
        assert_in_range(heap_in_use(), 1, before + (4 << 20));
        simulation_free(&simulation);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_days_take_no_more_memory_and_stay_in_step),
        cmocka_unit_test(beyond_repair_each_sample_is_exact_or_counted),
        cmocka_unit_test(forgeries_cost_no_sample),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
