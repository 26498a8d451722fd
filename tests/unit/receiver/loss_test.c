/* Joining, leaving and losing packets: what is delivered is exactly what could be. */
#include "common/mmtp/payload.h"
#include "tests/unit/support/simulation.h"
#include "tests/unit/support/unit.h"

enum {
    SECONDS = 4,
    ASSETS = 2,
};

/* Works out from the packets that were dropped which samples cannot be delivered. */
struct trial {
    struct simulation simulation;
    uint64_t drop_from, drop_until; /* packet numbers */
    double loss;
    uint64_t seed;
    uint64_t spoilt[ASSETS];       /* a bit for each sample */
    unsigned moovs_spoilt[ASSETS]; /* a bit for each MPU */
};

static const uint32_t samples_an_mpu[ASSETS] = {10, 8};

static uint64_t samples_of_mpu(size_t asset, uint32_t mpu)
{
    return ((UINT64_C(1) << samples_an_mpu[asset]) - 1) << mpu * samples_an_mpu[asset];
}

static uint64_t all_samples(size_t asset)
{
    return (UINT64_C(1) << SECONDS * samples_an_mpu[asset]) - 1;
}

static bool filter(void *opaque, struct link_datagram *datagram)
{
    struct trial *trial = opaque;
    if ((datagram->number < trial->drop_from || datagram->number >= trial->drop_until) &&
        random_below(&trial->seed, 1000) >= trial->loss * 1000)
        return true;
    struct mmtp_packet packet;
    struct payload_reader reader;
    struct data_unit unit;
    assert_int_equal(mmtp_read(&packet, (struct bytes){datagram->data, datagram->size}),
                     MMTP_VALID);
    if (packet.type != MMTP_MPU)
        return false;
    assert_true(mpu_payload_open(&reader, &unit, packet.payload));
    assert_true(mpu_payload_next(&reader, &unit));
    size_t asset = packet.packet_id != SIMULATION_PACKET_ID;
    uint32_t mpu = unit.mpu_sequence_number;
    if (unit.fragment_type == FT_MPU_METADATA)
        trial->moovs_spoilt[asset] |= 1u << mpu;
    else if (unit.fragment_type == FT_FRAGMENT_METADATA)
        trial->spoilt[asset] |= samples_of_mpu(asset, mpu);
    else
        trial->spoilt[asset] |= UINT64_C(1)
                                << (mpu * samples_an_mpu[asset] + unit.sample_number - 1);
    return false;
}

static void prepare(struct trial *trial, uint32_t mtu, uint64_t drop_from, uint64_t drop_until)
{
    *trial = (struct trial){.drop_from = drop_from, .drop_until = drop_until};
    simulation_init(&trial->simulation, SECONDS);
    trial->simulation.sender_settings.mtu = mtu;
    trial->simulation.down.filter = filter;
    trial->simulation.down.opaque = trial;
}

/* Any one `moov` serves for all. */
static uint64_t deliverable(const struct trial *trial, size_t asset)
{
    bool has_moov = trial->moovs_spoilt[asset] != (1u << SECONDS) - 1;
    return has_moov ? all_samples(asset) & ~trial->spoilt[asset] : 0;
}

static uint32_t count_bits(uint64_t bits)
{
    return (uint32_t)__builtin_popcountll(bits);
}

/* Runs with each packet in turn as the first to be dropped, or the first not to be. */
static void for_every_packet(void (*check)(struct trial *trial, uint32_t mtu, uint64_t number))
{
    static const uint32_t mtus[] = {1500, 256}; /* the second fragments the metadata too */
    for (size_t i = 0; i < COUNT_OF(mtus); i++) {
        uint64_t packets = 1;
        for (uint64_t number = 0; number < packets; number++) {
            struct trial trial;
            check(&trial, mtus[i], number);
            packets = trial.simulation.down.offered;
            simulation_free(&trial.simulation);
        }
        assert_true(packets > 100);
    }
}

static void check_join(struct trial *trial, uint32_t mtu, uint64_t number)
{
    prepare(trial, mtu, 0, number);
    simulation_run(&trial->simulation);
    assert_int_equal(trial->simulation.events[MMT_EVENT_LOSS], 0);
    for (size_t i = 0; i < ASSETS; i++) {
        assert_int_equal(trial->simulation.assets[i].early_samples, deliverable(trial, i));
        assert_int_equal(trial->simulation.assets[i].shift, 0);
    }
}

static void joining_at_any_packet_starts_at_the_next_mpu(void **state)
{
    (void)state;
    for_every_packet(check_join);
}

