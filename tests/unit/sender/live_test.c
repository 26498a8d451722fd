/* Live assets on a simulated clock, as a receiver sees them. */
#include <stdlib.h>

#include "common/isobmff/box.h"
#include "common/time/time.h"
#include "mmtcast/receiver.h"
#include "mmtcast/sender.h"
#include "tests/unit/support/unit.h"

#define MS    MMT_MILLISECOND
#define START (INT64_C(1800000000) * MMT_SECOND)

#define GROUP    "239.255.0.1:5000"
#define FEEDBACK "192.0.2.1:5001"

enum {
    FRAME = 40, /* ticks, of which there are 1000 a second */
    GOP = 25,
    MOST_SAMPLES = 4096,
};

struct arrival {
    mmt_time at, presentation_time;
    int64_t decode_time;
    uint32_t mpu;
    bool sync;
    uint16_t width;
};

struct rig {
    mmt_sender *sender;
    mmt_receiver *receiver;
    mmt_time now;
    size_t count[2];
    struct arrival arrivals[2][MOST_SAMPLES];
    size_t tables, losses;
    mmt_time ready_at;
    bool ended;
    bool feedback;
    uint32_t loss; /* of multicast runs, in a hundred */
    uint64_t seed;
    uint8_t data[1 << 20];
};

static mmt_track *new_track(uint16_t width)
{
    uint8_t entry[86] = {0, 0, 0, sizeof entry, 't', 'e', 's', 't', [15] = 1};
    store16(entry + 32, width);
    mmt_track *track;
    assert_int_equal(mmt_track_new(&track, fourcc("vide"), 1000, entry, sizeof entry, NULL), 0);
    return track;
}

static void on_event(void *opaque, const mmt_event *event)
{
    struct rig *rig = opaque;
    rig->losses += event->type == MMT_EVENT_LOSS;
    rig->ended |= event->type == MMT_EVENT_END;
    if (event->type == MMT_EVENT_READY)
        rig->ready_at = rig->now;
    if (event->type != MMT_EVENT_SAMPLE)
        return;
    size_t asset = event->asset->packet_id - 0x100u;
    assert_true(rig->count[asset] < MOST_SAMPLES);
    rig->arrivals[asset][rig->count[asset]++] =
        (struct arrival){rig->now,
                         event->presentation_time,
                         event->sample->decode_time,
                         event->mpu,
                         !(event->sample->flags & MMT_SAMPLE_NON_SYNC),
                         load16(mmt_track_sample_entry(event->asset->track, 1, NULL) + 32)};
}

static void tune_in(struct rig *rig)
{
    mmt_receiver_free(rig->receiver);
    mmt_receiver_settings settings;
    mmt_receiver_defaults(&settings, sizeof settings);
    settings.latency = rig->feedback ? 200 * MS : 0;
    if (rig->feedback)
        mmt_address_parse(&settings.feedback, FEEDBACK, NULL);
    mmt_address_parse(&settings.flow, GROUP, NULL);
    settings.on_event = on_event;
    settings.opaque = rig;
    assert_int_equal(mmt_receiver_new(&rig->receiver, &settings, NULL), 0);
    rig->count[0] = rig->count[1] = 0;
}

static struct rig *new_rig(int assets, mmt_time lead, uint64_t peak_rate)
{
    struct rig *rig = calloc(1, sizeof *rig);
    assert_non_null(rig);
    mmt_sender_settings settings;
    mmt_sender_defaults(&settings, sizeof settings);
    mmt_address_parse(&settings.destination, GROUP, NULL);
    mmt_address_parse(&settings.feedback, FEEDBACK, NULL);
    mmt_address_parse(&settings.source, "192.0.2.1:5000", NULL);
    settings.random[31] = 1;
    settings.peak_rate = peak_rate;
    assert_int_equal(mmt_sender_new(&rig->sender, &settings, NULL), 0);
    mmt_track *track = new_track(640);
    for (int i = 0; i < assets; i++) {
        mmt_asset_settings asset;
        mmt_asset_defaults(&asset, sizeof asset);
        asset.track = track;
        asset.lead = lead;
        assert_int_equal(mmt_sender_add_asset(rig->sender, &asset, NULL), i);
    }
    mmt_track_free(track);
    rig->now = START;
    tune_in(rig);
    return rig;
}

