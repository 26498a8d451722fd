/* A sender with many viewers: true ones, greedy ones and false ones. On simulated time. */
#include <stdlib.h>

#include "common/mmtp/payload.h"
#include "common/net/address.h"
#include "common/net/datagrams.h"
#include "common/time/time.h"
#include "signalling/model/pose.h"
#include "signalling/packet.h"
#include "signalling/private/requests.h"
#include "tests/unit/support/heap.h"
#include "tests/unit/support/simulation.h"
#include "tests/unit/support/unit.h"

/* A viewer without a receiver, whose messages the test writes. Number n is at 10.0.0.0 + n. */
struct puppet {
    int64_t sent, received; /* bytes */
    uint8_t token[ADDRESS_TOKEN_SIZE];
    uint8_t token_size;
    bool echoed;
};

struct stage {
    struct simulation simulation;
    struct syntax_codes codes;
    struct buffer packet;
    struct puppet *puppets;
    uint32_t count;
    uint64_t seed;
};

static void note_reply(struct simulation *simulation, const mmt_datagrams *run)
{
    struct stage *stage = simulation->opaque;
    if (run->destination.ip[0] != 10)
        return;
    struct puppet *puppet = &stage->puppets[load32(run->destination.ip) & 0xFFFFFF];
    puppet->received += (int64_t)run->size;
    assert_true(puppet->echoed || puppet->received <= puppet->sent);
    struct mmtp_packet packet;
    struct bytes datagram;
    for (size_t at = 0; next_datagram(run, &at, &datagram);) {
        if (mmtp_read(&packet, datagram) == MMTP_VALID && packet.packet_id == 0 &&
            load16(packet.payload.data + SIGNALLING_HEADER_SIZE) == 0xEF82) {
            puppet->token_size = ADDRESS_TOKEN_SIZE;
            memcpy(puppet->token, datagram.data + datagram.size - ADDRESS_TOKEN_SIZE,
                   ADDRESS_TOKEN_SIZE);
        }
    }
}

/* Video of about 1 Mbit/s, and a true viewer that loses 5% of what it is sent. */
static void stage_init(struct stage *stage, uint32_t seconds, uint32_t puppets)
{
    *stage =
        (struct stage){.puppets = calloc(puppets + 1, sizeof(struct puppet)), .count = puppets};
    struct simulation *simulation = &stage->simulation;
    signalling_default_codes(&stage->codes);
    simulation_init(simulation, seconds);
    simulation_add_feedback(simulation);
    simulation->assets[0].source.size = 12000;
    simulation->assets[0].source.sync_size = 20000;
    simulation->receiver_settings.latency = 500 * MMT_MILLISECOND;
    simulation->down.loss = 0.05;
    simulation->on_sent = note_reply;
    simulation->opaque = stage;
}

static void stage_free(struct stage *stage)
{
    simulation_free(&stage->simulation);
    buffer_free(&stage->packet);
    free(stage->puppets);
}

static void send_packet(struct stage *stage, uint32_t number)
{
    struct simulation *simulation = &stage->simulation;
    mmt_datagrams datagram = {simulation->viewer, simulation->sender_settings.feedback,
                              stage->packet.data, stage->packet.size, stage->packet.size};
    store32(datagram.source.ip, 10u << 24 | number);
    stage->puppets[number].sent += (int64_t)datagram.size;
    mmt_sender_input(simulation->sender, &datagram, simulation->now);
}

static void write_packet(struct stage *stage, struct syntax_item message)
{
    buffer_clear(&stage->packet);
    message.version = (uint8_t)(stage->simulation.now / (10 * MMT_MILLISECOND));
    assert_int_equal(signalling_write_packet(&stage->codes, &message, 0, stage->simulation.now,
                                             &stage->packet, NULL),
                     MMT_OK);
}

static void write_request_for_all(struct stage *stage, struct bytes token)
{
    struct wanted_asset assets[SIMULATION_FIRST_TILE + SIMULATION_TILES];
    for (size_t i = 0; i < COUNT_OF(assets); i++)
        assets[i] =
            (struct wanted_asset){(uint16_t)(SIMULATION_PACKET_ID + i), .catch_up_flag = true};
    struct viewer_request request = request_with_token(token);
    request.tables_flag = true;
    request.assets = assets;
    request.number_of_assets = COUNT_OF(assets);
    write_packet(stage, (struct syntax_item){SYNTAX_ITEM(viewer_request, &request)});
}

/* The sender's numbers start at 0 here. */
static void write_repair_of_all(struct stage *stage, struct bytes token)
{
    struct packet_range range = {SIMULATION_PACKET_ID, 0, 1000000};
    struct repair_request request = {token, &range, 1};
    write_packet(stage, (struct syntax_item){SYNTAX_ITEM(repair_request, &request)});
}

