/* A service description, from the sender's public call to what the receiver's calls then say. */
#include <math.h>
#include <stdio.h>

#include "common/time/time.h"
#include "sender/core.h"
#include "signalling/model/scene.h"
#include "tests/unit/support/boxes.h"
#include "tests/unit/support/simulation.h"

#define SECONDS(n) ((mmt_time)((n)*1000) * MMT_MILLISECOND)

#define VIDEO_360(children)                                                                        \
    "<asset id='asset-256'><projection type='equirectangular'/>" children "</asset>"
#define TWO_GUIDES                                                                                 \
    "<guide start='0' azimuth='10' text='first'/>"                                                 \
    "<guide start='4' duration='2' azimuth='20' width='60' height='40' exclusive='true' "          \
    "text='second'/>"

struct bench {
    struct simulation simulation;
    mmt_roi guides[64]; /* as the events gave them */
    mmt_time announced_at[64];
    mmt_time group_changed_at;
};

static void note_event(struct simulation *simulation, const mmt_event *event)
{
    struct bench *bench = simulation->opaque;
    if (event->type == MMT_EVENT_GROUP)
        bench->group_changed_at = event->time;
    if (event->type != MMT_EVENT_ROI)
        return;
    size_t index = (simulation->events[MMT_EVENT_ROI] - 1) % COUNT_OF(bench->guides);
    bench->guides[index] = *event->roi;
    bench->announced_at[index] = event->time;
}

static int set_up(void **state)
{
    struct bench *bench = *state = test_calloc(1, sizeof *bench);
    simulation_init(&bench->simulation, 0);
    bench->simulation.on_event = note_event;
    bench->simulation.opaque = bench;
    return 0;
}

static int tear_down(void **state)
{
    simulation_free(&((struct bench *)*state)->simulation);
    test_free(*state);
    return 0;
}

static int try_describing(struct bench *bench, const char *children, mmt_error *error)
{
    char xml[2048];
    int size = snprintf(xml, sizeof xml, "<service>%s</service>", children);
    simulation_start(&bench->simulation);
    return mmt_sender_describe(bench->simulation.sender, xml, (size_t)size, "s.xml", error);
}

static void describe_and_run(struct bench *bench, const char *children, double seconds)
{
    mmt_error error;
    if (try_describing(bench, children, &error) < 0)
        fail_msg("%s", error.message);
    simulation_run_for(&bench->simulation, SECONDS(seconds));
}

/* The presentation time of this time of the media, by the samples that have come. */
static mmt_time presented(const struct bench *bench, double seconds)
{
    assert_true(bench->simulation.assets[0].presented);
    return bench->simulation.assets[0].presented + SECONDS(seconds);
}

static const char *text_at(const struct bench *bench, double seconds)
{
    const mmt_roi *roi = mmt_receiver_roi(bench->simulation.receiver, presented(bench, seconds));
    return roi ? roi->text : "none";
}

static void assert_near(mmt_time time, mmt_time expected, mmt_time tolerance)
{
    assert_in_range(time, expected - tolerance, expected + tolerance);
}

static void replace_receiver(struct simulation *simulation)
{
    mmt_receiver_free(simulation->receiver);
    simulation->receiver = NULL;
    simulation->hostile = true; /* its timeline is a new one */
    simulation_start(simulation);
}

static void a_guide_comes_once_ahead_of_time_and_holds_by_presentation_time(void **state)
{
    struct bench *bench = *state;
    describe_and_run(bench, TWO_GUIDES, 5);
    assert_string_equal(bench->simulation.sender->announcer.guide->text, "second");
    simulation_run_for(&bench->simulation, SECONDS(5));
    assert_null(bench->simulation.sender->announcer.guide);

    const mmt_roi *second = &bench->guides[1];
    assert_int_equal(bench->simulation.events[MMT_EVENT_ROI], 2);
    assert_int_equal(bench->guides[0].end, MMT_NEVER);
    assert_near(second->start, presented(bench, 4), 20000);
    assert_int_equal(second->end - second->start, SECONDS(2));
    assert_true(second->exclusive && second->region.azimuth_range == 60);
    assert_near(bench->announced_at[1], presented(bench, 2.5), SECONDS(0.05));
    assert_string_equal(text_at(bench, -0.001), "none");
    assert_string_equal(text_at(bench, 0), "first");
    assert_string_equal(text_at(bench, 3.999), "first");
    assert_string_equal(text_at(bench, 4), "second");
    assert_string_equal(text_at(bench, 6.001), "none");
}

