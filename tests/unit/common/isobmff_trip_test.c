/* Whatever the reader accepts, real or mutated, comes through MPUs and the writer unchanged. */
#include <glob.h>
#include <stdio.h>
#include <unistd.h>

#include "common/capture/reader.h"
#include "common/isobmff/fragment.h"
#include "common/isobmff/mpu.h"
#include "common/isobmff/track.h"
#include "common/isobmff/writer.h"
#include "tests/unit/support/boxes.h"

#ifndef MUTATIONS
#define MUTATIONS 6000
#endif

static mmt_track *through_mpu(const mmt_track *track)
{
    struct buffer metadata = {0};
    mmt_track *received;
    bool hinted;
    assert_int_equal(mpu_write_metadata(&metadata, track, &(struct mpu_identity){0}, NULL), MMT_OK);
    assert_int_equal(mpu_read_metadata(buffer_bytes(&metadata), &received, &hinted, NULL), MMT_OK);
    assert_true(hinted && track_interchangeable(track, received));
    assert_int_equal(track_edit_shift(track), track_edit_shift(received));
    buffer_free(&metadata);
    return received;
}

/* Cuts fragments at random. With `exact`, what is read back must equal what was written. */
static void through_fragments(const mmt_track *track, const struct sample_list *samples, bool exact,
                              uint64_t *seed)
{
    mmt_track *received = through_mpu(track);
    struct sample_list part = {0}, back = {0};
    struct buffer moof = {0};
    for (size_t next = 0; next < samples->count;) {
        sample_list_clear(&part);
        for (uint32_t left = 1 + random_below(seed, 40); left && next < samples->count; left--) {
            mmt_sample sample = sample_list_get(samples, next);
            if (!fragment_can_take(&part, &sample))
                break;
            assert_true(sample_list_add(&part, &sample));
            next++;
        }
        buffer_clear(&moof);
        assert_int_equal(fragment_write(&moof, track, 1, &part, true, NULL), MMT_OK);
        assert_int_equal(fragment_read(buffer_bytes(&moof), received, &back, NULL), MMT_OK);
        assert_int_equal(back.count, part.count);
        assert_int_equal(sample_list_get(&back, 0).position, moof.size);
        for (size_t i = 0; i < part.count; i++) {
            mmt_sample sent = sample_list_get(&part, i), got = sample_list_get(&back, i);
            if (!exact)
                sent.side_data_size = got.side_data_size = 0;
            assert_same_sample(&sent, &got);
        }
    }
    mmt_track_free(received);
    sample_list_free(&part);
    sample_list_free(&back);
    buffer_free(&moof);
}

static const uint8_t *bytes_of(struct mp4_reader *reader, const mmt_sample *sample,
                               struct buffer *storage)
{
    buffer_clear(storage);
    struct iovec part = {buffer_extend(storage, sample->size), sample->size};
    assert_int_equal(mp4_reader_read(reader, sample->position, &part, 1, NULL), MMT_OK);
    return storage->data;
}

static void through_writer(struct mp4_reader *source, size_t track,
                           const struct sample_list *samples, bool exact)
{
    int fd = memory_file((struct bytes){0});
    const mmt_track *described = mp4_reader_track(source, track);
    struct buffer sent = {0}, got = {0};
    struct mp4_writer *writer;
    assert_int_equal(mp4_writer_open(&writer, fd, &described, 1, 0, NULL), MMT_OK);
    for (size_t i = 0; i < samples->count; i++) {
        mmt_sample sample = sample_list_get(samples, i);
        sample.data = bytes_of(source, &sample, &sent);
        assert_int_equal(mp4_writer_add(writer, 0, &sample, NULL), MMT_OK);
    }
    assert_int_equal(mp4_writer_flush(writer, NULL), MMT_OK);
    mp4_writer_free(writer);

    struct mp4_reader *result;
    assert_int_equal(open_descriptor(&result, fd, NULL), MMT_OK);
    assert_int_equal(mp4_reader_summary(result, 0).samples, samples->count);
    for (size_t i = 0; exact && i < samples->count; i++) {
        mmt_sample before = sample_list_get(samples, i), after;
        assert_int_equal(mp4_reader_next(result, 0, &after, NULL), 1);
        assert_same_sample(&before, &after);
        assert_int_equal(
            memcmp(bytes_of(source, &before, &sent), bytes_of(result, &after, &got), after.size),
            0);
    }
    mp4_reader_close(result);
    buffer_free(&sent);
    buffer_free(&got);
    close(fd);
}

