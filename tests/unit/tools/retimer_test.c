/* A live input's jumps and stalls, on a simulated clock. */
#include "tools/send/retimer.h"

#include "common/time/time.h"
#include "tests/unit/support/unit.h"

#define MS    MMT_MILLISECOND
#define FRAME (40 * MS)
#define SKEW  (8 * FRAME) /* sound comes so much later than its picture, as in MPEG-TS */

struct input {
    struct retimer retimer;
    struct retimed_track video, audio;
    mmt_time now;
    size_t frames;
    mmt_time stamps[1000], pictures[1000]; /* of each frame: as it came, and as it went */
};

/* Frames whose timestamps start at `time`, each `interval` after the last. */
static void play(struct input *input, mmt_time time, int count, mmt_time interval)
{
    for (int i = 0; i < count; i++, time += FRAME, input->now += interval) {
        size_t frame = input->frames++;
        input->stamps[frame] = time;
        input->pictures[frame] = retime(&input->retimer, &input->video,
                                        (struct sample_times){time, time, FRAME}, input->now)
                                     .decode;
        assert_true(!frame || input->pictures[frame] >= input->pictures[frame - 1] + FRAME);
        if (frame < SKEW / FRAME)
            continue;
        frame -= SKEW / FRAME;
        struct sample_times sound = {input->stamps[frame], input->stamps[frame], FRAME};
        assert_int_equal(retime(&input->retimer, &input->audio, sound, input->now).decode,
                         input->pictures[frame]);
    }
}

static mmt_time lateness(const struct input *input)
{
    return input->now - FRAME - (input->pictures[input->frames - 1] - input->pictures[0]);
}

static void jumps_are_closed_alike_for_all_tracks(void **state)
{
    (void)state;
    const mmt_time starts[] = {3600 * MMT_SECOND, 0, 1500 * MS, 90000 * MMT_SECOND, 7 * MS};
    struct input input = {0};
    for (size_t i = 0; i < COUNT_OF(starts); i++)
        play(&input, starts[i], 50, FRAME);
    assert_int_equal(input.retimer.jumps, 4);
    assert_int_equal(lateness(&input), -4 * 100 * MS);
}

static void a_stall_that_is_made_good_changes_nothing(void **state)
{
    (void)state;
    struct input input = {0};
    play(&input, 0, 50, FRAME);
    input.now += 4 * MMT_SECOND;
    play(&input, 2 * MMT_SECOND, 100, 0);
    play(&input, 6 * MMT_SECOND, 100, FRAME);
    assert_memory_equal(input.pictures, input.stamps, sizeof input.stamps);
}

static void a_stall_that_lasts_becomes_one_gap(void **state)
{
    (void)state;
    struct input input = {0};
    play(&input, 0, 50, FRAME);
    input.now += 60 * MMT_SECOND;
    play(&input, 2 * MMT_SECOND, 200, FRAME);
    assert_int_equal(input.retimer.stalls, 1);
    assert_in_range(lateness(&input), 0, FRAME);
}

static void an_outage_keeps_its_length(void **state)
{
    (void)state;
    const mmt_time returns_at[] = {62 * MMT_SECOND, 0}; /* the clock ran on; it started again */
    for (size_t i = 0; i < COUNT_OF(returns_at); i++) {
        struct input input = {0};
        play(&input, 0, 50, FRAME);
        input.now += 60 * MMT_SECOND;
        play(&input, returns_at[i], 100, FRAME);
        assert_int_equal(input.retimer.jumps, i);
        assert_int_equal(input.retimer.stalls, 0);
        assert_int_equal(lateness(&input), 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(jumps_are_closed_alike_for_all_tracks),
        cmocka_unit_test(a_stall_that_is_made_good_changes_nothing),
        cmocka_unit_test(a_stall_that_lasts_becomes_one_gap),
        cmocka_unit_test(an_outage_keeps_its_length),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
