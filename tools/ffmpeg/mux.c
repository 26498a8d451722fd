/* mmtcast-ffmpeg mux: fragmented MP4 on standard input as MPEG-TS, on UDP or standard output. */
#include <poll.h>
#include <unistd.h>

#include "tools/ffmpeg/playout.h"

/* How much is read ahead: for a file, to interleave the tracks; for UDP, at the most. */
#define FILE_READ_AHEAD (3 * MMT_SECOND)
#define UDP_READ_AHEAD  (5 * MMT_SECOND)

/* Beside the receiver's latency, for the time that a sender may take over a key frame. */
#define JITTER (250 * MMT_MILLISECOND)

/* Time that the process was held up for is made good by a burst only up to this. */
#define LONGEST_CATCH_UP (200 * MMT_MILLISECOND)

enum {
    DATAGRAMS_AT_ONCE = 48
};

struct mux_options {
    struct common_options common;
    uint32_t ttl, dscp;
    mmt_time latency;
    bool live;
};

struct mux {
    struct stream_reader reader;
    struct playout playout;
    bool starved; /* all that was read has been taken */
    struct udp_socket *socket;
    mmt_address destination;
    uint8_t datagrams[DATAGRAMS_AT_ONCE * TS_DATAGRAM_SIZE];
};

static int take_input(struct mux *mux, mmt_time read_ahead, mmt_error *error)
{
    int status = MMT_OK;
    mux->starved = false;
    while (status >= 0 && !mux->starved && !playout_holds(&mux->playout, read_ahead)) {
        struct stream_item item;
        status = stream_reader_next(&mux->reader, &item, error);
        mux->starved = status == STREAM_NOTHING;
        if (status == STREAM_TRACKS) {
            status = playout_set_tracks(&mux->playout, &mux->reader, error);
        } else if (status == STREAM_SAMPLE) {
            status = playout_add(&mux->playout, mux->reader.tracks[item.track].track, &item.sample,
                                 error);
            stream_reader_pop(&mux->reader, &item);
        }
    }
    return status;
}

static bool wants_input(const struct mux *mux)
{
    return mux->starved && !mux->reader.ended;
}

static bool is_done(const struct mux *mux)
{
    return mux->starved && mux->reader.ended && playout_is_empty(&mux->playout);
}

static int write_to_file(struct mux *mux, mmt_error *error)
{
    size_t size = 0;
    int status;
    while ((status = take_input(mux, FILE_READ_AHEAD, error)) >= 0) {
        bool pauses = wants_input(mux) || is_done(mux);
        if (pauses || size + TS_DATAGRAM_SIZE > sizeof mux->datagrams) {
            status = write_out((struct bytes){mux->datagrams, size}, error);
            size = 0;
        }
        if (status < 0 || is_done(mux))
            break;
        status = pauses ? stream_reader_fill(&mux->reader, STDIN_FILENO, error)
                        : playout_take(&mux->playout, mux->datagrams + size, error);
        if (status < 0)
            break;
        size += (size_t)status;
    }
    return status;
}

static int send_due(struct mux *mux, mmt_time now, mmt_error *error)
{
    mmt_datagrams run = {
        .destination = mux->destination, .data = mux->datagrams, .segment_size = TS_DATAGRAM_SIZE};
    while (mux->playout.pacer.now <= now && run.size < sizeof mux->datagrams) {
        int size = playout_take(&mux->playout, mux->datagrams + run.size, error);
        if (size < 0)
            return size;
        run.size += mux->playout.pacer.pcr_pid ? TS_DATAGRAM_SIZE : 0;
    }
    return run.size ? udp_send(mux->socket, &run, 1, error) : MMT_OK;
}

static int write_to_udp(struct mux *mux, mmt_error *error)
{
    const struct ts_pacer *pacer = &mux->playout.pacer;
    mmt_time start = steady_clock();
    int status;
    while ((status = take_input(mux, mux->playout.buffer + UDP_READ_AHEAD, error)) >= 0 &&
           !is_done(mux)) {
        start = max64(start, steady_clock() - pacer->now - LONGEST_CATCH_UP);
        if ((status = send_due(mux, steady_clock() - start, error)) < 0)
            break;
        /* At high rates, a few datagrams share each wake-up. */
        mmt_time wait = start + pacer->now - steady_clock();
        struct timespec timeout = {0, wait > 0 ? (long)max64(wait, MMT_MILLISECOND) : 0};
        struct pollfd input = {.fd = wants_input(mux) ? STDIN_FILENO : -1, .events = POLLIN};
        if (ppoll(&input, 1, &timeout, NULL) > 0 &&
            (status = stream_reader_fill(&mux->reader, STDIN_FILENO, error)) < 0)
            break;
    }
    return status;
}

static int open_socket(struct mux *mux, const struct mux_options *options, mmt_error *error)
{
    struct udp_location location;
    int status = udp_location_parse(&location, options->common.output, error);
    if (status < 0)
        return status;
    struct udp_options udp = udp_options_of(&options->common);
    struct address_text source = address_format(&location.source);
    udp.ttl = (int)options->ttl;
    udp.dscp = (int)options->dscp;
    udp.no_offload = true;
    if (address_is_set(&location.source))
        udp.interface = source.text;
    else if (!address_is_multicast(&location.destination))
        udp.interface = NULL;
    mux->destination = location.destination;
    return udp_open_sending(&mux->socket, &mux->destination, &udp, error);
}

static int run(void *given)
{
    const struct mux_options *options = given;
    struct mux mux = {0};
    mmt_error error;
    if (options->common.output) {
        mux.playout.buffer = options->live ? JITTER + options->latency : 0;
        mux.playout.live = options->live;
    }
    playout_init(&mux.playout);
    int status = options->common.output ? open_socket(&mux, options, &error) : MMT_OK;
    if (status >= 0)
        status = mux.socket ? write_to_udp(&mux, &error) : write_to_file(&mux, &error);
    if (status < 0)
        say_error("%s", error.message);
    udp_close(mux.socket);
    playout_free(&mux.playout);
    stream_reader_free(&mux.reader);
    return status < 0 ? EXIT_FAILED : EXIT_DONE;
}

#define AT(field) offsetof(struct mux_options, field)

static const struct option_spec specs[] = {
    {"output", "URL", parse_text, AT(common.output), "where it goes, if not to standard output"},
    {"ttl", "N", parse_ttl, AT(ttl), "as for recv"},
    {"dscp", "N", parse_dscp, AT(dscp), "as for recv"},
    {"latency", "TIME", parse_duration, AT(latency), "as for recv"},
    {"live", NULL, parse_switch, AT(live), "the samples come in real time"},
    {0},
};

const struct command mux_command = {
    .name = "mux",
    .operands = "[OPTION...]",
    .summary = "Turn fragmented MP4 into MPEG-TS",
    .details = "",
    .options = specs,
    .streams = true,
    .options_size = sizeof(struct mux_options),
    .run = run,
};
