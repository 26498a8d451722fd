/* Progressive files, laid out and read again. */
#include "common/isobmff/progressive.h"

#include <unistd.h>

#include "tests/unit/support/boxes.h"

static const struct file_notes no_notes;

/* The media is a hole in the file. */
static struct mp4_reader *lay_out(struct progressive_track *tracks, size_t count,
                                  struct buffer *header)
{
    struct buffer runs = {0};
    uint64_t media_size = 0;
    assert_int_equal(progressive_lay_out(tracks, count, &no_notes, header, &runs, NULL), MMT_OK);
    for (size_t i = 0; i < count; i++)
        media_size += tracks[i].table.samples.media_size;
    int fd = memory_file(buffer_bytes(header));
    assert_int_equal(ftruncate(fd, (off_t)(header->size + media_size)), 0);
    struct mp4_reader *reader;
    mmt_error error;
    if (open_descriptor(&reader, fd, &error) < 0)
        fail_msg("%s", error.message);
    close(fd);
    buffer_free(&runs);
    return reader;
}

static void add(struct progressive_track *track, mmt_sample sample)
{
    assert_int_equal(table_draft_add(&track->table, &sample, NULL), MMT_OK);
}

static void finish(struct progressive_track *track, struct mp4_reader *reader,
                   struct buffer *header)
{
    mp4_reader_close(reader);
    buffer_free(header);
    mmt_track_free((mmt_track *)track->table.track);
    table_draft_free(&track->table);
}

static mmt_sample random_sample(uint64_t *seed, int64_t time, struct buffer *side)
{
    static const uint32_t flags[] = {0, MMT_SAMPLE_NON_SYNC, 0x02000000, 0x01010000, 0x000A1234};
    buffer_clear(side);
    uint8_t bytes[SUBSAMPLE_SIZE];
    for (size_t i = 0; i < sizeof bytes; i++)
        bytes[i] = (uint8_t)random_next(seed);
    if (random_below(seed, 2))
        side_record_put(side, &(struct side_kind){.type = SIDE_SUBSAMPLES},
                        (struct bytes){bytes, sizeof bytes});
    if (random_below(seed, 2))
        side_record_put(side, &(struct side_kind){SIDE_AUXILIARY, SIDE_HAS_TYPE, fourcc("test"), 1},
                        (struct bytes){bytes, 1 + random_below(seed, sizeof bytes)});
    return (mmt_sample){.decode_time = time,
                        .composition_offset = (int32_t)random_below(seed, 3) * 40 - 40,
                        .duration = 100 * random_below(seed, 3),
                        .size = 1 + random_below(seed, 2),
                        .flags = flags[random_below(seed, COUNT_OF(flags))],
                        .entry_index = 1 + !random_below(seed, 5),
                        .side_data = side->data,
                        .side_data_size = (uint32_t)side->size};
}

static void random_samples_come_back(void **state)
{
    (void)state;
    for (uint64_t seed = 1, round = 0; round < 200; round++) {
        struct progressive_track track = {
            .table.track = track_of_moov(MVHD TRAK(1, "", "2 avc1[0 1] avc3[0 1]", ""))};
        struct buffer header = {0}, side = {0};
        for (int64_t time = 0, left = random_below(&seed, 40); left; left--) {
            mmt_sample sample = random_sample(&seed, time, &side);
            sample.flags = track.table.samples.count ? sample.flags : 0; /* see docs/files.md */
            add(&track, sample);
            time += sample.duration;
        }
        struct mp4_reader *reader = lay_out(&track, 1, &header);
        assert_int_equal(mp4_reader_summary(reader, 0).samples, track.table.samples.count);
        uint64_t position = header.size;
        for (size_t i = 0; i < track.table.samples.count; i++) {
            mmt_sample before = sample_list_get(&track.table.samples, i), after;
            assert_int_equal(mp4_reader_next(reader, 0, &after, NULL), 1);
            assert_same_sample(&before, &after);
            assert_int_equal(after.position, position);
            position += after.size;
        }
        buffer_free(&side);
        finish(&track, reader, &header);
    }
}

static void a_large_and_long_file_gets_wide_fields(void **state)
{
    (void)state;
    struct progressive_track track = {.table.track =
                                          track_of_moov(MVHD TRAK(1, "", PLAIN_ENTRY, ""))};
    struct buffer header = {0};
    for (int64_t i = 0; i < 70; i++)
        add(&track, (mmt_sample){.decode_time = i << 30, .duration = 1 << 30, .size = 64 << 20});
    struct mp4_reader *reader = lay_out(&track, 1, &header);
    struct bytes file = {header.data, header.size - BOX_LARGE_HEADER_SIZE};
    struct bytes co64 = box_find(file, "moov/trak/" STBL_PATH "/co64");
    assert_int_equal(load64(co64.data + co64.size - 8), header.size + (UINT64_C(69) << 26));
    assert_int_equal(load64(header.data + header.size - 8), 16 + (UINT64_C(70) << 26));
    assert_int_equal(load64(box_find(file, "moov/trak/mdia/mdhd").data + 24), UINT64_C(70) << 30);
    finish(&track, reader, &header);
}

static void add_with(struct progressive_track *track, int64_t time, const char *records)
{
    struct buffer side = {0};
    put_boxes(&side, "%s", records);
    add(track, (mmt_sample){.decode_time = time,
                            .duration = 10,
                            .size = 1,
                            .side_data = side.data,
                            .side_data_size = (uint32_t)side.size});
    buffer_free(&side);
}

static void what_fragments_held_moves_into_the_movie(void **state)
{
    (void)state;
    struct progressive_track track = {.table.track = track_of_moov(MVHD TRAK(
                                          1, "", PLAIN_ENTRY, "sgpd[x01000000 'test' 1 1 x0a]"))};
    struct buffer header = {0};
    add_with(&track, 0, "sbgp[0 'test' 0 1] pssh[0 0 0 pssh[1]]");
    add_with(&track, 10, "sbgp[0 'test' 0 xffffffff x0b0c] pssh[0 0 0 pssh[1] pssh[2]]");
    add_with(&track, 50, "sbgp[0 'test' 0 xffffffff x0b0c]");
    struct mp4_reader *reader = lay_out(&track, 1, &header);
    assert_boxes_contain(buffer_bytes(&header), "stts[0 3 1 10 1 40 1 10]");
    assert_boxes_contain(buffer_bytes(&header),
                         "sgpd[x01000000 'test' 0 2 1 x0a 2 x0b0c] "
                         "sbgp[0 'test' 2 1 1 2 2] pssh[1] pssh[2] 11 'mdat'");
    finish(&track, reader, &header);
}

static void a_clear_lead_is_refused(void **state)
{
    (void)state;
    struct progressive_track track = {.table.track =
                                          track_of_moov(MVHD TRAK(1, "", ENCRYPTED_ENTRY, ""))};
    struct buffer side = {0};
    mmt_error error;
    add_with(&track, 0, "");
    put_boxes(&side, "senc[0 0 0 1 2]");
    mmt_sample sample = {.side_data = side.data, .side_data_size = (uint32_t)side.size};
    assert_int_equal(table_draft_add(&track.table, &sample, &error), MMT_ERR_UNSUPPORTED);
    assert_error_says(&error, MMT_ERR_UNSUPPORTED, "only a fragmented file");
    finish(&track, NULL, &side);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_samples_come_back),
        cmocka_unit_test(a_large_and_long_file_gets_wide_fields),
        cmocka_unit_test(what_fragments_held_moves_into_the_movie),
        cmocka_unit_test(a_clear_lead_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
