#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#include "common/capture/reader.h"
#include "common/capture/writer.h"
#include "common/net/address.h"
#include "tests/unit/support/shell.h"
#include "tests/unit/support/unit.h"

#define PCAP_HEADER "a1b2c3d4 0002 0004 00000000 00000000 0000ffff "
#define RAW_PACKET  "4500 0020 0000 4000 0111 0000 c0000201 ef010101 04d2 1388 000c 0000 61626364"

/* In 2040, when pcap's seconds have passed 2^31. */
#define START (INT64_C(2208988800) * MMT_SECOND + 123456000)

struct fixture {
    char path[32];
    struct buffer ours, theirs;
    mmt_error error;
    uint8_t pattern[65527];
};

static int set_up(void **state)
{
    struct fixture *f = *state = calloc(1, sizeof *f);
    uint64_t seed = 1;
    for (size_t i = 0; i < sizeof f->pattern; i++)
        f->pattern[i] = (uint8_t)random_next(&seed);
    snprintf(f->path, sizeof f->path, "/tmp/mmtcast-XXXXXX");
    return close(mkstemp(f->path));
}

static int tear_down(void **state)
{
    struct fixture *f = *state;
    unlink(f->path);
    buffer_free(&f->ours);
    buffer_free(&f->theirs);
    free(f);
    return 0;
}

static void store(struct fixture *f, struct buffer *content)
{
    FILE *file = fopen(f->path, "wb");
    assert_true(!content->size || fwrite(content->data, content->size, 1, file) == 1);
    assert_int_equal(fclose(file), 0);
    buffer_clear(content);
}

static void store_hex(struct fixture *f, const char *hex)
{
    buffer_clear(&f->theirs);
    put_hex(&f->theirs, hex);
    store(f, &f->theirs);
}

/* Puts a line a datagram in `ours`, as tshark would, and gives the status that ended the file. */
static int list(struct fixture *f, const char *path)
{
    buffer_clear(&f->ours);
    struct capture_reader *reader;
    int status = capture_reader_open(&reader, path, &f->error);
    mmt_datagrams got;
    mmt_time time;
    while (status >= 0 && (status = capture_reader_next(reader, &got, &time, &f->error)) == 1) {
        unsigned from = got.source.port, to = got.destination.port;
        got.source.port = got.destination.port = 0;
        char text[256];
        int size = snprintf(text, sizeof text, "%" PRId64 ".%09" PRId64 "\t%s\t%s\t%u\t%u\t",
                            time / MMT_SECOND, time % MMT_SECOND, address_format(&got.source).text,
                            address_format(&got.destination).text, from, to);
        buffer_put(&f->ours, text, (size_t)size);
        for (size_t i = 0; i < got.size; i++) {
            buffer_u8(&f->ours, (uint8_t) "0123456789abcdef"[got.data[i] >> 4]);
            buffer_u8(&f->ours, (uint8_t) "0123456789abcdef"[got.data[i] & 15]);
        }
        buffer_u8(&f->ours, '\n');
    }
    capture_reader_close(reader);
    buffer_u8(&f->ours, 0);
    return status;
}

static const char *text_of(const struct buffer *buffer)
{
    return (const char *)buffer->data;
}

static size_t lines_in(const struct buffer *buffer)
{
    size_t lines = 0;
    for (size_t i = 0; i < buffer->size; i++)
        lines += buffer->data[i] == '\n';
    return lines;
}

/* We read just the datagrams that tshark does; of those, the ones that `filter` passes. */
static void assert_tshark_agrees(struct fixture *f, const char *path, const char *ip,
                                 const char *filter)
{
    buffer_clear(&f->theirs);
    read_program(&f->theirs, "tshark",
                 "-n -r %s -o ip.check_checksum:TRUE -o udp.check_checksum:TRUE -Y '%s' -T fields "
                 "-e frame.time_epoch -e %s.src -e %s.dst -e udp.srcport -e udp.dstport "
                 "-e udp.payload 2>/dev/null",
                 path, filter, ip, ip);
    assert_int_equal(list(f, path), 0);
    assert_true(lines_in(&f->ours) > 0);
    assert_int_equal(lines_in(&f->ours), lines_in(&f->theirs));
    assert_true(strcmp(text_of(&f->ours), text_of(&f->theirs)) == 0);
}

