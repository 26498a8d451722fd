/* What every public call promises: about NULL, ranges, settings of other sizes, and callbacks. */
#include <math.h>

#include "common/isobmff/box.h"
#include "mmtcast/driver.h"
#include "tests/unit/support/simulation.h"
#include "tests/unit/support/unit.h"

static mmt_error error;

#define assert_refused(call, cause)                                                                \
    do {                                                                                           \
        error = (mmt_error){0};                                                                    \
        assert_int_equal(call, MMT_ERR_ARGUMENT);                                                  \
        assert_int_equal(error.code, MMT_ERR_ARGUMENT);                                            \
        assert_non_null(strstr(error.message, cause));                                             \
    } while (0)

static int set_up(void **state)
{
    static struct simulation simulation;
    simulation_init(&simulation, 2);
    simulation_add_feedback(&simulation);
    *state = &simulation;
    return 0;
}

static int tear_down(void **state)
{
    simulation_free(*state);
    return 0;
}

static void calls_that_can_fail_refuse_null(void **state)
{
    struct simulation *simulation = *state;
    simulation_start(simulation);
    mmt_sender *sender = simulation->sender, *no_sender = sender;
    mmt_receiver *receiver = simulation->receiver, *no_receiver = receiver;
    mmt_asset_settings asset = *mmt_sender_asset(sender, 0);
    mmt_codepoints *codepoints;
    const mmt_datagrams *runs;

    assert_refused(mmt_address_parse(&(mmt_address){0}, NULL, &error), "no address");
    assert_refused(mmt_track_new(NULL, 0, 1, NULL, 0, &error), "mmt_track_new");
    assert_refused(mmt_codepoints_new(NULL, "", 0, &error), "NULL");
    assert_refused(mmt_codepoints_new(&codepoints, NULL, 1, &error), "NULL");
    assert_refused(mmt_receiver_new(NULL, &simulation->receiver_settings, &error), "NULL");
    assert_refused(mmt_receiver_new(&no_receiver, NULL, &error), "settings");
    assert_refused(mmt_receiver_set_pose(no_receiver, &(mmt_pose){0}, &error), "NULL");
    assert_refused(mmt_receiver_set_pose(receiver, NULL, &error), "NULL");
    assert_refused(mmt_sender_new(NULL, &simulation->sender_settings, &error), "NULL");
    assert_refused(mmt_sender_new(&no_sender, NULL, &error), "settings");
    assert_refused(mmt_sender_add_asset(no_sender, &asset, &error), "NULL");
    assert_refused(mmt_sender_add_asset(sender, NULL, &error), "settings");
    assert_refused(mmt_sender_describe(NULL, "<service/>", 10, NULL, &error), "NULL");
    assert_refused(mmt_sender_describe(sender, NULL, 10, NULL, &error), "NULL");
    assert_refused(mmt_sender_write(NULL, 0, &(mmt_sample){0}, 0, &error), "NULL");
    assert_refused(mmt_sender_write(sender, 0, NULL, 0, &error), "NULL");
    assert_refused(mmt_sender_set_track(NULL, 0, asset.track, &error), "NULL");
    assert_refused(mmt_sender_set_track(sender, 0, NULL, &error), "NULL");
    assert_refused(mmt_sender_set_keys(NULL, &(mmt_key){0}, 1, &error), "NULL");
    assert_refused(mmt_receiver_set_keys(NULL, &(mmt_key){0}, 1, &error), "NULL");
    assert_refused(mmt_drive_sender(NULL, NULL, NULL, NULL, NULL, &error), "NULL");
    assert_refused(mmt_drive_receiver(NULL, NULL, NULL, NULL, NULL, &error), "NULL");
    assert_refused(mmt_sender_advance(NULL, 0, &runs, &error), "NULL");
    assert_refused(mmt_sender_advance(sender, 0, NULL, &error), "NULL");
    simulation_run(simulation);
    assert_all_delivered(simulation);
}

