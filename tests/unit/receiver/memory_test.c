/* Memory stays flat and bounded, and packets allocate nothing. The heap is watched from outside. */
#include <stdlib.h>

#include "common/mmtp/payload.h"
#include "tests/unit/support/heap.h"
#include "tests/unit/support/simulation.h"
#include "tests/unit/support/unit.h"

#define HOUR (3600 * MMT_SECOND)

static uint64_t allocations;

// NOLINTBEGIN(bugprone-reserved-identifier,readability-inconsistent-*)
#ifdef __SANITIZE_ADDRESS__

void __sanitizer_malloc_hook(const volatile void *memory, size_t size);

__attribute__((visibility("default"))) void __sanitizer_malloc_hook(const volatile void *memory,
                                                                    size_t size)
{
    (void)memory, (void)size;
    allocations++;
}

#else

void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *memory, size_t size);

void *malloc(size_t size)
{
    allocations++;
    return __libc_malloc(size);
}

void *calloc(size_t count, size_t size)
{
    allocations++;
    return __libc_calloc(count, size);
}

void *realloc(void *memory, size_t size)
{
    allocations++;
    return __libc_realloc(memory, size);
}

#endif
// NOLINTEND(bugprone-reserved-identifier,readability-inconsistent-*)

/* In five seconds, once both ends have warmed up. */
static uint64_t allocations_with(uint32_t sample_size, mmt_time jitter, uint64_t *packets)
{
    struct simulation simulation;
    simulation_init(&simulation, 0);
    simulation.assets[0].source.size = sample_size;
    simulation.down.jitter = jitter;
    simulation_run_for(&simulation, 3 * MMT_SECOND);
    uint64_t before = allocations;
    *packets = simulation.down.offered;
    simulation_run_for(&simulation, 5 * MMT_SECOND);
    uint64_t made = allocations - before;
    *packets = simulation.down.offered - *packets;
    simulation_free(&simulation);
    return made;
}

static void more_packets_take_no_more_allocations(void **state)
{
    (void)state;
    for (mmt_time jitter = 0; jitter <= 5 * MMT_MILLISECOND; jitter += 5 * MMT_MILLISECOND) {
        uint64_t few_packets, many_packets;
        uint64_t few = allocations_with(1000, jitter, &few_packets);
        uint64_t many = allocations_with(300000, jitter, &many_packets);
        assert_true(many_packets > few_packets + 8000);
        assert_in_range(many, 1, few + 30); /* for buffers that meet a new largest sample */
    }
}

static bool peek(const struct link_datagram *datagram, struct data_unit *unit)
{
    struct mmtp_packet packet;
    struct payload_reader reader;
    return mmtp_read(&packet, (struct bytes){datagram->data, datagram->size}) == MMTP_VALID &&
           packet.type == MMTP_MPU && packet.packet_id == SIMULATION_PACKET_ID &&
           mpu_payload_open(&reader, unit, packet.payload);
}

static bool drop_video_moovs(void *opaque, struct link_datagram *datagram)
{
    (void)opaque;
    struct data_unit unit;
    return !peek(datagram, &unit) || unit.fragment_type != FT_MPU_METADATA;
}

static void soak(struct simulation *simulation, mmt_time duration)
{
    simulation->assets[0].source.size = 50;
    simulation->assets[0].source.sync_size = 2000;
    simulation_run_for(simulation, duration / 4);
    size_t warm = heap_in_use();
    simulation_run_for(simulation, duration - duration / 4);
    assert_in_range(heap_in_use(), 1, warm + (48 << 10));
}

static void hours_on_a_poor_link_take_no_more_memory(void **state)
{
    (void)state;
    struct simulation simulation;
    simulation_init(&simulation, 0);
    simulation.now = NTP_ERA_END - 2 * HOUR;
    store32(simulation.sender_settings.random, UINT32_MAX - 50000);
    simulation.down =
        (struct link){.loss = 0.02, .duplication = 0.02, .jitter = 100 * MMT_MILLISECOND};
    soak(&simulation, 3 * HOUR);
    for (size_t i = 0; i < simulation.asset_count; i++) {
        const struct simulated_asset *asset = &simulation.assets[i];
        uint32_t sent = 3 * 3600 * asset->source.timescale / asset->source.duration;
        assert_in_range(asset->delivered + asset->reported_lost, sent - 30, sent);
        assert_in_range(asset->reported_lost, 1, sent / 15);
        assert_int_equal(asset->shift, 0);
    }
    assert_int_equal(simulation.events[MMT_EVENT_RESTART], 0);
    simulation_free(&simulation);
}