static void each_dialect_alone_gives_the_guides(void **state)
{
    for (int dialect = MMT_SIGNALLING_SMT; dialect <= MMT_SIGNALLING_OMAF; dialect++) {
        tear_down(state);
        set_up(state);
        struct bench *bench = *state;
        bench->simulation.sender_settings.signalling = (enum mmt_signalling)dialect;
        describe_and_run(bench, TWO_GUIDES, 8);
        bool smt = dialect == MMT_SIGNALLING_SMT;
        assert_int_equal(bench->simulation.events[MMT_EVENT_ROI], 2);
        assert_string_equal(text_at(bench, 5), smt ? "second" : "");
        assert_string_equal(text_at(bench, 7), smt ? "second" : "none");
    }
}

static void guides_closer_than_their_notice_all_come_in_every_pass(void **state)
{
    struct bench *bench = *state;
    bench->simulation.sender_settings.loop_period = SECONDS(3);
    describe_and_run(bench,
                     "<guide start='0.5' text='a'/><guide start='0.6' text='b'/>"
                     "<guide start='0.7' text='c'/><guide start='3' text='past the end'/>",
                     10);
    assert_int_equal(bench->simulation.events[MMT_EVENT_ROI], 12);
    assert_string_equal(text_at(bench, 9.45), "c");
    assert_string_equal(text_at(bench, 9.55), "a");
    assert_string_equal(text_at(bench, 9.65), "b");
}

static void an_old_guide_is_in_force_for_a_late_joiner(void **state)
{
    struct bench *bench = *state;
    struct simulation *simulation = &bench->simulation;
    simulation->asset_count = 1;
    simulation->assets[0].source.duration *= 10;
    simulation->assets[0].source.size = simulation->assets[0].source.sync_size = 8;
    describe_and_run(bench, "<guide text='all day'/>", 9.5 * 3600);
    replace_receiver(simulation);
    simulation_run_for(simulation, SECONDS(15));
    assert_string_equal(text_at(bench, 9.5 * 3600), "all day");
}

static void a_live_guide_holds_until_the_next_of_the_timeline(void **state)
{
    struct bench *bench = *state;
    describe_and_run(bench, TWO_GUIDES, 4);
    mmt_sender *sender = bench->simulation.sender;
    uint64_t generation = sender->announcer.generation;
    announcer_set_live_guide(sender, &(mmt_roi){.end = MMT_NEVER, .text = "crowd"});
    simulation_run_for(&bench->simulation, SECONDS(0.05));
    assert_string_equal(sender->announcer.guide->text, "crowd");
    assert_true(sender->announcer.generation > generation);
    assert_string_equal(text_at(bench, 3), "first");
    assert_string_equal(text_at(bench, 3.9), "crowd");
    assert_string_equal(text_at(bench, 4), "second");

    simulation_run_for(&bench->simulation, SECONDS(4));
    announcer_set_live_guide(sender, &(mmt_roi){.end = MMT_NEVER, .text = "again"});
    simulation_run_for(&bench->simulation, SECONDS(2));
    announcer_set_live_guide(sender, NULL);
    simulation_run_for(&bench->simulation, SECONDS(2));
    assert_null(sender->announcer.guide);
    assert_string_equal(text_at(bench, 9), "again");
    assert_string_equal(text_at(bench, 11), "none");
}

static void a_new_description_changes_only_what_differs(void **state)
{
    struct bench *bench = *state;
    const uint32_t *events = bench->simulation.events;
#define REST "<group id='1'><region min='0 0 0' max='1 1 1'/></group><guide text='stays'/>"
    describe_and_run(bench, VIDEO_360("") REST, 2);
    assert_int_equal(events[MMT_EVENT_SIGNALLING], 4);
    describe_and_run(bench, VIDEO_360("") REST, 2);
    assert_int_equal(events[MMT_EVENT_SIGNALLING], 4);
    assert_int_equal(events[MMT_EVENT_ASSET], 2);

    describe_and_run(bench, VIDEO_360("<initial-orientation azimuth='45'/>") REST, 0.05);
    const mmt_asset *asset = mmt_receiver_asset(bench->simulation.receiver, 0);
    assert_true(asset->description->initial_orientation.azimuth == 45);
    assert_int_equal(events[MMT_EVENT_SIGNALLING], 5);
    assert_int_equal(events[MMT_EVENT_ASSET], 3);
    assert_int_equal(events[MMT_EVENT_GROUP] + events[MMT_EVENT_ROI], 2);

    describe_and_run(bench, "", 2);
    assert_int_equal(asset->description->projection, MMT_PROJECTION_NONE);
    assert_null(mmt_receiver_group(bench->simulation.receiver, 1));
    assert_null(bench->simulation.sender->announcer.groups);
    assert_string_equal(text_at(bench, 2), "stays");
    assert_string_equal(text_at(bench, 5), "none");
}