static void free_rig(struct rig *rig)
{
    mmt_sender_free(rig->sender);
    mmt_receiver_free(rig->receiver);
    free(rig);
}

static void run_for(struct rig *rig, mmt_time duration)
{
    mmt_time end = rig->now + duration;
    for (mmt_time due; (due = min64(mmt_sender_deadline(rig->sender),
                                    mmt_receiver_deadline(rig->receiver))) <= end;) {
        rig->now = max64(rig->now, due);
        const mmt_datagrams *runs;
        int count = mmt_sender_advance(rig->sender, rig->now, &runs, NULL);
        assert_true(count >= 0);
        for (int i = 0; i < count; i++) {
            rig->tables += load16(runs[i].data + 2) == 0;
            if (runs[i].destination.port != 5000 || random_below(&rig->seed, 100) >= rig->loss)
                mmt_receiver_input(rig->receiver, &runs[i], rig->now);
        }
        count = mmt_receiver_advance(rig->receiver, rig->now, &runs);
        for (int i = 0; i < count && rig->feedback; i++) {
            mmt_datagrams run = runs[i];
            mmt_address_parse(&run.source, "192.0.2.9:7000", NULL);
            mmt_sender_input(rig->sender, &run, rig->now);
        }
    }
    rig->now = end;
}

static int write_frame(struct rig *rig, uint32_t asset, int frame, uint32_t size)
{
    mmt_sample sample = {.data = rig->data,
                         .size = size,
                         .decode_time = (int64_t)frame * FRAME,
                         .composition_offset = 2 * FRAME,
                         .duration = FRAME,
                         .flags = frame % GOP ? MMT_SAMPLE_NON_SYNC : 0};
    return mmt_sender_write(rig->sender, asset, &sample, rig->now, NULL);
}

/* In real time. */
static void play(struct rig *rig, int first, int end, uint32_t size)
{
    for (int frame = first; frame < end; frame++) {
        assert_int_equal(write_frame(rig, 0, frame, size), 1);
        run_for(rig, FRAME * MS);
    }
}

static uint64_t counter(const struct rig *rig, const char *name)
{
    mmt_counter each;
    for (size_t i = 0; mmt_sender_counter(rig->sender, i, &each); i++)
        if (strcmp(each.name, name) == 0)
            return each.value;
    fail_msg("no counter %s", name);
    return 0;
}

static void a_sample_leaves_at_once_at_the_peak_rate(void **state)
{
    (void)state;
    struct rig *rig = new_rig(1, 0, 100000000);
    play(rig, 0, 100, 100000);
    assert_int_equal(rig->count[0], 100);
    for (int i = 0; i < 100; i++) {
        const struct arrival *got = &rig->arrivals[0][i];
        /* 100 kB take 8 ms at 100 Mbit/s, less the first burst. */
        assert_in_range(got->at - START - i * FRAME * MS, 6 * MS, 10 * MS);
        assert_int_equal(got->decode_time, i * FRAME);
        assert_int_equal(got->mpu, i / GOP);
        assert_in_range(got->presentation_time - START - i * FRAME * MS, 679 * MS, 681 * MS);
    }
    assert_false(rig->ended);
    mmt_sender_end_asset(rig->sender, 0);
    run_for(rig, MMT_SECOND);
    assert_true(rig->ended);
    assert_true(mmt_sender_deadline(rig->sender) == MMT_NEVER);
    assert_int_equal(write_frame(rig, 0, 100, 1), 0);
    free_rig(rig);
}

static void without_a_peak_rate_a_key_frame_is_spread_out(void **state)
{
    (void)state;
    struct rig *rig = new_rig(1, 0, 0);
    for (int frame = 0; frame < 4 * GOP; frame++)
        play(rig, frame, frame + 1, frame % GOP ? 10000 : 200000);
    assert_in_range(rig->arrivals[0][3 * GOP].at - START - 3 * MMT_SECOND, 150 * MS, 400 * MS);
    free_rig(rig);
}