static struct bytes echo_token(struct puppet *puppet)
{
    puppet->echoed = puppet->token_size;
    return (struct bytes){puppet->token, puppet->token_size};
}

/* Each puppet proves its address, and then asks for everything a hundred times a second. */
static void run_greedily(struct stage *stage, bool for_repair)
{
    for (int turn = 0; turn < 600; turn++) {
        simulation_run_for(&stage->simulation, 10 * MMT_MILLISECOND);
        for (uint32_t i = 0; i < stage->count; i++) {
            struct bytes token = echo_token(&stage->puppets[i]);
            (for_repair && token.size ? write_repair_of_all : write_request_for_all)(stage, token);
            send_packet(stage, i);
        }
    }
    simulation_run(&stage->simulation);
    assert_all_delivered(&stage->simulation);
    assert_true(sender_count(stage->simulation.sender, "packets_refused") > 0);
}

static void a_greedy_viewer_gets_its_own_budget_and_no_more(void **state)
{
    (void)state;
    const int64_t rate = 2000000 / 8;
    for (int for_repair = 0; for_repair < 2; for_repair++) {
        struct stage stage;
        stage_init(&stage, 6, 1);
        stage.simulation.sender_settings.viewer_unicast_rate = 8 * rate;
        run_greedily(&stage, for_repair);
        /* Two seconds are saved up, and the notices are not charged for. */
        assert_in_range(stage.puppets[0].received, 3 * rate, (6 + 2) * rate + 600 * 60);
        stage_free(&stage);
    }
}

static void many_greedy_viewers_share_a_budget_and_starve_nobody(void **state)
{
    (void)state;
    const int64_t rate = 8000000 / 8;
    for (int for_repair = 0; for_repair < 2; for_repair++) {
        struct stage stage;
        stage_init(&stage, 6, 20);
        stage.simulation.sender_settings.unicast_rate = 8 * rate;
        run_greedily(&stage, for_repair);
        const mmt_sender *sender = stage.simulation.sender;
        assert_in_range(sender_count(sender, "bytes_unicast"), rate / 4, (6 + 1) * rate);
        stage_free(&stage);
    }
}

static void past_the_limit_a_viewer_stays_unproven(void **state)
{
    (void)state;
    struct stage stage;
    stage_init(&stage, 0, 10);
    stage.simulation.sender_settings.max_viewers = 4;
    simulation_run_for(&stage.simulation, MMT_SECOND);
    unsigned served = 0;
    for (uint32_t i = 0; i < stage.count; i++) {
        for (int turn = 0; turn < 2; turn++) {
            write_request_for_all(&stage, echo_token(&stage.puppets[i]));
            send_packet(&stage, i);
            simulation_run_for(&stage.simulation, 50 * MMT_MILLISECOND);
        }
        served += stage.puppets[i].received > stage.puppets[i].sent;
    }
    assert_int_equal(served, 3); /* beside the true viewer */
    assert_int_equal(sender_count(stage.simulation.sender, "dropped_over_limit"), 7);
    stage_free(&stage);
}

/* Whoever forges an address does not see its token, but may have that of another. */
static void write_forgery(struct stage *stage)
{
    struct bytes token = {stage->puppets[0].token,
                          random_below(&stage->seed, 2) * ADDRESS_TOKEN_SIZE};
    struct omaf_application_message omaf = omaf_of_pose(
        random_below(&stage->seed, 2) ? OMAF_SUPPORT_QUERY : OMAF_VIEWPORT_FEEDBACK,
        &(mmt_pose){
            .azimuth = random_below(&stage->seed, 180), .horizontal_fov = 90, .vertical_fov = 90});
    uint32_t kind = random_below(&stage->seed, 4);
    if (kind == 0)
        write_packet(stage, (struct syntax_item){SYNTAX_ITEM(omaf_application_message, &omaf)});
    else
        (kind == 1 ? write_repair_of_all : write_request_for_all)(stage, token);
}

static void garble(struct stage *stage)
{
    for (size_t i = random_below(&stage->seed, 40); i < stage->packet.size; i++)
        stage->packet.data[i] = (uint8_t)random_next(&stage->seed);
}

static void count_viewer(void *opaque, const mmt_viewer *viewer)
{
    ((uint32_t *)opaque)[viewer->proven]++;
}

