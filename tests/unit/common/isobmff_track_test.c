/* Tracks, their edit lists and ids, and the MPU around them. */
#include <unistd.h>

#include "common/isobmff/box.h"
#include "common/isobmff/mpu.h"
#include "common/isobmff/track.h"
#include "common/isobmff/writer.h"
#include "tests/unit/support/boxes.h"

#define EDITED(edits) TRAK(1, "edts[elst[" edits "]]", PLAIN_ENTRY, "")

static struct buffer written;

static int free_written(void **state)
{
    (void)state;
    buffer_free(&written);
    return 0;
}

/* Both free their tracks. */
static struct bytes mpu_of(mmt_track *track)
{
    struct mpu_identity identity = {5, 1, bytes_of_text("id"), 0x100};
    buffer_clear(&written);
    assert_int_equal(mpu_write_metadata(&written, track, &identity, NULL), MMT_OK);
    mmt_track_free(track);
    return buffer_bytes(&written);
}

static struct bytes file_of(mmt_track *a, mmt_track *b)
{
    int fd = memory_file((struct bytes){0});
    struct mp4_writer *writer;
    assert_int_equal(mp4_writer_open(&writer, fd, (const mmt_track *[]){a, b}, 2, 0, NULL), MMT_OK);
    mp4_writer_free(writer);
    load_file(fd, &written);
    close(fd);
    mmt_track_free(a);
    mmt_track_free(b);
    return buffer_bytes(&written);
}

static void a_trak_loses_only_its_samples(void **state)
{
    (void)state;
    struct bytes mpu = mpu_of(track_of_moov(MVHD TRAK(
        3, "tref[scal[9]] edts[elst[0 1 60 5 0x10000]] uuid[1 2 3 4 'x'] meta[0 iloc[]]",
        PLAIN_ENTRY,
        "stts[0 1 1 1] stss[0 0] sgpd[0 'roll' 0] sbgp[0 'roll' 0]") "udta[name['n']] pssh[0 1] "
                                                                     "mvex[trex[0 3 1 10 20 30]]"));
    assert_boxes_contain(mpu,
                         "trak[ tkhd[0 0 0 3 0 0] tref[scal[9]] uuid[1 2 3 4 'x']"
                         "edts[elst[0 1 60 5 0x10000]]"
                         "mdia[ mdhd[0 0 0 1000 0 0] hdlr[0 0 'vide' 0 0 0 x00] minf["
                         "dinf[dref[0 1 url [1]]] stbl[ stsd[0 1 avc1[0 1]] stts[0 0] stsc[0 0]"
                         "stsz[0 0 0] stco[0 0] sgpd[0 'roll' 0] ]]]]");
    assert_boxes_contain(
        mpu, "mvex[trex[0 3 1 10 20 30] trex[0 10 1 0 34 0]] pssh[0 1] udta[name['n']]");
}

static void an_mpu_has_the_broadcast_shape(void **state)
{
    (void)state;
    struct bytes mpu = mpu_of(track_of_moov(TRAK(4, "", PLAIN_ENTRY, "")));
    assert_boxes_contain(mpu, "ftyp['mpuf' 0 'isommpuf'] mmpu[0 x80 5 1 2 'id']");
    assert_boxes_contain(mpu, "tref[hint[4]]");
    assert_boxes_contain(mpu, "hmhd[0 0 0 0 0]");
    assert_boxes_contain(mpu, "stsd[0 1 mmth[0 1 x0001 x0001 x0100 xc0]]");

    mmt_track *track;
    bool hinted;
    assert_int_equal(mpu_read_metadata(mpu, &track, &hinted, NULL), MMT_OK);
    assert_true(hinted);
    assert_int_equal(track_id(track), 4);
    mmt_track_free(track);

    mpu.size--;
    assert_int_equal(mpu_read_metadata(mpu, &track, &hinted, NULL), MMT_ERR_FORMAT);
    buffer_clear(&written);
    put_boxes(&written, "ftyp['mpuf' 0] meta[0]");
    assert_int_equal(mpu_read_metadata(buffer_bytes(&written), &track, &hinted, NULL), MMT_OK);
    assert_true(!track && !hinted);
}

static void hint_samples(void **state)
{
    (void)state;
    uint8_t data[MPU_HINT_SIZE + 4] = {0};
    struct mpu_hint hint = {1, 2, 3, 4, 5}, back;
    mpu_write_hint(data, &hint);
    assert_boxes_equal((struct bytes){data, MPU_HINT_SIZE}, "1 x01 2 3 x0100 4 5 muli[x000000]");
    assert_int_equal(mpu_read_hint((struct bytes){data, sizeof data}, &back), MPU_HINT_SIZE);
    assert_memory_equal(&hint, &back, sizeof hint);
    data[26] += 4;
    assert_int_equal(mpu_read_hint((struct bytes){data, sizeof data}, &back), sizeof data);
    assert_int_equal(mpu_read_hint((struct bytes){data, sizeof data - 1}, &back), 0);
}

