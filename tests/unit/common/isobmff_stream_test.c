/* Fragmented MP4 that arrives in pieces of any size, whole or damaged. */
#include <stdlib.h>
#include <unistd.h>

#include "common/isobmff/stream_writer.h"
#include "common/time/time.h"
#include "tests/unit/support/unit.h"

enum {
    SAMPLES = 20
};

/* Sample n has n bytes of the value n. Half way there are a note and new tracks, and time restarts.
 */
static struct buffer make_stream(void)
{
    const uint8_t entry[16] = {0, 0, 0, sizeof entry, 't', 'e', 's', 't', [15] = 1};
    mmt_track *model;
    assert_int_equal(mmt_track_new(&model, fourcc("meta"), 10, entry, sizeof entry, NULL), 0);
    mmt_track *tracks[] = {stream_track_copy(model, 7), stream_track_copy(model, 9)};
    struct buffer out = {0};
    for (uint32_t i = 0; i < SAMPLES; i++) {
        if (i % 10 == 0) {
            stream_put_note(&out, "test", bytes_of_text("note"));
            stream_put_tracks(&out, (const mmt_track *const *)tracks, 2);
        }
        uint8_t data[SAMPLES];
        memset(data, (int)i, sizeof data);
        mmt_sample sample = {.data = data, .size = i, .decode_time = i % 7, .duration = 1};
        assert_int_equal(stream_put_sample(&out, tracks[i % 2], &sample, NULL), 0);
    }
    mmt_track_free(model);
    mmt_track_free(tracks[0]);
    mmt_track_free(tracks[1]);
    return out;
}

static void check_item(int type, const struct stream_item *item, int samples)
{
    if (type == STREAM_NOTE)
        assert_true(bytes_equal(item->note, bytes_of_text("note")));
    if (type != STREAM_SAMPLE)
        return;
    assert_int_equal(item->track, samples % 2);
    assert_int_equal(item->sample.decode_time, samples % 7);
    assert_int_equal(item->sample.size, samples);
    for (int i = 0; i < samples; i++)
        assert_int_equal(item->sample.data[i], samples);
}

/* Returns the number of samples, or the failure. */
static int read_in_pieces(struct bytes stream, uint32_t largest, uint64_t *seed, bool intact)
{
    struct stream_reader *reader = calloc(1, sizeof *reader);
    int ends[2], type = 0, samples = 0;
    assert_int_equal(pipe(ends), 0);
    for (struct cursor rest = cursor_over(stream); type >= 0 && !reader->ended;) {
        struct bytes piece = cursor_take(
            &rest, (uint64_t)min64(1 + random_below(seed, largest), (int64_t)rest.left));
        assert_int_equal(piece.size ? write(ends[1], piece.data, piece.size) : close(ends[1]),
                         piece.size);
        assert_int_equal(stream_reader_fill(reader, ends[0], NULL), 0);
        for (struct stream_item item;
             samples < 1000 && (type = stream_reader_next(reader, &item, NULL)) > 0;) {
            if (intact)
                check_item(type, &item, samples);
            if (type == STREAM_SAMPLE) {
                stream_reader_pop(reader, &item);
                samples++;
            }
        }
    }
    if (!reader->ended)
        close(ends[1]);
    close(ends[0]);
    stream_reader_free(reader);
    free(reader);
    return type < 0 ? type : samples;
}

static void pieces_of_any_size_give_the_same_samples(void **state)
{
    (void)state;
    struct buffer stream = make_stream();
    uint64_t seed = 1;
    for (uint32_t largest = 1; largest <= 4096; largest *= 2)
        assert_int_equal(read_in_pieces(buffer_bytes(&stream), largest, &seed, true), SAMPLES);
    stream.size--;
    assert_int_equal(read_in_pieces(buffer_bytes(&stream), 99, &seed, true), MMT_ERR_FORMAT);
    buffer_free(&stream);
}

static void damage_is_refused_or_passed_over(void **state)
{
    (void)state;
    uint64_t seed = 2;
    int refused = 0;
    for (int round = 0; round < 1000; round++) {
        struct buffer stream = make_stream();
        for (int i = 0; i < 3; i++)
            stream.data[random_below(&seed, (uint32_t)stream.size)] = (uint8_t)random_next(&seed);
        refused += read_in_pieces(buffer_bytes(&stream), 4096, &seed, false) < 0;
        buffer_free(&stream);
    }
    assert_in_range(refused, 100, 900);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pieces_of_any_size_give_the_same_samples),
        cmocka_unit_test(damage_is_refused_or_passed_over),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