static void real_captures_read_as_in_tshark(void **state)
{
    struct fixture *f = *state;
    assert_tshark_agrees(f, shared_file("data/captures/atsc3-four-services.pcap"), "ip", "udp");
    assert_tshark_agrees(f, shared_file("data/captures/sjtu-smt.pcap"), "ip", "udp");
}

/* 47 datagrams of every length modulo 8, and the largest one, five times. Gives the last status. */
static int write_sample(struct fixture *f, const char *path, const char *group)
{
    mmt_datagrams run = {.data = f->pattern};
    assert_int_equal(mmt_address_parse(&run.destination, group, NULL), MMT_OK);
    struct capture_writer *writer;
    int status = capture_writer_open(&writer, path, 7, 46, &f->error);
    for (size_t i = 0; i < 5 && status == MMT_OK; i++) {
        run.size = address_payload_limit(&run.destination);
        run.segment_size = 1395 + i;
        status = capture_writer_write(writer, &run, START, &f->error);
        run.segment_size = run.size;
        if (status == MMT_OK)
            status = capture_writer_write(writer, &run, START + MMT_SECOND, &f->error);
    }
    int closing = capture_writer_close(writer, &f->error);
    assert_true(status == MMT_OK || !writer || closing == status);
    return status < 0 ? status : closing;
}

static void tshark_finds_what_we_write_good(void **state)
{
    struct fixture *f = *state;
    assert_int_equal(write_sample(f, f->path, "239.129.2.3:5000"), MMT_OK);
    assert_tshark_agrees(f, f->path, "ip",
                         "eth.dst == 01:00:5e:01:02:03 && ip.checksum.status == 1 && "
                         "udp.checksum.status == 1 && ip.ttl == 7 && ip.dsfield.dscp == 46");
    assert_int_equal(lines_in(&f->ours), 5 * 48);
    assert_mentions(text_of(&f->ours), "2208988800.123456000\t127.0.0.1\t239.129.2.3\t5000\t5000");

    assert_int_equal(write_sample(f, f->path, "[ff15::a:b]:5000"), MMT_OK);
    assert_tshark_agrees(f, f->path, "ipv6",
                         "eth.dst == 33:33:00:0a:00:0b && udp.checksum.status == 1 && "
                         "ipv6.hlim == 7 && ipv6.tclass.dscp == 46 && ipv6.src == ::1");
    assert_int_equal(lines_in(&f->ours), 5 * 48);
}

static void editcaps_formats_are_read(void **state)
{
    struct fixture *f = *state;
    static const char *const formats[] = {"nsecpcap", "pcapng"};
    store_hex(f, PCAP_HEADER "00000065 00000064 00000001 00000020 00000020" RAW_PACKET);
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        read_program(&f->theirs, "editcap", "-F %s -t %s %s -", formats[i], i ? "0.000000007" : "0",
                     f->path);
        store(f, &f->theirs);
        assert_int_equal(list(f, f->path), 0);
        assert_mentions(text_of(&f->ours), i ? "100.000001007\t192" : "100.000001000\t192");
    }
}

static void pcapng_interfaces_keep_their_resolutions(void **state)
{
    struct fixture *f = *state;
    /* Interface 0 counts 2^-10 s and interface 1 whole seconds. */
    store_hex(f, "0a0d0d0a 0000001c 1a2b3c4d 0001 0000 ffffffffffffffff 0000001c"
                 "00000001 00000020 0001 0000 0000ffff 0009 0001 8a000000 00000000 00000020"
                 "00000001 00000020 0001 0000 0000ffff 0009 0001 00000000 00000000 00000020"
                 "00000006 00000050 00000000 00000000 00000d00 0000002e 0000002e"
                 "01005e010101 020000000001 0800" RAW_PACKET "0000 00000050"
                 "00000006 00000050 00000001 7fffffff ffffffff 0000002e 0000002e"
                 "01005e010101 020000000001 0800" RAW_PACKET "0000 00000050");
    assert_int_equal(list(f, f->path), 0);
#define AT(time) time "\t192.0.2.1\t239.1.1.1\t1234\t5000\t61626364\n"
    assert_string_equal(text_of(&f->ours), sizeof(time_t) == sizeof(uint32_t)
                                               ? AT("3.250000000") AT("4294967295.000000000")
                                               : AT("3.250000000") AT("4611686018.427387904"));
#undef AT
}

