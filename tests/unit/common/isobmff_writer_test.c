/* Fragmented output on files and pipes, and what is left of it when writing is cut short. */
#include <fcntl.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/isobmff/box.h"
#include "common/isobmff/track.h"
#include "common/isobmff/writer.h"
#include "tests/unit/support/boxes.h"

static uint8_t media[100000];

static int fill_media(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (size_t i = 0; i < sizeof media; i++)
        media[i] = (uint8_t)random_next(&seed);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    return 0;
}

static struct mp4_writer *open_writer(int fd, const char *moov)
{
    struct mp4_writer *writer;
    mmt_track *track = track_of_moov(moov ? moov : TRAK(1, "", PLAIN_ENTRY, ""));
    assert_int_equal(mp4_writer_open(&writer, fd, (const mmt_track *[]){track, track}, 2, 0, NULL),
                     0);
    mmt_track_free(track);
    return writer;
}

/* Each sample's bytes start in `media` at its decode time. */
static int add(struct mp4_writer *writer, size_t track, int64_t time, uint32_t size)
{
    mmt_sample sample = {.data = media + time, .size = size, .decode_time = time, .duration = 1};
    return mp4_writer_add(writer, track, &sample, NULL);
}

/* Checks the bytes of every sample and returns how many there are. */
static size_t count_samples(int fd)
{
    static uint8_t data[sizeof media];
    struct mp4_reader *reader;
    size_t count = 0;
    assert_int_equal(open_descriptor(&reader, fd, NULL), MMT_OK);
    for (size_t track = 0; track < 2; track++) {
        for (mmt_sample sample; mp4_reader_next(reader, track, &sample, NULL) > 0; count++) {
            struct iovec part = {data, sample.size};
            assert_int_equal(mp4_reader_read(reader, sample.position, &part, 1, NULL), MMT_OK);
            assert_int_equal(memcmp(data, media + sample.decode_time, sample.size), 0);
        }
    }
    mp4_reader_close(reader);
    return count;
}

/* Checks that the top-level boxes fill the file, and counts those of one type. */
static size_t count_boxes(int fd, const char *type)
{
    struct buffer file = {0};
    load_file(fd, &file);
    size_t count = 0;
    struct cursor boxes = cursor_over(buffer_bytes(&file));
    for (struct box box; box_next_of(&boxes, type, &box);)
        count++;
    assert_true(!boxes.overrun && !boxes.left);
    buffer_free(&file);
    return count;
}

static void small_samples_wait_and_large_ones_do_not(void **state)
{
    (void)state;
    for (int flags = 0; flags <= O_APPEND; flags += O_APPEND) {
        int fd = memory_file((struct bytes){0});
        assert_int_equal(fcntl(fd, F_SETFL, flags), 0);
        struct mp4_writer *writer = open_writer(fd, NULL);
        assert_int_equal(add(writer, 0, 0, 100) | add(writer, 1, 0, 0) | add(writer, 1, 1, 9), 0);
        assert_int_equal(count_samples(fd), 0);
        assert_int_equal(add(writer, 0, 1, 32768), MMT_OK);
        assert_int_equal(count_samples(fd), 2);
        assert_int_equal(count_boxes(fd, "moof"), 1);

        assert_int_equal(add(writer, 1, 5, 9) | add(writer, 0, 2, 9), MMT_OK); /* a step in time */
        assert_int_equal(mp4_writer_flush(writer, NULL) | mp4_writer_flush(writer, NULL), MMT_OK);
        assert_int_equal(count_samples(fd), 6);
        assert_int_equal(count_boxes(fd, "moof"), 4);

        for (int i = 0; i < 40; i++)
            assert_int_equal(add(writer, 0, 3 + i, 30000), MMT_OK);
        assert_int_equal(count_samples(fd), 6 + 35); /* a mebibyte's worth */
        assert_int_equal(fcntl(fd, F_GETFL) & O_APPEND, flags);
        mp4_writer_free(writer);
        close(fd);
    }
}

static size_t count_tracks(struct bytes file)
{
    struct mp4_reader *reader;
    assert_int_equal(open_bytes(&reader, file, NULL), MMT_OK);
    size_t count = mp4_reader_track_count(reader);
    for (size_t i = 0; i < count; i++)
        assert_int_equal(track_id(mp4_reader_track(reader, i)), i + 1);
    mp4_reader_close(reader);
    return count;
}

/* Whichever of the new bytes are there, only the size of the box after `ftyp` makes them count. */
static void assert_swap_is_one_step(struct buffer *before, struct bytes after, size_t tracks)
{
    size_t size_at = load32(after.data);
    assert_int_equal(before->size, after.size);
    for (size_t i = size_at + 4; i < after.size; i++) {
        if (before->data[i] != after.data[i]) {
            before->data[i] = after.data[i];
            assert_int_equal(count_tracks(buffer_bytes(before)), tracks - 1);
        }
    }
    memcpy(before->data + size_at, after.data + size_at, 4);
    assert_int_equal(count_tracks(buffer_bytes(before)), tracks);
}