static void the_other_calls_do_nothing_with_null(void **state)
{
    struct simulation *simulation = *state;
    simulation_run_for(simulation, MMT_SECOND);
    mmt_datagrams hollow = {simulation->viewer, simulation->receiver_settings.flow, NULL, 100, 0};
    mmt_counter counter;
    double corner[3];
    size_t size = 1;

    mmt_receiver_defaults(NULL, sizeof(mmt_receiver_settings));
    mmt_receiver_input(NULL, &(mmt_datagrams){0}, 0);
    mmt_receiver_input(simulation->receiver, NULL, 0);
    mmt_receiver_input(simulation->receiver, &hollow, 0);
    mmt_receiver_finish(NULL);
    mmt_receiver_set_viewpoint(NULL, 0);
    mmt_receiver_follow_guides(NULL, true);
    mmt_receiver_locate(NULL, &(mmt_cuboid){0}, corner, corner);
    mmt_receiver_locate(simulation->receiver, NULL, corner, corner);
    mmt_sender_input(NULL, &(mmt_datagrams){0}, 0);
    mmt_sender_input(simulation->sender, NULL, 0);
    mmt_sender_input(simulation->sender, &hollow, 0);
    mmt_sender_end_asset(NULL, 0);
    mmt_sender_stop(NULL, false);
    mmt_driver_wake(NULL);
    assert_false(mmt_driver_now(NULL) || mmt_driver_status(NULL));
    mmt_sender_each_viewer(simulation->sender, NULL, NULL);
    assert_int_equal(mmt_receiver_deadline(NULL), MMT_NEVER);
    assert_int_equal(mmt_sender_deadline(NULL), MMT_NEVER);
    assert_false(mmt_receiver_advance(NULL, 0, NULL) || mmt_receiver_playhead(NULL, 0) ||
                 mmt_receiver_pose(NULL) || mmt_receiver_asset(NULL, 0) ||
                 mmt_receiver_group(NULL, 0) || mmt_receiver_roi(NULL, 0) ||
                 mmt_receiver_counter(NULL, 0, &counter) ||
                 mmt_receiver_counter(simulation->receiver, 0, NULL));
    assert_false(mmt_sender_asset(NULL, 0) || mmt_sender_description(NULL, 0) ||
                 mmt_sender_has_room(NULL, 0) || mmt_sender_crowd(NULL, &(mmt_pose){0}) ||
                 mmt_sender_crowd(simulation->sender, NULL) ||
                 mmt_sender_counter(NULL, 0, &counter) ||
                 mmt_sender_counter(simulation->sender, 0, NULL));
    assert_false(mmt_track_handler(NULL) || mmt_track_timescale(NULL) ||
                 mmt_track_sample_entry(NULL, 1, NULL) || mmt_track_boxes(NULL, &size) || size);
    assert_true(mmt_receiver_advance(simulation->receiver, simulation->now, NULL) >= 0);
    simulation_run(simulation);
    assert_all_delivered(simulation);
}

/* Each tries the good `settings` with one field changed. */
#define TRY(type, call, field, value, cause)                                                       \
    do {                                                                                           \
        type bad = settings;                                                                       \
        bad.field = (value);                                                                       \
        assert_refused(call, cause);                                                               \
    } while (0)
#define TRY_RECEIVER(...)                                                                          \
    TRY(mmt_receiver_settings, mmt_receiver_new(&made, &bad, &error), __VA_ARGS__)
#define TRY_SENDER(...) TRY(mmt_sender_settings, mmt_sender_new(&made, &bad, &error), __VA_ARGS__)
#define TRY_ASSET(...)                                                                             \
    TRY(mmt_asset_settings, mmt_sender_add_asset(sender, &bad, &error), __VA_ARGS__)