static void assert_unreadable(struct fixture *f, const char *path, int code, const char *cause)
{
    assert_int_equal(list(f, path), code);
    assert_mentions(f->error.message, path);
    assert_mentions(f->error.message, cause);
}

static void bad_files_name_the_cause(void **state)
{
    struct fixture *f = *state;
    assert_unreadable(f, "/nonexistent/a.pcap", MMT_ERR_IO, "No such file");
    assert_unreadable(f, "/tmp", MMT_ERR_IO, "Is a directory");
    assert_unreadable(f, f->path, MMT_ERR_FORMAT, "is empty");
    store_hex(f, "00000018 66747970");
    assert_unreadable(f, f->path, MMT_ERR_FORMAT, "not a pcap or pcapng");
    store_hex(f, "4d5a9000 03000000 04000000");
    assert_unreadable(f, f->path, MMT_ERR_FORMAT, "not a pcap or pcapng");
    store_hex(f, PCAP_HEADER);
    assert_unreadable(f, f->path, MMT_ERR_FORMAT, "truncated inside its header");
    store_hex(f, PCAP_HEADER "00000069");
    assert_unreadable(f, f->path, MMT_ERR_UNSUPPORTED, "802.11");
    store_hex(f, PCAP_HEADER "00000065 00000064 00000001 7fffffff 7fffffff" RAW_PACKET);
    assert_unreadable(f, f->path, MMT_ERR_FORMAT, "after 0 records");

    assert_int_equal(write_sample(f, f->path, "239.1.1.1:5000"), MMT_OK);
    assert_int_equal(truncate(f->path, 3000), 0);
    assert_unreadable(f, f->path, MMT_ERR_FORMAT, "truncated after 2 whole records");
    assert_int_equal(lines_in(&f->ours), 2);
}

static void failed_writes_are_named_and_leave_whole_records(void **state)
{
    struct fixture *f = *state;
    assert_int_equal(write_sample(f, "/dev/full", "239.1.1.1:5000"), MMT_ERR_IO);
    assert_mentions(f->error.message, "/dev/full: No space left");

    struct rlimit limit;
    getrlimit(RLIMIT_FSIZE, &limit);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){300000, limit.rlim_max});
    int status = write_sample(f, f->path, "239.1.1.1:5000");
    setrlimit(RLIMIT_FSIZE, &limit);
    assert_int_equal(status, MMT_ERR_IO);
    assert_int_equal(list(f, f->path), 0);
    assert_int_equal(lines_in(&f->ours), 2 * 48 + 22); /* all that end within the limit */

    int ends[2];
    assert_int_equal(pipe(ends), 0);
    signal(SIGPIPE, SIG_IGN);
    char path[32];
    snprintf(path, sizeof path, "/dev/fd/%d", ends[1]);
    struct capture_writer *writer;
    assert_int_equal(capture_writer_open(&writer, path, 1, 0, NULL), MMT_OK);
    close(ends[0]);
    close(ends[1]);
    mmt_datagrams run = {.destination.version = 4, .data = f->pattern, .size = 65508};
    assert_int_equal(capture_writer_write(writer, &run, START, NULL), MMT_ERR_LIMIT);
    run.size = 10;
    assert_int_equal(capture_writer_write(writer, &run, -1, NULL), MMT_ERR_LIMIT);
    assert_int_equal(capture_writer_write(writer, &run, START, NULL), MMT_OK);
    assert_int_equal(capture_writer_close(writer, &f->error), MMT_ERR_IO);
    assert_mentions(f->error.message, "closed the pipe");
}

#define FILE_TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        FILE_TEST(real_captures_read_as_in_tshark),
        FILE_TEST(tshark_finds_what_we_write_good),
        FILE_TEST(editcaps_formats_are_read),
        FILE_TEST(pcapng_interfaces_keep_their_resolutions),
        FILE_TEST(bad_files_name_the_cause),
        FILE_TEST(failed_writes_are_named_and_leave_whole_records),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