static void a_refused_description_changes_nothing(void **state)
{
    static const char *const cases[][2] = {
        {"<asset id='other'/>", "s.xml:1: the service has no asset \"other\""},
        {"<asset id='asset-256' packet-id='7'/>", "packet-id of \"asset-256\" cannot change"},
        {"<asset id='asset-256' flow='239.1.1.1:9'/>", "cannot change on air"},
        {"<asset id='asset-256'><library assets='x'/></asset>", "expected the id of an asset"},
        {"<mp_table mp_table_mode='0'/>", "expected it to list packet_id 256"},
        {"<guide", "s.xml:1: "},
    };
    struct bench *bench = *state;
    describe_and_run(bench, VIDEO_360("") "<guide text='stays'/>", 2);
    uint32_t before = bench->simulation.events[MMT_EVENT_SIGNALLING];
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        mmt_error error;
        assert_true(try_describing(bench, cases[i][0], &error) < 0);
        assert_error_says(&error, MMT_ERR_FORMAT, cases[i][1]);
        simulation_run_for(&bench->simulation, SECONDS(1));
    }
    assert_int_equal(bench->simulation.events[MMT_EVENT_SIGNALLING], before);
    assert_int_equal(mmt_sender_description(bench->simulation.sender, 0)->projection,
                     MMT_PROJECTION_EQUIRECTANGULAR);
}

static void assert_region_at(const struct bench *bench, double low_x, double high_x)
{
    const struct mp_table *table = &bench->simulation.sender->announcer.table;
    const mmt_asset_group *group = mmt_receiver_group(bench->simulation.receiver, 7);
    assert_null(mmt_receiver_group(bench->simulation.receiver, 256 + 7));
    assert_int_equal(group->region_count, 1);
    struct scene_box box = box_of_cuboid(
        group->regions, SYNTAX_FIND(scene_mapping, table->descriptors, table->descriptor_count));
    assert_true(fabs(box.low.x - low_x) < 0.003 && fabs(box.high.x - high_x) < 0.003);
    assert_true(fabs(box.low.y + 0.25) < 0.003 && fabs(box.high.z - 2) < 0.003);
}

static void regions_move_with_the_media_and_loop(void **state)
{
    struct bench *bench = *state;
    struct simulation *simulation = &bench->simulation;
    mmt_time start = simulation->now;
    simulation->sender_settings.loop_period = SECONDS(4);
    describe_and_run(
        bench,
        "<group id='7'><region id='1' min='-100.5 -0.25 0' max='-99 1 2'/>"
        "<region id='1' start='1.1' end='3' min='70 -0.25 0' max='71.125 1 2'/></group>",
        1);
    assert_region_at(bench, -100.5, -99);
    simulation_run_for(simulation, SECONDS(1));
    assert_region_at(bench, 70, 71.125);
    assert_near(bench->group_changed_at, start + SECONDS(1.1), SECONDS(0.03));
    simulation_run_for(simulation, SECONDS(1.5));
    assert_int_equal(mmt_receiver_group(simulation->receiver, 7)->region_count, 0);
    simulation_run_for(simulation, SECONDS(1));
    assert_region_at(bench, -100.5, -99);
    assert_int_equal(simulation->events[MMT_EVENT_GROUP], 4);
}

static void a_restart_clears_what_was_said(void **state)
{
    struct bench *bench = *state;
    struct simulation *simulation = &bench->simulation;
    describe_and_run(bench, VIDEO_360("") "<group id='1'/><guide text='old'/>", 3);
    simulation_kill_sender(simulation);
    simulation->sender_settings.random[0] = 0x55;
    simulation_run_for(simulation, SECONDS(3));
    assert_int_equal(simulation->events[MMT_EVENT_RESTART], 1);
    assert_null(mmt_receiver_group(simulation->receiver, 1));
    assert_string_equal(text_at(bench, 1), "none");
    assert_int_equal(mmt_receiver_asset(simulation->receiver, 0)->description->projection,
                     MMT_PROJECTION_NONE);
}

int main(void)
{
#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)
    const struct CMUnitTest tests[] = {
        TEST(a_guide_comes_once_ahead_of_time_and_holds_by_presentation_time),
        TEST(each_dialect_alone_gives_the_guides),
        TEST(guides_closer_than_their_notice_all_come_in_every_pass),
        TEST(an_old_guide_is_in_force_for_a_late_joiner),
        TEST(a_live_guide_holds_until_the_next_of_the_timeline),
        TEST(a_new_description_changes_only_what_differs),
        TEST(a_refused_description_changes_nothing),
        TEST(regions_move_with_the_media_and_loop),
        TEST(a_restart_clears_what_was_said),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