static void a_fast_source_is_held_back_and_paced(void **state)
{
    (void)state;
    struct rig *rig = new_rig(1, 0, 100000000);
    for (int frame = 0; frame < 1000; run_for(rig, MS))
        while (frame < 1000 && mmt_sender_has_room(rig->sender, 0))
            assert_int_equal(write_frame(rig, 0, frame++, 1000), 1);
    assert_in_range(rig->now - START, 35 * MMT_SECOND, 37 * MMT_SECOND);
    run_for(rig, 5 * MMT_SECOND);
    assert_int_equal(rig->count[0], 1000);
    for (int i = 0; i < 1000; i++)
        assert_in_range(rig->arrivals[0][i].at - START - i * FRAME * MS, 0, 2 * MS);
    free_rig(rig);
}

static void a_burst_at_the_start_leaves_no_standing_delay(void **state)
{
    (void)state;
    struct rig *rig = new_rig(1, 300 * MS, 100000000);
    for (int frame = 0; frame < GOP; frame++)
        assert_int_equal(write_frame(rig, 0, frame, 1000), 1);
    play(rig, GOP, 500, 1000);
    assert_int_equal(rig->count[0], 500);
    assert_in_range(rig->arrivals[0][499].at - (rig->now - FRAME * MS), 0, 2 * MS);
    free_rig(rig);
}

static void what_has_no_room_is_dropped_up_to_a_sync_sample(void **state)
{
    (void)state;
    for (uint32_t size = 20000; size <= 1000000; size *= 50) { /* full by age, then by bytes */
        struct rig *rig = new_rig(1, MMT_NEVER, 2000000);
        uint64_t taken = 0;
        for (int frame = 0; frame < 500; frame++, run_for(rig, FRAME * MS))
            taken += (uint64_t)write_frame(rig, 0, frame, size);
        assert_true(counter(rig, "samples_dropped_no_room") > 0);
        assert_int_equal(taken + counter(rig, "samples_dropped_no_room") +
                             counter(rig, "samples_dropped_before_sync"),
                         500);
        assert_true((taken - rig->count[0]) * size <= (33u << 20));
        assert_true(taken - rig->count[0] <= 4 * GOP + 1);
        for (size_t i = 1; i < rig->count[0]; i++) {
            const struct arrival *got = &rig->arrivals[0][i];
            assert_true(got->sync || got->decode_time == got[-1].decode_time + FRAME);
        }
        free_rig(rig);
    }
}

static void a_dead_track_holds_up_nothing(void **state)
{
    (void)state;
    struct rig *rig = new_rig(2, 0, 100000000);
    play(rig, 0, 100, 1000);
    assert_int_equal(rig->count[0], 100);
    assert_in_range(rig->ready_at, START, START + 600 * MS);
    assert_int_equal(write_frame(rig, 1, 99, 1000), 0);
    assert_int_equal(write_frame(rig, 1, 100, 1000), 1);
    play(rig, 100, 101, 1000);
    assert_int_equal(rig->count[1], 1);
    assert_int_equal(rig->arrivals[1][0].decode_time, rig->arrivals[0][100].decode_time);
    assert_int_equal(rig->losses, 0);
    free_rig(rig);
}

static void tables_go_on_through_a_stall_and_times_recover(void **state)
{
    (void)state;
    struct rig *rig = new_rig(1, 0, 100000000);
    play(rig, 0, 30, 1000);
    rig->tables = 0;
    run_for(rig, 10 * MMT_SECOND);
    assert_true(rig->tables >= 20);
    tune_in(rig);
    run_for(rig, 10 * MMT_SECOND);
    assert_true(rig->ready_at > rig->now - 10 * MMT_SECOND);
    play(rig, 30, 200, 1000);
    assert_int_equal(rig->count[0], 150);
    assert_true(rig->arrivals[0][0].sync);
    const struct arrival *last = &rig->arrivals[0][149];
    assert_in_range(last->presentation_time - last->at, 670 * MS, 690 * MS);
    assert_int_equal(rig->losses, 0);
    free_rig(rig);
}