static void check_leave(struct trial *trial, uint32_t mtu, uint64_t number)
{
    prepare(trial, mtu, number, UINT64_MAX);
    simulation_run(&trial->simulation);
    assert_int_equal(trial->simulation.events[MMT_EVENT_LOSS], 0);
    for (size_t i = 0; i < ASSETS; i++)
        assert_int_equal(trial->simulation.assets[i].early_samples, deliverable(trial, i));
}

static void leaving_at_any_packet_keeps_what_is_whole(void **state)
{
    (void)state;
    for_every_packet(check_leave);
}

static void assert_exact_account(const struct trial *trial)
{
    for (size_t i = 0; i < ASSETS; i++) {
        const struct simulated_asset *asset = &trial->simulation.assets[i];
        assert_int_equal(asset->early_samples, deliverable(trial, i));
        assert_int_equal(asset->reported_lost, count_bits(trial->spoilt[i]));
        assert_int_equal(asset->shift, 0);
    }
    assert_int_equal(trial->simulation.events[MMT_EVENT_END], 1);
}

static void check_single_loss(struct trial *trial, uint32_t mtu, uint64_t number)
{
    prepare(trial, mtu, number, number + 1);
    simulation_run(&trial->simulation);
    assert_exact_account(trial);
}

static void any_one_packet_costs_only_what_it_carried(void **state)
{
    (void)state;
    for_every_packet(check_single_loss);
}

static void reordering_and_duplicates_cost_nothing(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 200; seed++) {
        struct simulation simulation;
        simulation_init(&simulation, SECONDS);
        simulation.sender_settings.mtu = seed % 2 ? 256 : 1500;
        simulation.down =
            (struct link){.jitter = 199 * MMT_MILLISECOND, .duplication = 0.2, .seed = seed};
        simulation_run(&simulation);
        assert_all_delivered(&simulation);
        assert_int_equal(simulation.assets[0].shift | simulation.assets[1].shift, 0);
        assert_int_equal(receiver_count(simulation.receiver, "packets_lost"), 0);
        assert_int_equal(simulation.events[MMT_EVENT_RESTART], 0);
        simulation_free(&simulation);
    }
}

/* Loss before an asset's first sample is like joining late, and at the end it cannot be sized. */
static void check_account_of_heavy_loss(const struct trial *trial)
{
    for (size_t i = 0; i < ASSETS; i++) {
        const struct simulated_asset *asset = &trial->simulation.assets[i];
        uint64_t from_first = asset->delivered ? UINT64_MAX << asset->first : 0;
        assert_int_equal(asset->early_samples, deliverable(trial, i) & from_first);
        uint32_t holes = asset->delivered ? asset->last + 1 - asset->first - asset->delivered : 0;
        assert_in_range(asset->reported_lost, holes, asset->source.count - asset->delivered);
        assert_int_equal(asset->shift, 0);
        for (uint32_t before = 0; before < asset->first; before += asset->source.sync_interval)
            assert_false(deliverable(trial, i) >> before & 1);
    }
    assert_int_equal(trial->simulation.events[MMT_EVENT_RESTART], 0);
}

static void random_loss_amid_reordering_costs_only_what_was_lost(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 600; seed++) {
        struct trial trial;
        prepare(&trial, 1500, 0, 0);
        trial.seed = trial.simulation.down.seed = seed;
        trial.loss = 0.02 * (double)(1 + seed % 20);
        trial.simulation.down.jitter = (mmt_time)(seed % 3) * 90 * MMT_MILLISECOND;
        trial.simulation.down.duplication = 0.05;
        simulation_run(&trial.simulation);
        check_account_of_heavy_loss(&trial);
        simulation_free(&trial.simulation);
    }
}

static void check_outage(struct trial *trial, uint32_t mtu, uint64_t number)
{
    prepare(trial, mtu, number, number + 50);
    simulation_run(&trial->simulation);
    check_account_of_heavy_loss(trial);
}

static void an_outage_anywhere_is_no_restart(void **state)
{
    (void)state;
    for_every_packet(check_outage);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(joining_at_any_packet_starts_at_the_next_mpu),
        cmocka_unit_test(leaving_at_any_packet_keeps_what_is_whole),
        cmocka_unit_test(any_one_packet_costs_only_what_it_carried),
        cmocka_unit_test(reordering_and_duplicates_cost_nothing),
        cmocka_unit_test(random_loss_amid_reordering_costs_only_what_was_lost),
        cmocka_unit_test(an_outage_anywhere_is_no_restart),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