static void ids_shift_together(void **state)
{
    (void)state;
    mmt_track *track = track_of_moov(TRAK(2, "tref[scal[1 0 3]] trgr[msrc[0 7 8]]", PLAIN_ENTRY,
                                          "") "meta[0 grpl[altr[0 20 2 1 2 99]]]");
    assert_int_equal(track_largest_id(track), 20);
    track_shift_ids(track, 100);
    assert_int_equal(track_id(track), 102);
    struct bytes mpu = mpu_of(track);
    assert_boxes_contain(mpu, "tref[scal[101 0 103]] trgr[msrc[0 107 8]]");
    assert_boxes_contain(mpu, "altr[0 120 2 101 102 99]");

    mpu = mpu_of(track_of_moov(TRAK(1, "tref[scal[-1 2]]", PLAIN_ENTRY, "")));
    assert_boxes_contain(mpu, "trex[0 3 1 0 34 0]");
}

static void edits_shift_and_become_endless(void **state)
{
    (void)state;
    mmt_track *track =
        track_of_moov(MVHD EDITED("0 3  300 -1 0x10000  60 40 0x10000  6 900 0x10000"));
    assert_int_equal(track_edit_shift(track), 460);
    assert_int_equal(track_make_endless(track, NULL), MMT_OK);
    assert_int_equal(track_edit_shift(track), 460);
    assert_boxes_contain(mpu_of(track), "elst[0 2  300 -1 0x10000  0 40 0x10000]");
}

static void merged_tracks_share_one_movie(void **state)
{
    (void)state;
    struct bytes file =
        file_of(track_of_moov(MVHD EDITED("0 1 7 5 0x10000") "pssh[0 1] pssh[0 2] udta[name['a']]"),
                track_of_moov("mvhd[0 0 0 1000 0]" EDITED(
                    "0 1 -1 0 0x10000") "pssh[0 2] pssh[0 3] udta[name['b']]"));
    assert_boxes_contain(file, "'mvhd' 0 0 0 3000");
    assert_boxes_contain(file, "elst[0 1 35 5 0x10000]");
    assert_boxes_contain(file, "elst[0x1000000 1 2 -3 0 0 0x10000]");
    const char *ending = "mvex[trex[0 1 1 0 0 0] trex[0 2 1 0 0 0]] pssh[0 1] pssh[0 2] pssh[0 3]"
                         "udta[name['a']]";
    assert_boxes_equal((struct bytes){file.data + file.size - 137, 137}, ending);
}

static mmt_track *quicktime_track(void)
{
    return track_of_moov("trak[tkhd[0 0 0 1 0 0] mdia[mdhd[0 0 0 1 0] hdlr[0 'mhlrsoun']"
                         "minf[stbl[stsd[0 1 twos[0 1]]]]]]");
}

static void quicktime_tracks_keep_their_brand(void **state)
{
    (void)state;
    assert_boxes_contain(mpu_of(quicktime_track()), "ftyp['mpuf' 0 'isommpufqt  ']");
    assert_boxes_contain(file_of(quicktime_track(), quicktime_track()),
                         "ftyp['qt  ' 0 'iso6qt  ']");
    assert_boxes_contain(file_of(quicktime_track(), track_of_moov(TRAK(1, "", PLAIN_ENTRY, ""))),
                         "ftyp['iso6' 0 'iso6qt  ']");
}

static void a_track_is_made_from_a_sample_entry(void **state)
{
    (void)state;
    struct buffer entry = {0};
    put_boxes(&entry, "hvc1[0 1 0 0 0 0 x07800438]");
    mmt_track *track;
    assert_int_equal(mmt_track_new(&track, 0, 1, entry.data, entry.size - 1, NULL),
                     MMT_ERR_ARGUMENT);
    assert_int_equal(mmt_track_new(&track, 0, 0, entry.data, entry.size, NULL), MMT_ERR_ARGUMENT);
    assert_int_equal(mmt_track_new(&track, fourcc("vide"), 50, entry.data, entry.size, NULL), 0);

    mmt_track *copy = track_copy(track), *other = track_of_moov(TRAK(1, "", PLAIN_ENTRY, ""));
    assert_true(track_interchangeable(track, copy));
    assert_false(track_interchangeable(track, other));
    mmt_track_free(track);
    mmt_track_free(other);

    struct bytes kept;
    assert_null(mmt_track_sample_entry(copy, 2, &kept.size));
    kept.data = mmt_track_sample_entry(copy, 1, &kept.size);
    assert_true(bytes_equal(kept, buffer_bytes(&entry)));
    assert_int_equal(track_entry_type(copy), fourcc("hvc1"));
    assert_int_equal(mmt_track_handler(copy), fourcc("vide"));
    assert_int_equal(mmt_track_timescale(copy), 50);
    struct bytes tkhd = box_find(mpu_of(copy), "moov/trak/tkhd");
    assert_int_equal(tkhd.size, 84);
    assert_boxes_equal((struct bytes){tkhd.data + 76, 8}, "x07800000 x04380000");
    buffer_free(&entry);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_trak_loses_only_its_samples),
        cmocka_unit_test(an_mpu_has_the_broadcast_shape),
        cmocka_unit_test(hint_samples),
        cmocka_unit_test(ids_shift_together),
        cmocka_unit_test(edits_shift_and_become_endless),
        cmocka_unit_test(merged_tracks_share_one_movie),
        cmocka_unit_test(quicktime_tracks_keep_their_brand),
        cmocka_unit_test(a_track_is_made_from_a_sample_entry),
    };
    return cmocka_run_group_tests(tests, NULL, free_written);
}
