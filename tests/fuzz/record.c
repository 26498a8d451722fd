/* Writes the seeds that only the library can make, as TARGET/N in the current folder. */
#include <stdio.h>
#include <stdlib.h>

#include "common/boxes/samples.h"
#include "common/net/address.h"
#include "common/time/time.h"
#include "signalling/message.h"
#include "tests/fuzz/script.h"
#include "tests/unit/support/syntax.h"

static void save(const char *target, size_t number, struct bytes seed)
{
    char path[64];
    snprintf(path, sizeof path, "%s/%zu", target, number);
    FILE *file = fopen(path, "wb");
    assert_true(file && fwrite(seed.data, seed.size, 1, file) == 1 && fclose(file) == 0);
}

struct recording {
    const struct simulation *simulation;
    struct buffer script;
    mmt_time time;
    uint64_t seed;
};

static void put_step(struct recording *recording, uint8_t kind, mmt_time time, struct bytes data)
{
    int64_t pause =
        min64((time - recording->time) / MMT_MILLISECOND, LONGEST_PAUSE_IN_MILLISECONDS);
    recording->time += pause * MMT_MILLISECOND;
    buffer_u8(&recording->script, kind);
    buffer_u8(&recording->script, (uint8_t)pause);
    buffer_u16(&recording->script, (uint16_t)data.size);
    buffer_put(&recording->script, data.data, data.size);
}

/* It loses a few, so that there is repair to record. */
static bool record_datagram(void *opaque, struct link_datagram *datagram)
{
    struct recording *recording = opaque;
    const mmt_sender_settings *sender = &recording->simulation->sender_settings;
    if (random_below(&recording->seed, 12) == 0)
        return false;
    uint8_t kind = address_equal(&datagram->source, &sender->feedback) ? STEP_REPLY : 0;
    if (address_is_multicast(&datagram->destination))
        kind = datagram->destination.ip[3] - sender->destination.ip[3];
    put_step(recording, kind, datagram->arrival, (struct bytes){datagram->data, datagram->size});
    return true;
}

static void record_conversation(uint8_t options)
{
    struct simulation simulation;
    script_prepare(&simulation, options);
    struct recording down = {&simulation, .time = simulation.now, .seed = options}, up = down;
    buffer_u8(&down.script, options);
    buffer_u8(&up.script, options);
    simulation.down.filter = simulation.up.filter = record_datagram;
    simulation.down.opaque = &down;
    simulation.up.opaque = &up;
    simulation_start(&simulation);
    for (uint8_t azimuth = 0; azimuth < 120; azimuth += 40) {
        mmt_receiver_set_pose(simulation.receiver, &(mmt_pose){.azimuth = 2 * azimuth}, NULL);
        put_step(&down, STEP_POSE, simulation.now, (struct bytes){&azimuth, 1});
        simulation_run_for(&simulation, 700 * MMT_MILLISECOND);
    }
    simulation_free(&simulation);
    save("receiver", options, buffer_bytes(&down.script));
    save("feedback", options, buffer_bytes(&up.script));
    buffer_free(&down.script);
    buffer_free(&up.script);
}

static void record_messages(struct syntax_fixture *fixture)
{
    uint64_t seed = 1;
    for (size_t i = 0; i < 2 * fixture->codes.count; i++) {
        struct syntax_item message =
            random_message(fixture, &fixture->codes.rows[i / 2], false, &seed);
        save("message", i, fixture_write(fixture, &message_family, &message));
        save("message_text", i,
             bytes_of_text(
                 (i % 2 ? fixture_xml : fixture_json)(fixture, &message_family, &message)));
    }
}

static void record_boxes(struct syntax_fixture *fixture)
{
    uint64_t seed = 1;
    for (size_t i = 0; i < 2 * fixture->codes.count; i++) {
        const struct syntax_row *row = &fixture->codes.rows[i / 2];
        struct syntax_item box = random_item(fixture, row, false, &seed);
        struct buffer bytes = {0};
        struct sample_format format;
        assert_ok(fixture, box_write(&box, &bytes, &fixture->error));
        if (row->family == &sample_entry_family && sample_format_of(&box, &format)) {
            void *sample = sample_new(&format, &fixture->arena);
            if (random_fill(fixture, format.syntax, sample, false, &seed))
                sample_write(&format, sample, &bytes, NULL);
        }
        save("box", i, buffer_bytes(&bytes));
        buffer_free(&bytes);
    }
}

int main(void)
{
    static const uint8_t options[] = {0,
                                      WITH_KEY,
                                      WITH_FEC,
                                      WITH_KEY | WITH_FEC | WITH_TILES,
                                      WITH_TILES | WITH_KNOWN_FEEDBACK,
                                      WITH_TILES | WITH_OMAF | WITH_FEC,
                                      WITH_LITTLE_ROOM | WITH_ANY_FLOW};
    for (size_t i = 0; i < COUNT_OF(options); i++)
        record_conversation(options[i]);
    void *fixture;
    syntax_fixture_new(&fixture);
    record_messages(fixture);
    syntax_fixture_free(&fixture);
    box_fixture_new(&fixture);
    record_boxes(fixture);
    return syntax_fixture_free(&fixture);
}