/* Closes the reader. */
static void make_the_trip(struct mp4_reader *reader, bool exact, uint64_t *seed)
{
    struct sample_list samples = {0};
    for (size_t track = 0; track < mp4_reader_track_count(reader); track++) {
        read_samples(reader, track, &samples);
        through_fragments(mp4_reader_track(reader, track), &samples, exact, seed);
        through_writer(reader, track, &samples, exact);
    }
    sample_list_free(&samples);
    mp4_reader_close(reader);
}

static void real_files(void **state)
{
    (void)state;
    char pattern[300];
    glob_t files;
    uint64_t seed = 1;
    snprintf(pattern, sizeof pattern, "%s/*/*.{mp4,mov,mpu}", shared_file("data"));
    assert_int_equal(glob(pattern, GLOB_BRACE, NULL, &files), 0);
    for (size_t i = 0; i < files.gl_pathc; i++) {
        struct mp4_reader *reader;
        mmt_error error;
        if (mp4_reader_open(&reader, files.gl_pathv[i], &error) < 0)
            fail_msg("%s", error.message);
        make_the_trip(reader, true, &seed);
    }
    globfree(&files);
}

/* Its metadata always fits one packet: 16 bytes of header, then 8 of the MPU payload's. */
static void another_senders_metadata(void **state)
{
    (void)state;
    struct capture_reader *capture;
    assert_int_equal(
        capture_reader_open(&capture, shared_file("data/captures/sjtu-smt.pcap"), NULL), 0);
    mmt_track *tracks[2] = {NULL};
    size_t counts[2] = {0};
    struct sample_list samples = {0};
    mmt_datagrams packet;
    for (mmt_time time; capture_reader_next(capture, &packet, &time, NULL) > 0;) {
        size_t asset = packet.data[3] & 1;
        struct bytes boxes = {packet.data + 24, load16(packet.data + 16) - 6u};
        bool hinted;
        if (packet.data[18] >> 4 == 0) {
            mmt_track_free(tracks[asset]);
            assert_int_equal(mpu_read_metadata(boxes, &tracks[asset], &hinted, NULL), MMT_OK);
        } else if (packet.data[18] >> 4 == 1) {
            assert_int_equal(fragment_read(boxes, tracks[asset], &samples, NULL), MMT_OK);
            mmt_sample first = sample_list_get(&samples, 0);
            assert_true(sample_is_sync(&first));
            counts[asset] += samples.count;
        }
    }
    assert_int_equal(counts[0], 236);
    assert_int_equal(counts[1], 125);
    mmt_track_free(tracks[0]);
    mmt_track_free(tracks[1]);
    sample_list_free(&samples);
    capture_reader_close(capture);
}