static void a_new_track_starts_an_mpu_after_what_is_queued(void **state)
{
    (void)state;
    struct rig *rig = new_rig(1, 0, 0);
    for (int frame = 0; frame < 10; frame++)
        write_frame(rig, 0, frame, 1000);
    mmt_track *track = new_track(1280);
    assert_int_equal(mmt_sender_set_track(rig->sender, 0, track, NULL), 0);
    mmt_track_free(track);
    assert_int_equal(write_frame(rig, 0, 10, 1000), 0);
    assert_int_equal(write_frame(rig, 0, GOP, 1000), 1);
    run_for(rig, 2 * MMT_SECOND);
    assert_int_equal(rig->count[0], 11);
    assert_int_equal(rig->arrivals[0][9].width, 640);
    assert_int_equal(rig->arrivals[0][10].width, 1280);
    assert_int_equal(rig->arrivals[0][10].mpu, 1);
    free_rig(rig);
}

static void a_viewer_catches_up_and_is_repaired(void **state)
{
    (void)state;
    struct rig *rig = new_rig(1, 0, 0);
    play(rig, 0, 2 * GOP + 20, 10000);
    rig->feedback = true;
    tune_in(rig);
    play(rig, 2 * GOP + 20, 3 * GOP, 10000);
    assert_true(rig->count[0] > 0 && rig->arrivals[0][0].decode_time <= 2 * GOP * FRAME);
    play(rig, 3 * GOP, 5 * GOP, 10000);
    rig->loss = 3;
    play(rig, 5 * GOP, 9 * GOP, 10000);
    rig->loss = 0;
    play(rig, 9 * GOP, 10 * GOP, 10000);
    run_for(rig, MMT_SECOND);
    assert_true(counter(rig, "repairs_unicast") + counter(rig, "repairs_multicast") > 0);
    assert_int_equal(rig->count[0], 10 * GOP - rig->arrivals[0][0].decode_time / FRAME);
    assert_int_equal(rig->losses, 0);
    free_rig(rig);
}

static void misuse_is_refused_and_a_stop_ends_it(void **state)
{
    (void)state;
    struct rig *rig = new_rig(1, 0, 0);
    assert_int_equal(write_frame(rig, 1, 0, 1), MMT_ERR_ARGUMENT);
    assert_int_equal(write_frame(rig, 0, -GOP, 1), MMT_ERR_ARGUMENT);
    play(rig, GOP, GOP + 5, 1000);
    assert_int_equal(write_frame(rig, 0, 0, 1), MMT_ERR_ARGUMENT);
    assert_int_equal(write_frame(rig, 0, 2 * GOP, MMT_MAX_SAMPLE_SIZE + 1), MMT_ERR_LIMIT);
    assert_int_equal(write_frame(rig, 0, 2 * GOP, 1), 1);
    mmt_sender_stop(rig->sender, false);
    assert_int_equal(write_frame(rig, 0, 3 * GOP, 1), 0);
    run_for(rig, MMT_SECOND);
    assert_true(mmt_sender_deadline(rig->sender) == MMT_NEVER);
    free_rig(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_sample_leaves_at_once_at_the_peak_rate),
        cmocka_unit_test(without_a_peak_rate_a_key_frame_is_spread_out),
        cmocka_unit_test(a_fast_source_is_held_back_and_paced),
        cmocka_unit_test(a_burst_at_the_start_leaves_no_standing_delay),
        cmocka_unit_test(what_has_no_room_is_dropped_up_to_a_sync_sample),
        cmocka_unit_test(a_dead_track_holds_up_nothing),
        cmocka_unit_test(tables_go_on_through_a_stall_and_times_recover),
        cmocka_unit_test(a_new_track_starts_an_mpu_after_what_is_queued),
        cmocka_unit_test(a_viewer_catches_up_and_is_repaired),
        cmocka_unit_test(misuse_is_refused_and_a_stop_ends_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
