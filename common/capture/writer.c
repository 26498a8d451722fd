/* Written without libpcap, whose writer reports no errors and can stop inside a record. */
#include "common/capture/writer.h"

#include <errno.h>
#include <fcntl.h>
#include <netinet/in.h>
#include <pcap/pcap.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/capture/frame.h"
#include "common/error/error.h"
#include "common/net/address.h"

#define ETHERNET_SIZE 14
#define UDP_SIZE      8
#define UNICAST_TTL   64

/* In the host's byte order, like the file's header. */
struct record_header {
    uint32_t seconds, microseconds;
    uint32_t captured_size, size;
};

struct capture_writer {
    int descriptor;
    int failure; /* the errno of the write that failed; nothing is written after it */
    uint8_t ttl, traffic_class;
    uint16_t next_id;
    size_t used;
    uint8_t buffer[256 * 1024]; /* whole records */
    char name[];
};

/* Gives the bytes written, which are all of them unless it sets `failure`. */
static size_t write_out(struct capture_writer *writer, const uint8_t *data, size_t size)
{
    size_t done = 0;
    while (done < size && !writer->failure) {
        ssize_t written = write(writer->descriptor, data + done, size - done);
        if (written > 0)
            done += (size_t)written;
        else if (written == 0 || errno != EINTR)
            writer->failure = written ? errno : EIO;
    }
    return done;
}

/* Takes back the record that the first `written` bytes of the buffer end in. A pipe cannot. */
static bool drop_partial_record(const struct capture_writer *writer, size_t written)
{
    size_t whole = 0;
    for (size_t end = 0; end <= written;) {
        struct record_header record;
        memcpy(&record, writer->buffer + end, sizeof record);
        whole = end;
        end += sizeof record + record.captured_size;
    }
    off_t position = lseek(writer->descriptor, 0, SEEK_CUR);
    return position >= 0 && ftruncate(writer->descriptor, position - (off_t)(written - whole)) == 0;
}

static int report(const struct capture_writer *writer, mmt_error *error)
{
    if (!writer->failure)
        return MMT_OK;
    if (writer->failure == EPIPE)
        return fail_with(error, MMT_ERR_IO, "cannot write %s: its reader closed the pipe",
                         writer->name);
    errno = writer->failure;
    return fail_errno(error, "cannot write %s", writer->name);
}

static int flush(struct capture_writer *writer, mmt_error *error)
{
    size_t written = write_out(writer, writer->buffer, writer->used);
    if (written < writer->used)
        drop_partial_record(writer, written);
    writer->used = 0;
    return report(writer, error);
}

int capture_writer_open(struct capture_writer **writer, const char *path, int ttl, int dscp,
                        mmt_error *error)
{
    *writer = NULL;
    bool piped = strcmp(path, "-") == 0;
    const char *name = piped ? "standard output" : path;
    size_t name_size = strlen(name) + 1;
    struct capture_writer *opened = calloc(1, sizeof *opened + name_size);
    if (!opened)
        return fail_memory(error);
    memcpy(opened->name, name, name_size);
    opened->ttl = (uint8_t)ttl;
    opened->traffic_class = (uint8_t)((unsigned)dscp << 2);
    opened->descriptor = piped ? fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0)
                               : open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (opened->descriptor < 0) {
        int status = fail_errno(error, "cannot create %s", name);
        free(opened);
        return status;
    }

    struct pcap_file_header header = {.magic = 0xA1B2C3D4,
                                      .version_major = PCAP_VERSION_MAJOR,
                                      .version_minor = PCAP_VERSION_MINOR,
                                      .snaplen = 262144,
                                      .linktype = DLT_EN10MB};
    write_out(opened, (const uint8_t *)&header, sizeof header);
    if (opened->failure)
        return capture_writer_close(opened, error);
    *writer = opened;
    return MMT_OK;
}

/* The sum of RFC 1071, which may be taken in the host's byte order and in wider words. */
static uint64_t sum_of(const uint8_t *data, size_t size)
{
    uint64_t sum = 0;
    uint64_t word;
    for (; size >= sizeof word; data += sizeof word, size -= sizeof word) {
        memcpy(&word, data, sizeof word);
        sum += (word >> 32) + (uint32_t)word;
    }
    word = 0;
    memcpy(&word, data, size);
    return sum + (word >> 32) + (uint32_t)word;
}

static uint16_t checksum_of(uint64_t sum)
{
    while (sum >> 16)
        sum = (sum >> 16) + (sum & 0xFFFF);
    return ntohs((uint16_t)~sum);
}

/* A group's address by RFC 1112 and RFC 2464; for a host, a locally administered one. */
static void put_mac(uint8_t *at, const mmt_address *address)
{
    uint32_t low = load32(address->ip + address_ip_size(address) - 4);
    bool multicast = address_is_multicast(address);
    if (multicast && address->version == 4) {
        store16(at, 0x0100);
        store32(at + 2, 0x5E000000 | (low & 0x7FFFFF));
    } else {
        store16(at, multicast ? 0x3333 : 0x0200);
        store32(at + 2, low);
    }
}