static void late_tracks_join_a_file_in_one_step(void **state)
{
    (void)state;
    int fd = memory_file((struct bytes){0});
    mmt_track *track = track_of_moov(TRAK(1, "", PLAIN_ENTRY, ""));
    struct mp4_writer *writer;
    assert_int_equal(mp4_writer_open(&writer, fd, (const mmt_track *[]){track}, 1, 3, NULL),
                     MMT_OK);
    for (size_t late = 1; late <= 3; late++) {
        struct buffer before = {0}, after = {0};
        assert_int_equal(add(writer, late - 1, 7, 50) | mp4_writer_flush(writer, NULL), MMT_OK);
        load_file(fd, &before);
        assert_int_equal(mp4_writer_add_track(writer, track, NULL), late);
        load_file(fd, &after);
        assert_swap_is_one_step(&before, buffer_bytes(&after), late + 1);
        assert_int_equal(count_boxes(fd, "moov"), 1);
        buffer_free(&before);
        buffer_free(&after);
    }
    assert_int_equal(mp4_writer_add_track(writer, track, NULL), MMT_ERR_LIMIT);
    assert_int_equal(count_samples(fd), 2);
    mp4_writer_free(writer);
    mmt_track_free(track);
    close(fd);
}

static void a_late_track_without_room_spoils_nothing(void **state)
{
    (void)state;
    int fd = memory_file((struct bytes){0});
    mmt_track *plain = track_of_moov(TRAK(1, "", PLAIN_ENTRY, ""));
    mmt_track *encrypted = track_of_moov(TRAK(1, "", ENCRYPTED_ENTRY, ""));
    mmt_track *large;
    uint8_t entry[4096] = {0, 0, 0x10, 0, 'a', 'v', 'c', '1'};
    assert_int_equal(mmt_track_new(&large, fourcc("vide"), 1000, entry, sizeof entry, NULL), 0);
    struct mp4_writer *writer;
    assert_int_equal(mp4_writer_open(&writer, fd, (const mmt_track *[]){plain}, 1, 1, NULL),
                     MMT_OK);
    assert_int_equal(mp4_writer_add_track(writer, large, NULL), MMT_ERR_LIMIT);
    assert_int_equal(mp4_writer_add_track(writer, encrypted, NULL), MMT_ERR_LIMIT);
    assert_int_equal(mp4_writer_add_track(writer, plain, NULL), 1);
    assert_int_equal(add(writer, 1, 0, 9) | mp4_writer_flush(writer, NULL), MMT_OK);
    assert_int_equal(count_samples(fd), 1);
    mp4_writer_free(writer);
    mmt_track_free(plain);
    mmt_track_free(encrypted);
    mmt_track_free(large);
    close(fd);
}

static void a_bad_sample_spoils_nothing(void **state)
{
    (void)state;
    int fd = memory_file((struct bytes){0});
    struct mp4_writer *writer = open_writer(fd, NULL);
    assert_int_equal(add(writer, 0, 5, 1), MMT_OK);
    const mmt_sample bad[] = {
        {.decode_time = 4},
        {.decode_time = INT64_MAX},
        {.decode_time = 6, .size = 1},
        {.decode_time = 6, .entry_index = 2},
        {.decode_time = 6, .side_data = media, .side_data_size = 30},
        {.decode_time = 6, .data = media, .size = MMT_MAX_SAMPLE_SIZE + 1},
    };
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        assert_true(mp4_writer_add(writer, 0, &bad[i], NULL) < 0);
    assert_int_equal(add(writer, 2, 6, 1), MMT_ERR_ARGUMENT);
    assert_int_equal(add(writer, 0, 6, 1) | mp4_writer_flush(writer, NULL), MMT_OK);
    assert_int_equal(count_samples(fd), 2);
    mp4_writer_free(writer);
    close(fd);
}

static void no_fragment_starts_across_a_page(void **state)
{
    (void)state;
    int fd = memory_file((struct bytes){0});
    struct mp4_writer *writer = open_writer(fd, NULL);
    for (int i = 0; i < 3000; i++) {
        assert_int_equal(add(writer, 0, i, 1) | mp4_writer_flush(writer, NULL), MMT_OK);
        assert_in_range(lseek(fd, 0, SEEK_CUR) % 4096, 0, 4096 - BOX_HEADER_SIZE);
    }
    assert_true(count_boxes(fd, "free") > 0);
    assert_int_equal(count_samples(fd), 3000);
    mp4_writer_free(writer);
    close(fd);
}

/* Flushes under a limit on the size of files. */
static int flush_within(struct mp4_writer *writer, off_t limit, mmt_error *error)
{
    struct rlimit before;
    getrlimit(RLIMIT_FSIZE, &before);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){(rlim_t)limit, before.rlim_max});
    int status = mp4_writer_flush(writer, error);
    setrlimit(RLIMIT_FSIZE, &before);
    return status;
}

static void kill_self(int signal_number)
{
    (void)signal_number;
    raise(SIGKILL);
}