static void receiver_settings_out_of_range_are_named(void **state)
{
    const struct simulation *simulation = *state;
    mmt_receiver_settings settings = simulation->receiver_settings;
    mmt_receiver *made;
    TRY_RECEIVER(latency, -1, "latency");
    TRY_RECEIVER(latency, MMT_MAX_LATENCY + 1, "latency");
    TRY_RECEIVER(margin, NAN, "margin");
    TRY_RECEIVER(memory_limit, 0, "memory");
    TRY_RECEIVER(feedback_form, MMT_FEEDBACK_NONE + 1, "feedback");
    TRY_RECEIVER(feedback, settings.flow, "multicast");
    TRY_RECEIVER(flow.version, 0, "version");
    TRY_RECEIVER(flow.ip[4], 1, "four bytes");
    TRY_RECEIVER(source.version, 2, "version");
    TRY_RECEIVER(key_count, 1, "keys");
}

static void sender_settings_out_of_range_are_named(void **state)
{
    const struct simulation *simulation = *state;
    mmt_sender_settings settings = simulation->sender_settings;
    mmt_sender *made;
    TRY_SENDER(destination.port, 0, "destination");
    TRY_SENDER(destination.version, 0, "version");
    TRY_SENDER(feedback.port, 0, "port");
    TRY_SENDER(mtu, 255, "MTU");
    TRY_SENDER(mmtp_version, 2, "version");
    TRY_SENDER(speed, -1, "speed");
    TRY_SENDER(signalling, 0, "signalling");
    TRY_SENDER(loop_period, -1, "loop");
    TRY_SENDER(fec, NAN, "FEC");
    TRY_SENDER(fec_window, 0, "FEC");
    TRY_SENDER(unicast_rate, 0, "unicast");
    TRY_SENDER(random[31], 0, "random");
    TRY_SENDER(key_count, 1, "keys");
}

static void assets_and_samples_out_of_range_are_named(void **state)
{
    struct simulation *simulation = *state;
    simulation_start(simulation);
    mmt_sender *sender = simulation->sender;
    mmt_asset_settings settings = simulation->assets[0].settings;
    settings.track = mmt_sender_asset(sender, 0)->track;
    TRY_ASSET(track, NULL, "track");
    TRY_ASSET(id, "", "empty");
    TRY_ASSET(id, "asset-256", "two assets");
    TRY_ASSET(packet_id, SIMULATION_PACKET_ID, "taken");
    TRY_ASSET(flow, simulation->viewer, "multicast");
    TRY_ASSET(projection, MMT_PROJECTION_FISHEYE, "projection");
    TRY_ASSET(stereo, -1, "stereo");
    TRY_ASSET(lead, -1, "lead");

    assert_int_equal(mmt_sender_add_asset(sender, &settings, NULL), 2);
    mmt_time now = simulation->now;
    assert_refused(mmt_sender_write(sender, 0, &(mmt_sample){0}, now, &error), "live");
    assert_refused(mmt_sender_write(sender, 3, &(mmt_sample){0}, now, &error), "live");
    assert_refused(mmt_sender_write(sender, 2, &(mmt_sample){.size = 1}, now, &error), "data");
    assert_refused(mmt_sender_write(sender, 2, &(mmt_sample){.side_data_size = 20}, now, &error),
                   "side data");
    assert_refused(mmt_sender_add_asset(sender, &settings, &error), "before the service starts");
}

static void settings_of_an_earlier_release_keep_the_later_defaults(void **state)
{
    struct simulation *simulation = *state;
    simulation_start(simulation);
    mmt_asset_settings settings;
    memset(&settings, 0xEE, sizeof settings);
    mmt_time beyond = settings.lead;
    mmt_asset_defaults(&settings, offsetof(mmt_asset_settings, lead));
    assert_int_equal(settings.lead, beyond);
    settings.track = mmt_sender_asset(simulation->sender, 0)->track;
    assert_int_equal(mmt_sender_add_asset(simulation->sender, &settings, NULL), 2);
    assert_int_equal(mmt_sender_asset(simulation->sender, 2)->lead, 300 * MMT_MILLISECOND);

    mmt_asset_defaults(&settings, sizeof(void *));
    assert_refused(mmt_sender_add_asset(simulation->sender, &settings, &error), "size");
}

