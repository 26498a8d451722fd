/* Switching between viewpoints on air, with the sender sending only what is in use. */
#include <string.h>

#include "tests/unit/support/simulation.h"
#include "tests/unit/support/unit.h"

static const char service[] =
    "<service>"
    "<asset id='asset-256'><viewpoint_descriptor viewpoint_id='4'/></asset>"
    "<asset id='asset-257'><viewpoint_descriptor viewpoint_id='9'/></asset>"
    "</service>";

/* After two seconds to settle, two more bring samples of one asset, and the other stays off air. */
static void assert_only(struct simulation *simulation, size_t taken)
{
    simulation_run_for(simulation, 2 * MMT_SECOND);
    uint32_t before[] = {simulation->assets[0].delivered, simulation->assets[1].delivered};
    uint64_t muted = sender_count(simulation->sender, "bytes_muted");
    simulation_run_for(simulation, 2 * MMT_SECOND);
    assert_in_range(simulation->assets[taken].delivered - before[taken], 19, 21);
    assert_int_equal(simulation->assets[!taken].delivered, before[!taken]);
    assert_true(sender_count(simulation->sender, "bytes_muted") > muted);
}

static void test_a_viewer_switches_there_and_back(void **state)
{
    (void)state;
    struct simulation *simulation = test_calloc(1, sizeof *simulation);
    simulation_init(simulation, 0);
    simulation->assets[1].source = simulation->assets[0].source;
    mmt_address_parse(&simulation->sender_settings.feedback, "192.0.2.1:5001", NULL);
    simulation->sender_settings.on_demand = true;
    simulation_start(simulation);
    mmt_error error;
    if (mmt_sender_describe(simulation->sender, service, strlen(service), NULL, &error) < 0)
        fail_msg("%s", error.message);

    const uint32_t viewpoints[] = {4, 9};
    for (size_t turn = 0; turn < 3; turn++) {
        mmt_receiver_set_viewpoint(simulation->receiver, viewpoints[turn % 2]);
        assert_only(simulation, turn % 2);
    }
    assert_int_equal(simulation->events[MMT_EVENT_LOSS], 0);
    simulation_free(simulation);
    test_free(simulation);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(test_a_viewer_switches_there_and_back)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