static void a_hundred_thousand_false_viewers_get_nothing_and_cost_little(void **state)
{
    (void)state;
    struct stage stage;
    struct simulation *simulation = &stage.simulation;
    stage_init(&stage, 4, 100000);
    simulation_add_tiles(simulation);
    simulation_run_for(simulation, 500 * MMT_MILLISECOND);
    write_request_for_all(&stage, (struct bytes){0});
    send_packet(&stage, 0);
    simulation_run_for(simulation, 10 * MMT_MILLISECOND);
    assert_true(stage.puppets[0].token_size);
    size_t before = heap_in_use();
    for (uint32_t i = 1; i <= stage.count; i++) {
        write_forgery(&stage);
        send_packet(&stage, i);
        garble(&stage);
        send_packet(&stage, 1 + random_below(&stage.seed, i));
        if (i % 50 == 0)
            simulation_run_for(simulation, MMT_MILLISECOND);
    }
    uint32_t viewers[2] = {0};
    mmt_sender_each_viewer(simulation->sender, count_viewer, viewers);
    assert_int_equal(viewers[false], 50000);
    assert_int_equal(viewers[true], 1);
    assert_true(sender_count(simulation->sender, "viewers_displaced") >= 50000);
    assert_in_range(heap_in_use(), before, before + (32 << 20));
    simulation_run(simulation);
    assert_all_delivered(simulation);
    stage_free(&stage);
}

/* Every tenth media packet is lost on its way to all, but only the first time. */
static bool lose_upstream(void *opaque, struct link_datagram *datagram)
{
    uint32_t *highest = opaque, number = load32(datagram->data + 8);
    if (load16(datagram->data + 2) != SIMULATION_PACKET_ID || number <= *highest)
        return true;
    *highest = number;
    return number % 10 != 9;
}

static void what_many_lack_is_sent_once_to_the_group(void **state)
{
    (void)state;
    struct stage stage;
    struct simulation *first = &stage.simulation;
    struct simulation *others = calloc(9, sizeof *others);
    uint32_t highest[10] = {0};
    stage_init(&stage, 4, 0);
    first->down.loss = 0;
    first->down.filter = lose_upstream;
    for (size_t i = 0; i < 9; i++) {
        first->down.opaque = &highest[i];
        simulation_add_viewer(first, &others[i]);
    }
    first->down.opaque = &highest[9];
    simulation_run(first);
    for (struct simulation *each = first; each; each = each->next)
        assert_all_delivered(each);
    uint32_t lost = (highest[0] + 1) / 10;
    assert_true(lost > 30);
    assert_in_range(sender_count(first->sender, "repairs_multicast"), lost - 2, lost);
    assert_in_range(sender_count(first->sender, "repairs_unicast"), 0, 2 * lost + 20);
    stage_free(&stage);
    free(others);
}

static void keep_viewer(void *opaque, const mmt_viewer *viewer)
{
    ((mmt_viewer *)opaque)[viewer->address.ip[3] - 2] = *viewer;
}

static void the_sender_knows_each_viewers_loss_and_jitter(void **state)
{
    (void)state;
    struct stage stage;
    struct simulation *lossy = &stage.simulation, clean, jittery, hasty;
    stage_init(&stage, 0, 0);
    simulation_add_viewer(lossy, &clean);
    simulation_add_viewer(lossy, &jittery);
    simulation_add_viewer(lossy, &hasty);
    clean.down.loss = jittery.down.loss = 0;
    jittery.down.jitter = 30 * MMT_MILLISECOND;
    hasty.receiver_settings.latency = 0;
    simulation_run_for(lossy, 20 * MMT_SECOND);

    mmt_viewer seen[4] = {0};
    mmt_sender_each_viewer(lossy->sender, keep_viewer, seen);
    assert_in_range(seen[0].packets_missed * 1000 / seen[0].packets_received, 35, 65);
    assert_in_range(seen[0].packets_lost, 0, 6); /* tables, which are not repaired */
    assert_int_equal(seen[1].packets_missed + seen[2].packets_lost, 0);
    assert_in_range(seen[1].packets_received, clean.down.offered * 9 / 10, clean.down.offered);
    assert_in_range(seen[1].jitter, 0, MMT_MILLISECOND / 10);
    /* Two delays that are spread evenly differ by a third of their range. */
    assert_in_range(seen[2].jitter, 5 * MMT_MILLISECOND, 15 * MMT_MILLISECOND);
    assert_in_range(seen[3].packets_lost * 1000 / seen[3].packets_received, 35, 65);
    stage_free(&stage);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_greedy_viewer_gets_its_own_budget_and_no_more),
        cmocka_unit_test(many_greedy_viewers_share_a_budget_and_starve_nobody),
        cmocka_unit_test(past_the_limit_a_viewer_stays_unproven),
        cmocka_unit_test(a_hundred_thousand_false_viewers_get_nothing_and_cost_little),
        cmocka_unit_test(what_many_lack_is_sent_once_to_the_group),
        cmocka_unit_test(the_sender_knows_each_viewers_loss_and_jitter),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