static void put_everything(struct buffer *file)
{
    put_boxes(file,
              "mdat[1 2 3 4 5 6 7 8] moov[" MVHD "%s %s"
              "mvex[trex[0 1 1 10 2 0]] pssh[0 1] meta[0 grpl[altr[0 9 1 1]]]]",
              TRAK(1, "tref[scal[2]] trgr[msrc[0 7]] edts[elst[0 2 5 -1 0x10000 9 3 0x10000]]",
                   ENCRYPTED_ENTRY,
                   "stts[0 2 1 10 2 5] ctts[0 1 3 -5] stss[0 1 1] sdtp[0 x201010] padb[0 3 x1100]"
                   "stsz[0 0 3 1 2 3] stsc[0 1 1 2 1] stco[0 2 8 20] saiz[0 x08 3] saio[0 2 8 16]"
                   "sgpd[0x1000000 'seig' 0 1 20 x00000108 0 0 0 0] sbgp[0 'seig' 1 2 1]"
                   "subs[0 1 2 x0001 x00010000 0]"),
              TRAK_OF("soun", 2, "", "1 in24[0 1 0x10000 0 x00010010 0 0 1 3 3 2]",
                      "stts[0 1 9 1] stsz[0 1 9] stsc[0 1 1 5 1] co64[0 2 0 8 0 9]"));
    put_boxes(file,
              "moof[ mfhd[0 1] pssh[0 2] traf[ tfhd[0x20020 1 0x10000] tfdt[0 90]"
              "trun[0xa05 2 -9 0 1 4 2 -4] trun[0x100 1 7] sdtp[0 x20]"
              "senc[2 3 1 1 x0000 2 2 x0001 x0001 1 3 3 x0000] saiz[0 x00 3 x0a100a]"
              "saiz[1 'mine' 0 x02 2] saio[1 'mine' 0 1 4] subs[0x1000001 1 1 x0001 1 x0000 0]"
              "sbgp[0x1000000 'abcd' 4 2 1 0x10002 1 0x10001]"
              "sgpd[0x2000000 'abcd' 0 1 2 1 'x' 2 'yz'] ]]");
}

static void mutate(struct buffer *file, uint64_t *seed)
{
    static const uint32_t values[] = {0, 1, 2, 8, 255, 0x10000, 0x10001, INT32_MAX, UINT32_MAX};
    for (uint32_t left = 1 + random_below(seed, 3); left; left--) {
        uint8_t *at = file->data + random_below(seed, (uint32_t)file->size - 3);
        uint32_t how = random_below(seed, 4);
        if (how == 0)
            store32(at, values[random_below(seed, COUNT_OF(values))]);
        else if (how == 1)
            *at = (uint8_t)random_next(seed);
        else
            at[3] ^= (uint8_t)(1 << random_below(seed, how == 2 ? 2 : 8));
    }
}

static void read_as_packets(struct bytes boxes)
{
    struct budget budget = {.limit = 1 << 16};
    struct sample_list samples;
    mmt_track *track;
    bool hinted;
    sample_list_init(&samples, &budget);
    if (mpu_read_metadata(boxes, &track, &hinted, NULL) == MMT_OK && track) {
        fragment_read(boxes, track, &samples, NULL);
        track_shift_ids(track, 1);
        assert_int_equal(track_make_endless(track, NULL), MMT_OK);
        mmt_track_free(through_mpu(track));
    }
    mmt_track_free(track);
    sample_list_free(&samples);
    assert_int_equal(budget.used, 0);
}

static void mutated_files(void **state)
{
    (void)state;
    struct buffer original = {0}, file = {0};
    put_everything(&original);
    uint64_t seed = 2;
    int accepted = 0;
    struct mp4_reader *reader;
    assert_int_equal(open_bytes(&reader, buffer_bytes(&original), NULL), MMT_OK);
    make_the_trip(reader, true, &seed);
    for (int i = 0; i < MUTATIONS; i++) {
        buffer_free(&file);
        buffer_put(&file, original.data, original.size);
        mutate(&file, &seed);
        read_as_packets(buffer_bytes(&file));
        mmt_error error = {0};
        if (open_bytes(&reader, buffer_bytes(&file), &error) == MMT_OK) {
            make_the_trip(reader, false, &seed);
            accepted++;
        } else {
            assert_true(error.code < 0 && error.code != MMT_ERR_MEMORY);
        }
    }
    assert_in_range(accepted, MUTATIONS / 10, MUTATIONS * 9 / 10);
    buffer_free(&original);
    buffer_free(&file);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(real_files),
        cmocka_unit_test(another_senders_metadata),
        cmocka_unit_test(mutated_files),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
