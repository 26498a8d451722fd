/* SRTP between sender and receiver, on simulated time. */
#include "common/crypto/header.h"
#include "common/net/address.h"
#include "tests/unit/support/simulation.h"
#include "tests/unit/support/unit.h"

static const mmt_key keys[] = {{1, {11}}, {2, {22}}};

/* What an eavesdropper has recorded of one link. */
struct recording {
    struct link_datagram datagrams[400];
    size_t count;
    uint64_t reply_bytes, feedback_bytes;
    bool blocks_replies;
};

static bool record(void *opaque, struct link_datagram *datagram)
{
    struct recording *recording = opaque;
    struct seal_header header;
    assert_true(seal_header_read(&header, (struct bytes){datagram->data, datagram->size}));
    if (recording->count < COUNT_OF(recording->datagrams))
        recording->datagrams[recording->count++] = *datagram;
    recording->reply_bytes += header.name.direction == SEAL_REPLY ? datagram->size : 0;
    recording->feedback_bytes += header.name.direction == SEAL_FEEDBACK ? datagram->size : 0;
    return !recording->blocks_replies || header.name.direction != SEAL_REPLY;
}

struct scene {
    struct simulation simulation;
    struct recording down, up;
};

static int set_scene(void **state)
{
    struct scene *scene = *state = test_calloc(1, sizeof *scene);
    struct simulation *simulation = &scene->simulation;
    simulation_init(simulation, 8);
    simulation->sender_settings.keys = simulation->receiver_settings.keys = keys;
    simulation->sender_settings.key_count = simulation->receiver_settings.key_count = 1;
    simulation->sender_settings.random[8] = 1;
    simulation->receiver_settings.random[8] = 2;
    simulation->down = (struct link){.filter = record, .opaque = &scene->down};
    simulation->up = (struct link){.filter = record, .opaque = &scene->up};
    simulation->down.delay = simulation->up.delay = 5 * MMT_MILLISECOND;
    return mmt_address_parse(&simulation->sender_settings.feedback, "192.0.2.1:5001", NULL);
}

static int clear_scene(void **state)
{
    simulation_free(&((struct scene *)*state)->simulation);
    test_free(*state);
    return 0;
}

static mmt_datagrams run_of(const struct link_datagram *datagram)
{
    return (mmt_datagrams){datagram->source, datagram->destination, datagram->data, datagram->size,
                           datagram->size};
}

static void replay_down(struct scene *scene, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        mmt_datagrams run = run_of(&scene->down.datagrams[i]);
        mmt_receiver_input(scene->simulation.receiver, &run, scene->simulation.now);
    }
}

struct census {
    unsigned viewers, proven;
};

static void count_viewer(void *opaque, const mmt_viewer *viewer)
{
    struct census *census = opaque;
    census->viewers++;
    census->proven += viewer->proven;
}

static void assert_viewers(const struct simulation *simulation, unsigned viewers, unsigned proven)
{
    struct census census = {0};
    mmt_sender_each_viewer(simulation->sender, count_viewer, &census);
    assert_int_equal(census.viewers, viewers);
    assert_int_equal(census.proven, proven);
}

static void every_path_is_sealed_and_repairs_loss(void **state)
{
    struct simulation *simulation = &((struct scene *)*state)->simulation;
    simulation->sender_settings.fec = 0.05;
    simulation->receiver_settings.latency = 500 * MMT_MILLISECOND;
    simulation_run_for(simulation, MMT_SECOND);
    assert_viewers(simulation, 1, 1);
    simulation->down.loss = 0.4;
    simulation_run_for(simulation, 6 * MMT_SECOND);
    simulation->down.loss = 0;
    simulation_run(simulation);
    assert_all_delivered(simulation);
    assert_true(receiver_count(simulation->receiver, "packets_recovered"));
    assert_true(receiver_count(simulation->receiver, "packets_repaired"));
    assert_int_equal(sender_count(simulation->sender, "dropped_replayed"), 0);
}

static void keys_change_on_air_with_no_loss(void **state)
{
    struct simulation *simulation = &((struct scene *)*state)->simulation;
    simulation->down.jitter = 50 * MMT_MILLISECOND;
    simulation_run_for(simulation, 2 * MMT_SECOND);
    assert_int_equal(mmt_receiver_set_keys(simulation->receiver, keys, 2, NULL), MMT_OK);
    simulation_run_for(simulation, MMT_SECOND);
    assert_int_equal(mmt_sender_set_keys(simulation->sender, keys, 2, NULL), MMT_OK);
    simulation_run_for(simulation, MMT_SECOND);
    assert_int_equal(mmt_sender_set_keys(simulation->sender, keys + 1, 1, NULL), MMT_OK);
    assert_int_equal(mmt_receiver_set_keys(simulation->receiver, keys + 1, 1, NULL), MMT_OK);
    simulation_run_for(simulation, 7 * MMT_SECOND / 2);
    assert_viewers(simulation, 1, 1);
    simulation_run(simulation);
    assert_all_delivered(simulation);
    assert_int_equal(receiver_count(simulation->receiver, "dropped_unknown_key"), 0);
    assert_int_equal(sender_count(simulation->sender, "dropped_unknown_key"), 0);
}

static void a_receiver_without_the_new_key_is_warned(void **state)
{
    struct simulation *simulation = &((struct scene *)*state)->simulation;
    simulation_run_for(simulation, 2 * MMT_SECOND);
    assert_int_equal(mmt_sender_set_keys(simulation->sender, keys, 2, NULL), MMT_OK);
    simulation_run_for(simulation, 3 * MMT_SECOND);
    assert_int_equal(simulation->events[MMT_EVENT_WARNING], 1);
    assert_true(receiver_count(simulation->receiver, "dropped_unknown_key"));
}

