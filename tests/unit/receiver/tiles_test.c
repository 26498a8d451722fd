/* Tiles on demand, catch-up and repair all at once, on a poor network and through a restart. */
#include "common/time/time.h"
#include "tests/unit/support/simulation.h"
#include "tests/unit/support/unit.h"

struct viewing {
    uint32_t last[SIMULATION_MAX_ASSETS]; /* the index of the last sample, plus 1 */
    mmt_time longest_wait;
};

/* Each sample of a tile can be decoded: it is a key frame, or follows the one before. */
static void watch(struct simulation *simulation, const mmt_event *event)
{
    struct viewing *viewing = simulation->opaque;
    if (event->type == MMT_EVENT_CAUGHT_UP)
        viewing->longest_wait = max64(viewing->longest_wait, event->wait);
    if (event->type != MMT_EVENT_SAMPLE || !event->asset->selectable)
        return;
    size_t tile = event->asset->packet_id - SIMULATION_PACKET_ID;
    uint32_t index = simulation->assets[tile].last;
    assert_true(!(event->sample->flags & MMT_SAMPLE_NON_SYNC) || index == viewing->last[tile]);
    viewing->last[tile] = index + 1;
}

static void prepare(struct simulation *simulation, struct viewing *viewing, uint64_t seed)
{
    simulation_init(simulation, 0);
    simulation->assets[0].source.size = 3000;
    simulation_add_feedback(simulation);
    simulation_add_tiles(simulation);
    simulation->receiver_settings.latency = 500 * MMT_MILLISECOND;
    simulation->down.seed = seed;
    simulation->up.seed = ~seed;
    simulation->on_event = watch;
    simulation->opaque = viewing;
    store64(simulation->sender_settings.random, random_next(&seed));
    simulation_start(simulation);
}

static void spoil(struct link *link)
{
    link->loss = 0.1;
    link->duplication = 0.02;
    link->jitter = 15 * MMT_MILLISECOND;
}

static void look_at(struct simulation *simulation, uint32_t tile)
{
    mmt_pose pose = {.azimuth = 135 - 90.0 * tile, .horizontal_fov = 40, .vertical_fov = 40};
    assert_int_equal(mmt_receiver_set_pose(simulation->receiver, &pose, NULL), MMT_OK);
}

/* It has come as far as the base, but for what may be waiting for repair. */
static void assert_shown(const struct simulation *simulation, uint32_t tile)
{
    const struct simulated_asset *asset = &simulation->assets[SIMULATION_FIRST_TILE + tile];
    assert_in_range(asset->last + 5, simulation->assets[0].last, simulation->assets[0].last + 10);
    assert_int_equal(asset->shift, simulation->assets[0].shift);
}

static void a_turning_viewer_loses_nothing_on_a_poor_network(void **state)
{
    (void)state;
    for (uint64_t round = 0; round < 40; round++) {
        struct simulation simulation;
        struct viewing viewing = {0};
        uint64_t seed = round;
        prepare(&simulation, &viewing, seed);
        look_at(&simulation, 0);
        simulation_run_for(&simulation, MMT_SECOND);
        spoil(&simulation.down);
        spoil(&simulation.up);
        for (int turn = 0; turn < 20; turn++) {
            uint32_t tile = random_below(&seed, SIMULATION_TILES);
            mmt_time stay = random_below(&seed, 1500) * MMT_MILLISECOND;
            look_at(&simulation, tile);
            simulation_run_for(&simulation, stay);
            if (stay > MMT_SECOND)
                assert_shown(&simulation, tile);
        }
        assert_int_equal(simulation.events[MMT_EVENT_LOSS], 0);
        assert_int_equal(simulation.events[MMT_EVENT_RESTART], 0);
        assert_int_equal(simulation.assets[0].delivered, simulation.assets[0].last + 1);
        assert_in_range(viewing.longest_wait, 1, MMT_SECOND);
        assert_true(sender_count(simulation.sender, "bytes_muted") > 0);
        assert_true(sender_count(simulation.sender, "catch_up_packets") > 0);
        assert_true(receiver_count(simulation.receiver, "packets_repaired") > 0);
        simulation_free(&simulation);
    }
}

static void tiles_and_repair_come_back_after_a_restart(void **state)
{
    (void)state;
    static const mmt_time pauses[] = {0, MMT_SECOND, 10 * MMT_SECOND};
    for (uint64_t round = 0; round < 30; round++) {
        struct simulation simulation;
        struct viewing viewing = {0};
        prepare(&simulation, &viewing, round);
        look_at(&simulation, 1);
        simulation_run_for(&simulation, MMT_SECOND);
        look_at(&simulation, 0);
        simulation_run_for(&simulation, 3 * MMT_SECOND + (mmt_time)round * 37 * MMT_MILLISECOND);

        simulation.down.loss = 1;
        simulation_run_for(&simulation, pauses[round % COUNT_OF(pauses)]);
        simulation_kill_sender(&simulation);
        simulation.down.loss = 0;
        simulation.sender_settings.random[0] ^= 0x55;
        simulation_run_for(&simulation, 2500 * MMT_MILLISECOND);
        assert_int_equal(simulation.events[MMT_EVENT_RESTART], 1);
        assert_in_range(simulation.assets[0].last, 20, 25);
        assert_shown(&simulation, 0);

        uint32_t losses = simulation.events[MMT_EVENT_LOSS];
        simulation.assets[SIMULATION_FIRST_TILE + 1].delivered = 0; /* of the first run */
        spoil(&simulation.down);
        look_at(&simulation, 1);
        simulation_run_for(&simulation, 3 * MMT_SECOND);
        assert_shown(&simulation, 1);
        assert_int_equal(simulation.events[MMT_EVENT_LOSS], losses);
        assert_int_equal(simulation.events[MMT_EVENT_RESTART], 1);
        simulation_free(&simulation);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_turning_viewer_loses_nothing_on_a_poor_network),
        cmocka_unit_test(tiles_and_repair_come_back_after_a_restart),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