/* Ethernet and IP. Gives the place of the UDP header. */
static uint8_t *put_headers(struct capture_writer *writer, uint8_t *at, const mmt_address *source,
                            const mmt_address *destination, size_t udp_length)
{
    uint8_t ttl = address_is_multicast(destination) ? writer->ttl : UNICAST_TTL;
    put_mac(at, destination);
    put_mac(at + 6, source);
    uint8_t *ip = at + ETHERNET_SIZE;
    if (destination->version == 6) {
        store16(at + 12, ETHERTYPE_OF_IPV6);
        store32(ip, UINT32_C(6) << 28 | (uint32_t)writer->traffic_class << 20);
        store16(ip + 4, (uint16_t)udp_length);
        ip[6] = IPPROTO_UDP;
        ip[7] = ttl;
        memcpy(ip + 8, source->ip, 16);
        memcpy(ip + 24, destination->ip, 16);
        return ip + 40;
    }
    store16(at + 12, ETHERTYPE_OF_IPV4);
    ip[0] = 0x45;
    ip[1] = writer->traffic_class;
    store16(ip + 2, (uint16_t)(20 + udp_length));
    store16(ip + 4, writer->next_id++);
    store16(ip + 6, 0x4000); /* don't fragment */
    ip[8] = ttl;
    ip[9] = IPPROTO_UDP;
    store16(ip + 10, 0);
    memcpy(ip + 12, source->ip, 4);
    memcpy(ip + 16, destination->ip, 4);
    store16(ip + 10, checksum_of(sum_of(ip, 20)));
    return ip + 20;
}

static void put_frame(struct capture_writer *writer, uint8_t *at, const mmt_address *source,
                      const mmt_address *destination, struct bytes payload)
{
    uint16_t length = (uint16_t)(UDP_SIZE + payload.size);
    uint8_t *udp = put_headers(writer, at, source, destination, length);
    store16(udp, source->port);
    store16(udp + 2, destination->port);
    store16(udp + 4, length);
    store16(udp + 6, 0);
    memcpy(udp + UDP_SIZE, payload.data, payload.size);

    /* Both IP headers end with the two addresses, which the checksum covers too. */
    size_t addresses = 2 * address_ip_size(destination);
    uint16_t checksum = checksum_of(sum_of(udp - addresses, addresses + length) +
                                    htons(IPPROTO_UDP) + htons(length));
    store16(udp + 6, checksum ? checksum : 0xFFFF);
}

static mmt_address source_of(const mmt_datagrams *run)
{
    if (run->source.version == run->destination.version)
        return run->source;
    uint16_t port = run->destination.port;
    return run->destination.version == 6
               ? (mmt_address){.ip = {[15] = 1}, .port = port, .version = 6}
               : (mmt_address){.ip = {127, 0, 0, 1}, .port = port, .version = 4};
}

int capture_writer_write(struct capture_writer *writer, const mmt_datagrams *run, mmt_time time,
                         mmt_error *error)
{
    const mmt_address *destination = &run->destination;
    size_t segment =
        run->segment_size && run->segment_size < run->size ? run->segment_size : run->size;
    if (segment > address_payload_limit(destination))
        return fail_with(error, MMT_ERR_LIMIT, "a datagram of %zu bytes passes UDP's limit of %zu",
                         segment, address_payload_limit(destination));
    if (time < 0 || time / MMT_SECOND > UINT32_MAX)
        return fail_with(error, MMT_ERR_LIMIT, "%s: pcap holds times from 1970 to 2106 only",
                         writer->name);

    mmt_address source = source_of(run);
    struct record_header record = {.seconds = (uint32_t)(time / MMT_SECOND),
                                   .microseconds = (uint32_t)(time % MMT_SECOND / 1000)};
    for (size_t offset = 0; offset < run->size && !writer->failure; offset += segment) {
        size_t left = run->size - offset;
        struct bytes payload = {run->data + offset, left < segment ? left : segment};
        record.size = (uint32_t)(ETHERNET_SIZE + address_header_size(destination) + payload.size);
        record.captured_size = record.size;
        if (sizeof record + record.size > sizeof writer->buffer - writer->used &&
            flush(writer, NULL) < 0)
            break;
        uint8_t *at = writer->buffer + writer->used;
        memcpy(at, &record, sizeof record);
        put_frame(writer, at + sizeof record, &source, destination, payload);
        writer->used += sizeof record + record.size;
    }
    return report(writer, error);
}

int capture_writer_close(struct capture_writer *writer, mmt_error *error)
{
    if (!writer)
        return MMT_OK;
    int status = flush(writer, error);
    if (close(writer->descriptor) != 0 && status == MMT_OK)
        status = fail_errno(error, "cannot write %s", writer->name);
    free(writer);
    return status;
}