static void replays_of_this_run_and_the_last_disturb_nothing(void **state)
{
    struct scene *scene = *state;
    struct simulation *simulation = &scene->simulation;
    simulation_run_for(simulation, 3 * MMT_SECOND);
    size_t first_run = scene->down.count;
    replay_down(scene, first_run / 2);
    assert_int_equal(receiver_count(simulation->receiver, "dropped_replayed"), first_run / 2);

    simulation_kill_sender(simulation);
    simulation->sender_settings.random[0] = 0x80;
    for (int second = 0; second < 7; second++) {
        simulation_run_for(simulation, MMT_SECOND);
        replay_down(scene, first_run);
    }
    simulation_run(simulation);
    assert_all_delivered(simulation);
    assert_int_equal(simulation->events[MMT_EVENT_RESTART], 1);
    assert_int_equal(simulation->events[MMT_EVENT_WARNING], 0);
    assert_int_equal(receiver_count(simulation->receiver, "dropped_earlier_run"), 7 * first_run);
}

/* Each recorded packet, damaged and whole, from an address of its own. */
static void replay_up_from_strangers(struct scene *scene)
{
    for (size_t i = 0; i < 2 * scene->up.count; i++) {
        struct link_datagram datagram = scene->up.datagrams[i / 2];
        datagram.source = address_after(&datagram.source, 1 + (uint32_t)i);
        datagram.data[datagram.size - 1] ^= i % 2;
        mmt_datagrams run = run_of(&datagram);
        mmt_sender_input(scene->simulation.sender, &run, scene->simulation.now);
    }
}

static void recorded_feedback_proves_nobody(void **state)
{
    struct scene *scene = *state;
    struct simulation *simulation = &scene->simulation;
    simulation_run_for(simulation, 2 * MMT_SECOND);
    replay_up_from_strangers(scene);
    assert_viewers(simulation, 1, 1);
    assert_int_equal(sender_count(simulation->sender, "dropped_other_path"), 2 * scene->up.count);

    simulation->up.loss = 1;
    simulation_run_for(simulation, 4 * MMT_SECOND);
    replay_up_from_strangers(scene);
    assert_viewers(simulation, 1, 0);
}

static void a_viewer_that_returns_gets_a_fresh_stream(void **state)
{
    struct scene *scene = *state;
    struct simulation *simulation = &scene->simulation;
    simulation->assets[0].source.count = simulation->assets[1].source.count = 0;
    simulation->receiver_settings.latency = 500 * MMT_MILLISECOND;
    struct seal_header replies[2] = {0};
    for (size_t visit = 0; visit < 2; visit++) {
        uint64_t repaired = visit ? receiver_count(simulation->receiver, "packets_repaired") : 0;
        simulation->up.loss = scene->down.count = 0;
        simulation_run_for(simulation, MMT_SECOND);
        simulation->down.loss = 0.2;
        simulation_run_for(simulation, 2 * MMT_SECOND);
        assert_true(receiver_count(simulation->receiver, "packets_repaired") > repaired);
        for (const struct link_datagram *each = scene->down.datagrams;
             replies[visit].name.direction != SEAL_REPLY; each++)
            assert_true(seal_header_read(&replies[visit], (struct bytes){each->data, each->size}));
        simulation->down.loss = 0;
        simulation->up.loss = 1;
        simulation_run_for(simulation, 4 * MMT_SECOND);
        assert_viewers(simulation, 0, 0);
    }
    assert_memory_not_equal(replies[0].name.value, replies[1].name.value, 16);
}

static void an_unproven_viewer_gets_no_more_bytes_than_it_sent(void **state)
{
    struct scene *scene = *state;
    scene->down.blocks_replies = true;
    for (int step = 0; step < 300; step++) {
        simulation_run_for(&scene->simulation, 10 * MMT_MILLISECOND);
        assert_true(scene->down.reply_bytes <= scene->up.feedback_bytes);
    }
    assert_true(scene->down.reply_bytes);
    assert_viewers(&scene->simulation, 1, 0);
}

static void keys_need_random_numbers(void **state)
{
    struct simulation *simulation = &((struct scene *)*state)->simulation;
    memset(simulation->sender_settings.random, 0, sizeof simulation->sender_settings.random);
    simulation->sender_settings.feedback = (mmt_address){0};
    simulation->receiver_settings.random[8] = 0;
    assert_int_equal(mmt_sender_new(&simulation->sender, &simulation->sender_settings, NULL),
                     MMT_ERR_ARGUMENT);
    assert_int_equal(mmt_receiver_new(&simulation->receiver, &simulation->receiver_settings, NULL),
                     MMT_ERR_ARGUMENT);
}

int main(void)
{
#define IN_A_SCENE(test) cmocka_unit_test_setup_teardown(test, set_scene, clear_scene)
    const struct CMUnitTest tests[] = {
        IN_A_SCENE(every_path_is_sealed_and_repairs_loss),
        IN_A_SCENE(keys_change_on_air_with_no_loss),
        IN_A_SCENE(a_receiver_without_the_new_key_is_warned),
        IN_A_SCENE(replays_of_this_run_and_the_last_disturb_nothing),
        IN_A_SCENE(recorded_feedback_proves_nobody),
        IN_A_SCENE(a_viewer_that_returns_gets_a_fresh_stream),
        IN_A_SCENE(an_unproven_viewer_gets_no_more_bytes_than_it_sent),
        IN_A_SCENE(keys_need_random_numbers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
