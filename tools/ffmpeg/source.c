#include "tools/ffmpeg/source.h"

#include <errno.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/net/datagrams.h"
#include "common/text/hex.h"

enum {
    BUFFER_SIZE = 64 << 10,
    SILENCE_MILLISECONDS = 1000,
    RTP_VERSION = 2,
    RTP_REORDER_RANGE = 100, /* a packet this far behind is late; further, the sender restarted */
};

static int listen_udp(struct source *source, const struct common_options *options, mmt_error *error)
{
    char url[256];
    snprintf(url, sizeof url, "udp%s", source->name + strlen("udp"));
    if (strchr(source->url, '?'))
        say_warning("%s: what follows the ? is ignored", source->name);
    struct udp_location location;
    struct udp_options udp = udp_options_of(options);
    int status = udp_location_parse(&location, url, error);
    if (status >= 0)
        status = udp_open_listening(&source->socket, &location, &udp, error);
    return status >= 0 && !(source->batch = udp_batch_new()) ? fail_memory(error) : status;
}

int source_open(struct source *source, const char *start, const struct common_options *options,
                mmt_error *error)
{
    const char *url = source->url;
    if (url && (strncmp(url, "udp://", 6) == 0 || strncmp(url, "rtp://", 6) == 0))
        return listen_udp(source, options, error);
    if (url && strncmp(url, "srt://", 6) != 0)
        return fail_with(error, MMT_ERR_UNSUPPORTED, "a URL has to be udp://, rtp:// or srt://");
    size_t size = 0;
    if (start && (strlen(start) > 2 * sizeof source->start ||
                  !hex_parse(bytes_of_text(start), source->start, &size)))
        return fail_with(error, MMT_ERR_ARGUMENT, "--start is malformed");
    source->unread = cursor_over((struct bytes){source->start, size});
    struct stat file;
    source->seekable = !url && fstat(STDIN_FILENO, &file) == 0 && S_ISREG(file.st_mode);
    return MMT_OK;
}

static void end_session(struct source *source)
{
    if (source->io)
        av_free(source->io->buffer);
    avio_context_free(&source->io);
    avio_closep(&source->connection);
    source->position = 0;
    memset(&source->watch, 0, sizeof source->watch);
    source->heard = source->over = source->has_sequence = false;
}

void source_close(struct source *source)
{
    end_session(source);
    udp_close(source->socket);
    udp_batch_free(source->batch);
}

/* The payload of an RTP packet (RFC 3550 5.1), or nothing if it is repeated or late. */
static struct bytes rtp_payload(struct source *source, struct bytes packet)
{
    struct cursor fields = cursor_over(packet);
    uint16_t flags = cursor_u16(&fields), sequence = cursor_u16(&fields);
    cursor_skip(&fields, 8 + 4 * (uint64_t)(flags >> 8 & 15));
    if (flags & 0x1000)
        cursor_skip(&fields, 4 * (uint64_t)(cursor_u32(&fields) & 0xFFFF));
    size_t padding = flags & 0x2000 ? packet.data[packet.size - 1] : 0;
    if (source->has_sequence && (uint16_t)(source->sequence - sequence) < RTP_REORDER_RANGE)
        return (struct bytes){0};
    source->has_sequence = true;
    source->sequence = sequence;
    return cursor_take(&fields, fields.left - padding);
}

/* False after a silence or a failure. */
static bool take_datagram(struct source *source)
{
    while (source->runs_left <= 0) {
        struct pollfd polled = {.fd = udp_descriptor(source->socket), .events = POLLIN};
        bool more;
        if (poll(&polled, 1, source->heard ? SILENCE_MILLISECONDS : -1) == 0)
            return false;
        source->runs_left =
            udp_receive(source->socket, source->batch, &source->runs, &more, &source->failure);
        if (source->runs_left < 0)
            return false;
    }
    struct bytes datagram;
    if (!next_datagram(source->runs, &source->run_at, &datagram)) {
        source->runs++, source->runs_left--, source->run_at = 0;
        return true;
    }
    /* RTP is also known by its size, where the URL says udp. */
    bool rtp = datagram.size && datagram.data[0] >> 6 == RTP_VERSION &&
               (source->url[0] == 'r' || datagram.size % TS_PACKET_SIZE == 12);
    source->unread = cursor_over(rtp ? rtp_payload(source, datagram) : datagram);
    return true;
}

static int read_some(struct source *source, uint8_t *out, int size)
{
    while (source->socket && !source->unread.left)
        if (!take_datagram(source))
            return 0;
    if (source->unread.left) {
        struct bytes part =
            cursor_take(&source->unread, (uint64_t)min64(size, (int64_t)source->unread.left));
        memcpy(out, part.data, part.size);
        return (int)part.size;
    }
    if (source->connection)
        return avio_read_partial(source->connection, out, size);
    poll(&(struct pollfd){.fd = STDIN_FILENO, .events = POLLIN}, 1, -1);
    ssize_t got = read(STDIN_FILENO, out, (size_t)size);
    return got < 0 ? fail_errno(&source->failure, "cannot read") : (int)got;
}

static int read_bytes(void *opaque, uint8_t *out, int size)
{
    struct source *source = opaque;
    if (source->over)
        return AVERROR_EOF;
    int got = read_some(source, out, size);
    if (got > 0) {
        pmt_watch_take(&source->watch, source->position, (struct bytes){out, (size_t)got});
        source->position += got;
    }
    source->heard |= got > 0;
    source->over = got <= 0 && !source->seekable;
    return got > 0 ? got : AVERROR_EOF;
}

static int64_t seek(void *opaque, int64_t offset, int whence)
{
    struct source *source = opaque;
    struct stat file;
    if (whence & AVSEEK_SIZE)
        return fstat(STDIN_FILENO, &file) < 0 ? AVERROR(errno) : file.st_size;
    off_t position = lseek(STDIN_FILENO, offset, whence & ~AVSEEK_FORCE);
    return position < 0 ? AVERROR(errno) : (source->position = position);
}

/* Tries for as long as it takes, unless the URL itself is at fault. */
static int connect_srt(struct source *source, mmt_error *error)
{
    for (int code; (code = avio_open(&source->connection, source->url, AVIO_FLAG_READ)) < 0;
         sleep(1)) {
        if (code == AVERROR(EINVAL) || code == AVERROR_PROTOCOL_NOT_FOUND)
            return fail_ffmpeg(error, code, "cannot open it");
        if (throttle_allows(&source->throttle, steady_clock() / 60, "tries"))
            say_warning("%s: no connection (%s); trying again", source->name, av_err2str(code));
    }
    return MMT_OK;
}

int source_begin(struct source *source, mmt_error *error)
{
    if (source->io && source->seekable)
        lseek(STDIN_FILENO, 0, SEEK_SET);
    end_session(source);
    int status = source->url && !source->socket ? connect_srt(source, error) : MMT_OK;
    if (status < 0)
        return status;
    uint8_t *buffer = av_malloc(BUFFER_SIZE);
    if (buffer)
        source->io = avio_alloc_context(buffer, BUFFER_SIZE, 0, source, read_bytes, NULL,
                                        source->seekable ? seek : NULL);
    if (source->io)
        return MMT_OK;
    av_free(buffer);
    return fail_memory(error);
}
