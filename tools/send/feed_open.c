/* Finds out what an input is, and starts the companion for one that is not fragmented MP4. */
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/isobmff/input.h"
#include "common/media/file.h"
#include "tools/cli/endpoint.h"
#include "tools/send/feed.h"

bool is_feed(const char *input)
{
    struct stat file;
    bool is_stdin = strcmp(input, "-") == 0;
    if (looks_like_url(input))
        return true;
    if ((is_stdin ? fstat(STDIN_FILENO, &file) : stat(input, &file)) < 0)
        return false;
    if (!S_ISREG(file.st_mode))
        return is_stdin || S_ISFIFO(file.st_mode);
    struct input probe;
    const char *path = is_stdin ? "/dev/stdin" : input;
    bool foreign = input_open(&probe, path, NULL) == MMT_OK && input_may_be_other_media(&probe);
    input_close(&probe);
    return foreign && !media_is_raw(path);
}

/* A URL loses its query and any user's name and password, since they may hold secrets. */
static void set_name(struct feed *feed, const char *input)
{
    if (!looks_like_url(input)) {
        snprintf(feed->name, sizeof feed->name, "%s",
                 strcmp(input, "-") ? input : "standard input");
        return;
    }
    size_t end = strcspn(input, "?#&");
    size_t scheme = strcspn(input, ":") + 1;
    scheme += strspn(input + scheme, "/");
    const char *at = memrchr(input, '@', end);
    bool names_source = strncmp(input, "udp", 3) == 0 || strncmp(input, "rtp", 3) == 0;
    size_t host = at && !names_source ? (size_t)(at - input) + 1 : scheme;
    snprintf(feed->name, sizeof feed->name, "%.*s%.*s", (int)(scheme < end ? scheme : end), input,
             (int)(host < end ? end - host : 0), input + host);
}

int feed_check_url(const char *url, mmt_error *error)
{
    struct feed named = {0};
    set_name(&named, url);
    if (strncmp(url, "srt://", 6) == 0)
        return MMT_OK;
    if (strncmp(url, "udp://", 6) != 0 && strncmp(url, "rtp://", 6) != 0)
        return fail_with(error, MMT_ERR_ARGUMENT, "%s: a URL has to be udp://, rtp:// or srt://",
                         named.name);
    memcpy(named.name, "udp", 3);
    struct udp_location location;
    return udp_location_parse(&location, named.name, error);
}

/* From here on the feed reads the companion, which reads the URL, or what the feed did. */
static int start_companion(struct feed *feed, const char *url, const char *start, mmt_error *error)
{
    struct companion *companion = &feed->companion;
    const struct feed_options *options = feed->options;
    companion_text(companion, "--name", feed->name);
    companion_text(companion, "--url", url);
    companion_text(companion, "--start", start);
    companion_text(companion, "--tracks", options->tracks);
    companion_number(companion, "--programme", options->programme);
    companion_switch(companion, "--loop", options->loop);
    int ends[2];
    int status = open_pipe(ends, error);
    if (status < 0)
        return status;
    status = companion_start(companion, "demux", options->common, feed->fd, ends[1], error);
    close(ends[1]);
    if (feed->fd >= 0)
        close(feed->fd);
    feed->fd = ends[0];
    feed->identified = true;
    return status;
}

static int open_source(struct feed *feed, const char *input, mmt_error *error)
{
    struct stat file = {0};
    if (!looks_like_url(input)) {
        feed->fd = strcmp(input, "-") ? open(input, O_RDONLY | O_CLOEXEC | O_NONBLOCK)
                                      : fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
        if (feed->fd < 0 || fstat(feed->fd, &file) < 0)
            return fail_errno(error, "cannot open it");
        if (isatty(feed->fd))
            return fail_with(error, MMT_ERR_ARGUMENT, "it is a terminal, not media");
    }
    feed->kind = feed->fd < 0 ? FEED_NETWORK : S_ISREG(file.st_mode) ? FEED_FILE : FEED_PIPE;
    if (feed->options->loop && feed->kind != FEED_FILE)
        return fail_with(error, MMT_ERR_ARGUMENT, "only a file can be looped");
    if (feed->kind == FEED_PIPE)
        return MMT_OK;
    return start_companion(feed, feed->kind == FEED_NETWORK ? input : NULL, NULL, error);
}

int feed_open(struct feed *feed, const char *input, const struct feed_options *options,
              mmt_error *error)
{
    feed->options = options;
    feed->fd = -1;
    set_name(feed, input);
    int status = open_source(feed, input, error);
    return status < 0 ? fail_within(error, status, "%s", feed->name) : status;
}

void feed_close(struct feed *feed)
{
    companion_kill(&feed->companion);
    if (feed->fd >= 0)
        close(feed->fd);
    stream_reader_free(&feed->reader);
}

/* Takes no more of a pipe than a box header, which the companion can be told in its arguments. */
static int identify(struct feed *feed, mmt_error *error)
{
    struct buffer *start = &feed->reader.data;
    uint8_t bytes[BOX_HEADER_SIZE];
    ssize_t got = read(feed->fd, bytes, sizeof bytes - start->size);
    if (got < 0)
        return fail_errno(error, "cannot read");
    if (got == 0)
        return fail_with(error, MMT_ERR_FORMAT, "it ended after %zu bytes", start->size);
    buffer_put(start, bytes, (size_t)got);
    if (start->failed)
        return fail_memory(error);
    feed->identified = starts_with_box(buffer_bytes(start));
    if (feed->identified || start->size < sizeof bytes)
        return MMT_OK;
    char hex[2 * sizeof bytes + 1];
    for (size_t i = 0; i < sizeof bytes; i++)
        snprintf(hex + 2 * i, 3, "%02x", start->data[i]);
    buffer_clear(start);
    return start_companion(feed, NULL, hex, error);
}

int feed_read(struct feed *feed, mmt_error *error)
{
    int status = feed->identified ? stream_reader_fill(&feed->reader, feed->fd, error)
                                  : identify(feed, error);
    return status < 0 ? fail_within(error, status, "%s", feed->name) : status;
}
