#include "common/capture/reader.h"

#include <fcntl.h>
#include <inttypes.h>
#include <pcap/pcap.h>
#include <stdio_ext.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/capture/frame.h"
#include "common/error/error.h"
#include "common/time/time.h"

#define LATEST_TIME (INT64_C(1) << 62)

struct capture_reader {
    FILE *file; /* libpcap's, once it has taken it */
    pcap_t *pcap;
    bool classic;
    uint64_t records;
    struct frame_decoder decoder;
    char buffer[128 * 1024]; /* few system calls, yet it stays in the cache */
    char name[];
};

/* Of pcap's magic numbers in either byte order, and of pcapng's. */
static bool may_begin_capture(int byte)
{
    return byte == 0xA1 || byte == 0xD4 || byte == 0x4D || byte == 0x34 || byte == 0x0A;
}

static int open_file(struct capture_reader *reader, const char *path, mmt_error *error)
{
    int descriptor = strcmp(path, "-") == 0 ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                            : open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return fail_errno(error, "cannot open %s", reader->name);
    reader->file = fdopen(descriptor, "rb");
    if (!reader->file) {
        int status = fail_errno(error, "cannot open %s", reader->name);
        close(descriptor);
        return status;
    }
    setvbuf(reader->file, reader->buffer, _IOFBF, sizeof reader->buffer);
    __fsetlocking(reader->file, FSETLOCKING_BYCALLER);
    return MMT_OK;
}

static int read_header(struct capture_reader *reader, mmt_error *error)
{
    const char *name = reader->name;
    int first = ungetc(getc(reader->file), reader->file);
    if (ferror(reader->file))
        return fail_errno(error, "cannot read %s", name);
    if (first == EOF)
        return fail_with(error, MMT_ERR_FORMAT, "%s is empty", name);
    if (!may_begin_capture(first))
        return fail_with(error, MMT_ERR_FORMAT, "%s is not a pcap or pcapng capture%s", name,
                         first == 0x1F ? " (if it is compressed, unpack it first)" : "");

    char cause[PCAP_ERRBUF_SIZE];
    reader->pcap =
        pcap_fopen_offline_with_tstamp_precision(reader->file, PCAP_TSTAMP_PRECISION_NANO, cause);
    if (!reader->pcap && feof(reader->file))
        return fail_with(error, MMT_ERR_FORMAT, "%s is truncated inside its header", name);
    if (!reader->pcap)
        return fail_with(error, MMT_ERR_FORMAT, "%s is not a pcap or pcapng capture: %s", name,
                         cause);

    reader->classic = pcap_major_version(reader->pcap) == PCAP_VERSION_MAJOR;
    int link_type = reader->decoder.link_type = pcap_datalink(reader->pcap);
    if (!frame_link_type_is_known(link_type))
        return fail_with(error, MMT_ERR_UNSUPPORTED,
                         "%s has the unsupported link type %s; Ethernet, Linux cooked, raw IP and "
                         "BSD loopback can be read",
                         name, pcap_datalink_val_to_description_or_dlt(link_type));
    return MMT_OK;
}

int capture_reader_open(struct capture_reader **reader, const char *path, mmt_error *error)
{
    const char *name = strcmp(path, "-") == 0 ? "standard input" : path;
    size_t name_size = strlen(name) + 1;
    *reader = calloc(1, sizeof **reader + name_size);
    if (!*reader)
        return fail_memory(error);
    memcpy((*reader)->name, name, name_size);

    int status = open_file(*reader, path, error);
    if (status == MMT_OK)
        status = read_header(*reader, error);
    if (status < 0) {
        capture_reader_close(*reader);
        *reader = NULL;
    }
    return status;
}

void capture_reader_close(struct capture_reader *reader)
{
    if (!reader)
        return;
    if (reader->pcap)
        pcap_close(reader->pcap);
    else if (reader->file)
        fclose(reader->file);
    reassembly_clear(&reader->decoder.reassembly);
    free(reader);
}

/* tv_usec holds nanoseconds, as we asked. */
static mmt_time time_of_record(const struct capture_reader *reader, struct timeval stamp)
{
    /* Seconds have no sign, but libpcap gives them one where it has only 32 bits for them. */
    bool narrow = reader->classic || sizeof stamp.tv_sec == sizeof(uint32_t);
    int64_t seconds = narrow ? (int64_t)(uint32_t)stamp.tv_sec : (int64_t)stamp.tv_sec;
    seconds = max64(0, min64(seconds, LATEST_TIME / MMT_SECOND + 1));
    int64_t fraction = max64(0, min64(stamp.tv_usec, MMT_SECOND));
    return min64(seconds * MMT_SECOND + fraction, LATEST_TIME);
}

static int fail_record(const struct capture_reader *reader, mmt_error *error)
{
    if (feof(reader->file))
        return fail_with(error, MMT_ERR_FORMAT, "%s is truncated after %" PRIu64 " whole records",
                         reader->name, reader->records);
    int code = ferror(reader->file) ? MMT_ERR_IO : MMT_ERR_FORMAT;
    return fail_with(error, code, "cannot read %s after %" PRIu64 " records: %s", reader->name,
                     reader->records, pcap_geterr(reader->pcap));
}

int capture_reader_next(struct capture_reader *reader, mmt_datagrams *datagram, mmt_time *time,
                        mmt_error *error)
{
    struct pcap_pkthdr *record;
    const uint8_t *data;
    int result;
    while ((result = pcap_next_ex(reader->pcap, &record, &data)) == 1) {
        reader->records++;
        struct frame frame = {.bytes = {data, record->caplen},
                              .cut_short = record->caplen < record->len,
                              .time = time_of_record(reader, record->ts)};
        int found = frame_decode(&reader->decoder, &frame, datagram);
        if (found < 0)
            return fail_memory(error);
        if (found) {
            *time = frame.time;
            return 1;
        }
    }
    reassembly_clear(&reader->decoder.reassembly);
    return result == PCAP_ERROR_BREAK ? 0 : fail_record(reader, error);
}

uint64_t capture_reader_frame(const struct capture_reader *reader)
{
    return reader->records;
}

uint64_t capture_reader_skipped(const struct capture_reader *reader, enum capture_skip reason)
{
    return reason == CAPTURE_LONE_FRAGMENT ? reader->decoder.reassembly.abandoned
                                           : reader->decoder.skipped[reason];
}

const char *capture_skip_name(enum capture_skip reason)
{
    static const char *const names[CAPTURE_SKIP_COUNT] = {
        [CAPTURE_NOT_IP] = "not_ip",
        [CAPTURE_NOT_UDP] = "not_udp",
        [CAPTURE_CUT_SHORT] = "cut_short",
        [CAPTURE_MALFORMED] = "malformed",
        [CAPTURE_LONE_FRAGMENT] = "lone_fragment",
        [CAPTURE_EMPTY] = "empty",
    };
    return names[reason];
}
