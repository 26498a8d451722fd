/* Corrupt and random packets. The sanitizers judge most of it. */
#include "common/mmtp/payload.h"
#include "tests/unit/support/simulation.h"
#include "tests/unit/support/unit.h"

struct watch {
    int64_t last_time[MMT_MAX_ASSETS];
    uint64_t checksum;
};

/* Reads all that the event points to, and holds the receiver to what the header promises. */
static void check_event(struct simulation *simulation, const mmt_event *event)
{
    struct watch *watch = simulation->opaque;
    watch->checksum += event->text ? strlen(event->text) : 0;
    for (size_t i = 0; event->asset && event->asset->announced && i < event->asset->id_size; i++)
        watch->checksum += event->asset->id[i];
    for (size_t i = 0; event->sample && i < event->sample->size; i++)
        watch->checksum += event->sample->data[i];
    if (!event->asset)
        return;
    int64_t *last_time = &watch->last_time[event->asset->index];
    if (event->type == MMT_EVENT_TRACK)
        *last_time = INT64_MIN;
    if (event->type == MMT_EVENT_SAMPLE && event->sample) {
        assert_non_null(event->asset->track);
        assert_true(event->sample->decode_time >= *last_time);
        *last_time = event->sample->decode_time;
    }
}

static void prepare(struct simulation *simulation, struct watch *watch, uint64_t seed)
{
    simulation_init(simulation, 4);
    simulation->hostile = true;
    simulation->on_event = check_event;
    simulation->opaque = watch;
    simulation->sender_settings.mtu = seed % 4 ? 1500 : 256;
    simulation->sender_settings.mmtp_version = seed / 4 % 2;
    simulation->assets[0].settings.projection = MMT_PROJECTION_EQUIRECTANGULAR;
    simulation->down.seed = seed;
}

/* Whatever came before, a clean run then comes through, to its last sample. */
static void assert_recovers(struct simulation *simulation)
{
    simulation_kill_sender(simulation);
    simulation->down.corruption = simulation->down.loss = 0;
    simulation->down.jitter = 0;
    simulation->down.filter = NULL;
    simulation->now += 60 * MMT_SECOND;
    store32(simulation->sender_settings.random, 0x9E3779B9);
    simulation_run_for(simulation, 1);
    uint32_t before = simulation->events[MMT_EVENT_SAMPLE];
    simulation_run(simulation);
    assert_true(simulation->events[MMT_EVENT_SAMPLE] - before >= 4 * (10 + 8));
}

static void corrupt_packets_do_no_lasting_harm(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 600; seed++) {
        struct simulation simulation;
        struct watch watch = {0};
        prepare(&simulation, &watch, seed);
        simulation.down.corruption = 0.02 * (double)(1 + seed % 25);
        simulation.down.duplication = simulation.down.loss = 0.03;
        simulation.down.jitter = (mmt_time)(seed % 3) * 150 * MMT_MILLISECOND;
        simulation_run_for(&simulation, 6 * MMT_SECOND);
        assert_recovers(&simulation);
        simulation_free(&simulation);
    }
}

/* Keeps a random length of the headers, so that the noise reaches every layer. */
static bool randomise(void *opaque, struct link_datagram *datagram)
{
    uint64_t *seed = opaque;
    if (random_below(seed, 3))
        return true;
    size_t kept = random_below(seed, 60);
    datagram->size = random_below(seed, 2) ? datagram->size : random_below(seed, 100);
    for (size_t i = kept; i < datagram->size; i++)
        datagram->data[i] = random_below(seed, 2) ? (uint8_t)random_next(seed) : 0;
    return true;
}

static void random_packets_do_no_lasting_harm(void **state)
{
    (void)state;
    for (uint64_t round = 0; round < 300; round++) {
        struct simulation simulation;
        struct watch watch = {0};
        uint64_t seed = round;
        prepare(&simulation, &watch, round);
        simulation.down.filter = randomise;
        simulation.down.opaque = &seed;
        simulation_run_for(&simulation, 6 * MMT_SECOND);
        assert_recovers(&simulation);
        simulation_free(&simulation);
    }
}

enum lie {
    ABOUT_A_SAMPLE_NUMBER,
    ABOUT_THE_NEXT_DECODE_TIME,
};

/* The second MPU of the video loses its `moof`, and no timestamps come. */
static bool lie_beside_a_lost_moof(void *opaque, struct link_datagram *datagram)
{
    enum lie lie = *(enum lie *)opaque;
    struct mmtp_packet packet;
    struct payload_reader reader;
    struct data_unit unit;
    assert_int_equal(mmtp_read(&packet, (struct bytes){datagram->data, datagram->size}), 0);
    if (packet.packet_id != SIMULATION_PACKET_ID)
        return true;
    if (packet.type != MMTP_MPU) {
        memset(datagram->data + mmtp_header_size(1), 0, 8);
        return true;
    }
    assert_true(mpu_payload_open(&reader, &unit, packet.payload) &&
                mpu_payload_next(&reader, &unit));
    uint8_t *tfdt = memmem(datagram->data, datagram->size, "tfdt", 4);
    if (lie == ABOUT_THE_NEXT_DECODE_TIME && unit.mpu_sequence_number == 2 && tfdt)
        tfdt[tfdt[4] ? 12 : 8] = 0x70;
    if (lie == ABOUT_A_SAMPLE_NUMBER && unit.mpu_sequence_number == 1 &&
        unit.fragment_type == FT_MFU && unit.sample_number == 4) {
        unit.sample_number = 900000;
        mpu_write_header(datagram->data + mmtp_header_size(1), &unit);
    }
    return unit.mpu_sequence_number != 1 || unit.fragment_type != FT_FRAGMENT_METADATA;
}

static void a_corrupt_field_does_not_inflate_the_loss(void **state)
{
    (void)state;
    for (enum lie lie = 0; lie <= ABOUT_THE_NEXT_DECODE_TIME; lie++) {
        struct simulation simulation;
        simulation_init(&simulation, 3);
        simulation.hostile = true;
        simulation.down = (struct link){.filter = lie_beside_a_lost_moof, .opaque = &lie};
        simulation_run(&simulation);
        assert_int_equal(receiver_count(simulation.receiver, "samples"), 20 + 24);
        assert_in_range(receiver_count(simulation.receiver, "samples_lost"), 10,
                        lie == ABOUT_A_SAMPLE_NUMBER ? 10 : 10 + 64);
        simulation_free(&simulation);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(corrupt_packets_do_no_lasting_harm),
        cmocka_unit_test(a_corrupt_field_does_not_inflate_the_loss),
        cmocka_unit_test(random_packets_do_no_lasting_harm),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