static void a_write_may_end_at_any_byte(void **state)
{
    (void)state;
    enum {
        FLUSH_SIZE = 2 * (108 + 5)
    };
    for (off_t written = 0; written < FLUSH_SIZE; written++) {
        int fd = memory_file((struct bytes){0});
        struct mp4_writer *writer = open_writer(fd, NULL);
        assert_int_equal(add(writer, 0, 0, 5) | mp4_writer_flush(writer, NULL), MMT_OK);
        assert_int_equal(add(writer, 0, 1, 5) | add(writer, 1, 0, 5), MMT_OK);
        off_t whole = lseek(fd, 0, SEEK_CUR);

        pid_t child = fork();
        if (child == 0) {
            signal(SIGXFSZ, kill_self);
            _exit(flush_within(writer, whole + written, NULL));
        }
        int ending;
        assert_int_equal(waitpid(child, &ending, 0), child);
        assert_true(WIFSIGNALED(ending));
        assert_int_equal(lseek(fd, 0, SEEK_END), whole + written);
        assert_int_equal(count_samples(fd), 1);
        if (written >= BOX_HEADER_SIZE)
            assert_int_equal(count_boxes(fd, "moof"), 1);

        /* The same write, failing without a kill, is cut off. */
        mmt_error error;
        assert_int_equal(ftruncate(fd, lseek(fd, whole, SEEK_SET)), 0);
        flush_within(writer, whole + written, &error);
        assert_error_says(&error, MMT_ERR_IO, "File too large");
        assert_int_equal(add(writer, 0, 2, 50000), MMT_ERR_IO);
        assert_int_equal(lseek(fd, 0, SEEK_END), whole);
        mp4_writer_free(writer);
        close(fd);
    }
}

static void a_slow_pipe_gets_everything_until_it_closes(void **state)
{
    (void)state;
    int ends[2], fd = memory_file((struct bytes){0});
    assert_int_equal(pipe(ends), 0);
    pid_t child = fork();
    if (child == 0) {
        char block[1000];
        close(ends[1]);
        for (ssize_t size; (size = read(ends[0], block, sizeof block)) > 0;) {
            if (write(fd, block, (size_t)size) != size)
                _exit(1);
        }
        _exit(0);
    }
    close(ends[0]);
    assert_int_equal(fcntl(ends[1], F_SETFL, O_NONBLOCK), 0);
    struct mp4_writer *writer = open_writer(ends[1], NULL);
    for (int i = 0; i < 20; i++)
        assert_int_equal(add(writer, 0, i, i % 2 ? 90000 : 20000), MMT_OK);
    mp4_writer_free(writer);
    close(ends[1]);
    assert_int_equal(waitpid(child, NULL, 0), child);
    assert_int_equal(count_samples(fd), 20);
    close(fd);

    mmt_error error;
    assert_int_equal(pipe(ends), 0);
    writer = open_writer(ends[1], NULL);
    close(ends[0]);
    assert_int_equal(add(writer, 0, 0, 1), MMT_OK);
    mp4_writer_flush(writer, &error);
    assert_error_says(&error, MMT_ERR_IO, "has closed it");
    mp4_writer_free(writer);
    close(ends[1]);
}

static void an_encrypted_file_is_indexed_to_its_end(void **state)
{
    (void)state;
    int fd = memory_file((struct bytes){0});
    struct mp4_writer *writer = open_writer(fd, TRAK(1, "", ENCRYPTED_ENTRY, ""));
    struct buffer file = {0}, expected = {0};
    for (int i = 1; i <= 3; i++) {
        assert_int_equal(add(writer, 0, 6 + i, 5) | mp4_writer_flush(writer, NULL), MMT_OK);
        load_file(fd, &file);
        struct bytes sidx = box_find(buffer_bytes(&file), "sidx");
        buffer_clear(&expected);
        put_boxes(&expected, "0x1000000 1 1000  0 7  0 0  1  %td %d 0",
                  file.data + file.size - (sidx.data + sidx.size), i);
        assert_true(bytes_equal(sidx, buffer_bytes(&expected)));
    }
    mmt_sample late = {.decode_time = INT64_C(1) << 33};
    assert_int_equal(mp4_writer_add(writer, 0, &late, NULL) | mp4_writer_flush(writer, NULL), 0);
    assert_int_equal(count_boxes(fd, "sidx"), 0);
    buffer_free(&file);
    buffer_free(&expected);
    mp4_writer_free(writer);
    close(fd);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(small_samples_wait_and_large_ones_do_not),
        cmocka_unit_test(late_tracks_join_a_file_in_one_step),
        cmocka_unit_test(a_late_track_without_room_spoils_nothing),
        cmocka_unit_test(a_bad_sample_spoils_nothing),
        cmocka_unit_test(no_fragment_starts_across_a_page),
        cmocka_unit_test(a_write_may_end_at_any_byte),
        cmocka_unit_test(a_slow_pipe_gets_everything_until_it_closes),
        cmocka_unit_test(an_encrypted_file_is_indexed_to_its_end),
    };
    return cmocka_run_group_tests(tests, fill_media, NULL);
}