static void an_asset_that_is_never_described_does_not_pile_up(void **state)
{
    (void)state;
    struct simulation simulation;
    simulation_init(&simulation, 0);
    simulation.down.filter = drop_video_moovs;
    soak(&simulation, HOUR / 4);
    assert_int_equal(simulation.assets[0].delivered, 0);
    assert_in_range(simulation.assets[1].delivered, 900 * 8 - 8, 900 * 8);
    simulation_free(&simulation);
}

static void a_sample_over_the_memory_limit_is_reported_and_the_rest_delivered(void **state)
{
    (void)state;
    struct simulation simulation;
    simulation_init(&simulation, 2);
    simulation.assets[0].source.sync_size = 2 << 20;
    simulation.receiver_settings.memory_limit = 1 << 20;
    simulation_run(&simulation);
    assert_int_equal(simulation.assets[0].reported_lost, 2);
    assert_int_equal(simulation.assets[0].delivered, 18);
    assert_int_equal(simulation.assets[1].delivered, 16);
    assert_true(receiver_count(simulation.receiver, "dropped_over_limit") > 0);
    simulation_free(&simulation);
}

/* Ways to make a receiver keep what it is given. */
enum flood {
    FLOOD_OF_GAPS,
    FLOOD_OF_ONE_SAMPLE,
    FLOOD_OF_SAMPLES,
    FLOOD_OF_MPUS,
    FLOOD_OF_PACKET_IDS,
    FLOOD_OF_METADATA,
    FLOOD_OF_ONE_MESSAGE,
    FLOOD_COUNT,
};

static size_t write_flood(uint8_t *out, enum flood flood, uint32_t index)
{
    uint32_t lanes = flood == FLOOD_OF_PACKET_IDS ? 3000 : 20;
    uint32_t step = index / lanes;
    struct mmtp_packet packet = {
        .type = flood == FLOOD_OF_ONE_MESSAGE ? MMTP_SIGNALLING : MMTP_MPU,
        .packet_id = (uint16_t)(1000 + index % lanes),
        .sequence_number = flood == FLOOD_OF_GAPS ? 2 * step : step,
    };
    bool whole = flood == FLOOD_OF_SAMPLES || flood == FLOOD_OF_MPUS;
    struct data_unit unit = {.fragment_type = flood == FLOOD_OF_METADATA ? FT_MPU_METADATA : FT_MFU,
                             .timed = true,
                             .part = whole ? PART_WHOLE : part_of(!step, false),
                             .mpu_sequence_number = flood == FLOOD_OF_MPUS ? step : 0,
                             .sample_number = whole ? step + 1 : 1,
                             .data.size = 1400};
    uint8_t *at = mmtp_write_header(out, &packet);
    at = packet.type == MMTP_MPU ? mpu_write_header(at, &unit)
                                 : signalling_write_header(at, unit.part, 0);
    return (size_t)(at - out) + unit.data.size;
}

static void no_flood_passes_the_memory_limit_or_costs_a_sample(void **state)
{
    (void)state;
    const size_t limit = 4 << 20;
    const size_t outside_queues = 2 << 20; /* the fixed state of as many packet_ids as it keeps */
    for (enum flood flood = 0; flood < FLOOD_COUNT; flood++) {
        struct simulation simulation;
        simulation_init(&simulation, 6);
        simulation.assets[0].source.sync_size = 300000;
        simulation.receiver_settings.memory_limit = limit;
        simulation.hostile = true;
        simulation_start(&simulation);
        size_t before = heap_in_use();
        uint8_t data[LINK_MTU] = {0};
        mmt_datagrams datagram = {.source = simulation.sender_settings.source,
                                  .destination = simulation.sender_settings.destination,
                                  .data = data};
        for (uint32_t index = 0; index < 20000; index++) {
            datagram.size = write_flood(data, flood, index);
            mmt_receiver_input(simulation.receiver, &datagram, simulation.now);
            simulation_run_for(&simulation, MMT_MILLISECOND / 5);
            if (index % 1000 == 999)
                assert_in_range(heap_in_use(), before, before + limit + outside_queues);
        }
        simulation_run(&simulation);
        assert_int_equal(simulation.events[MMT_EVENT_SAMPLE], 6 * 18);
        simulation_free(&simulation);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(more_packets_take_no_more_allocations),
        cmocka_unit_test(hours_on_a_poor_link_take_no_more_memory),
        cmocka_unit_test(an_asset_that_is_never_described_does_not_pile_up),
        cmocka_unit_test(a_sample_over_the_memory_limit_is_reported_and_the_rest_delivered),
        cmocka_unit_test(no_flood_passes_the_memory_limit_or_costs_a_sample),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