static void a_senders_time_may_fall_or_be_never(void **state)
{
    struct simulation *simulation = *state;
    const mmt_datagrams *runs;
    simulation_run_for(simulation, MMT_SECOND);
    assert_int_equal(mmt_sender_advance(simulation->sender, INT64_MIN, &runs, NULL), 0);
    assert_true(mmt_sender_advance(simulation->sender, MMT_NEVER, &runs, NULL) > 0);
    assert_true(mmt_sender_deadline(simulation->sender) > simulation->now);
    assert_true(mmt_receiver_playhead(simulation->receiver, MMT_NEVER) > simulation->now);
}

static int fail_in_silence(void *opaque, mmt_sample *sample, mmt_error *given)
{
    (void)opaque, (void)sample;
    assert_non_null(given);
    return MMT_ERR_IO;
}

static void a_source_that_fails_in_silence_still_gives_a_message(void **state)
{
    struct simulation *simulation = *state;
    for (int wants_message = 0; wants_message < 2; wants_message++) {
        simulation_kill_sender(simulation);
        simulation_start(simulation);
        mmt_asset_settings settings = simulation->assets[0].settings;
        settings.track = mmt_sender_asset(simulation->sender, 0)->track;
        settings.next_sample = fail_in_silence;
        assert_int_equal(mmt_sender_add_asset(simulation->sender, &settings, NULL), 2);
        const mmt_datagrams *runs;
        assert_int_equal(mmt_sender_advance(simulation->sender, simulation->now, &runs,
                                            wants_message ? &error : NULL),
                         MMT_ERR_IO);
    }
    assert_int_equal(error.code, MMT_ERR_IO);
    assert_string_equal(error.message, "the source of an asset failed");
}

static void steer_and_ask(struct simulation *simulation, const mmt_event *event)
{
    mmt_receiver *receiver = simulation->receiver;
    assert_int_equal(
        mmt_receiver_set_pose(
            receiver, &(mmt_pose){.azimuth = 135, .horizontal_fov = 20, .vertical_fov = 20}, NULL),
        MMT_OK);
    mmt_receiver_set_viewpoint(receiver, 0);
    if (event->type != MMT_EVENT_SAMPLE)
        return;
    assert_ptr_equal(mmt_receiver_asset(receiver, event->asset->index), event->asset);
    struct bytes boxes;
    boxes.data = mmt_track_boxes(event->asset->track, &boxes.size);
    struct bytes handler = box_find(boxes, "mdia/hdlr");
    assert_int_equal(load32(handler.data + 8), mmt_track_handler(event->asset->track));
}

static void a_receiver_can_be_steered_and_asked_from_its_callback(void **state)
{
    struct simulation *simulation = *state;
    simulation_add_tiles(simulation);
    simulation->on_event = steer_and_ask;
    simulation_run(simulation);
    assert_int_equal(simulation->assets[SIMULATION_FIRST_TILE].delivered, 20);
    assert_int_equal(simulation->assets[SIMULATION_FIRST_TILE + 2].delivered, 0);
}

static void a_four_character_code_takes_any_byte(void **state)
{
    (void)state;
    assert_int_equal(MMT_FOURCC('a', '\xA9', 'b', '\xFF'), 0x61A962FF);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(calls_that_can_fail_refuse_null),
        TEST(the_other_calls_do_nothing_with_null),
        TEST(receiver_settings_out_of_range_are_named),
        TEST(sender_settings_out_of_range_are_named),
        TEST(assets_and_samples_out_of_range_are_named),
        TEST(settings_of_an_earlier_release_keep_the_later_defaults),
        TEST(a_senders_time_may_fall_or_be_never),
        TEST(a_source_that_fails_in_silence_still_gives_a_message),
        TEST(a_receiver_can_be_steered_and_asked_from_its_callback),
        cmocka_unit_test(a_four_character_code_takes_any_byte),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
