/* `inspect` on a stream: the settings, the capture, the report and the exit status. */
#include "tools/inspect/stream/watch.h"

#include <inttypes.h>

#include "common/net/address.h"
#include "common/net/datagrams.h"
#include "common/text/utc.h"
#include "common/text/utf8.h"
#include "tools/cli/console.h"
#include "tools/cli/loop.h"
#include "tools/commands.h"
#include "tools/inspect/stream/summary.h"

#define LIVE_DURATION (5 * MMT_SECOND)
#define LIVE_TIMEOUT  (5 * MMT_SECOND)

enum {
    MEMORY_FOR_DECODING = 64 << 20
};

static void write_stats(struct watch *watch, const char *type, mmt_time time)
{
    if (!watch->stats.file)
        return;
    struct totals totals = inspection_totals(watch->inspection);
    json_object *line = json_stats_line(type, time);
    json_put_count(line, "packets", totals.mmtp_packets);
    json_put_count(line, "packets_lost", totals.packets_lost);
    json_put_count(line, "faults", totals.faults);
    json_lines_write(&watch->stats, line);
}

void watch_input(struct watch *watch, const mmt_datagrams *datagrams, struct place place)
{
    struct bytes datagram;
    for (size_t at = 0; next_datagram(datagrams, &at, &datagram);) {
        struct seal_header header;
        watch->inspection->in_the_clear =
            watch->unsealer.ring.count && !seal_header_read(&header, datagram);
        if (!unsealer_open(&watch->unsealer, &datagrams->destination, &datagram))
            continue;
        mmt_datagrams packet = {datagrams->source, datagrams->destination, datagram.data,
                                datagram.size, datagram.size};
        inspection_input(watch->inspection, &packet, place);
    }
}

static int give_keys(void *ring, const mmt_key *keys, size_t count, mmt_error *error)
{
    return keyring_replace(ring, keys, count, error);
}

void watch_tick(struct watch *watch, mmt_time time)
{
    key_file_poll(&watch->options->common.key, give_keys, &watch->unsealer.ring);
    if (time < watch->stats_due)
        return;
    watch->stats_due = time - time % MMT_SECOND + MMT_SECOND;
    write_stats(watch, "progress", time);
    if (watch->source.capture)
        return;
    struct totals totals = inspection_totals(watch->inspection);
    say_status("%.0f s, %" PRIu64 " packets, %" PRIu64 " lost, %" PRIu64 " fault%s",
               seconds_of_time(time), totals.mmtp_packets, totals.packets_lost, totals.faults,
               plural(totals.faults));
}

int watch_capture(struct watch *watch, mmt_error *error)
{
    struct inspection *inspection = watch->inspection;
    struct capture_reader *reader;
    int status = capture_reader_open(&reader, watch->source.capture, error);
    if (status < 0)
        return status;
    mmt_datagrams datagram;
    mmt_time instant;
    while (!interrupted() &&
           (status = capture_reader_next(reader, &datagram, &instant, error)) > 0) {
        struct place place = {capture_reader_frame(reader), inspection_clock(inspection, instant)};
        if (place.time >= watch->duration || place.time - inspection->heard_at >= watch->timeout)
            break;
        watch_tick(watch, place.time);
        watch_input(watch, &datagram, place);
    }
    for (enum capture_skip reason = 0; reason < CAPTURE_SKIP_COUNT; reason++)
        watch->frames_skipped[reason] = capture_reader_skipped(reader, reason);
    capture_reader_close(reader);
    return status;
}

static void summarise_source(struct report_node *root, const struct watch *watch)
{
    const struct cadence *datagrams = &watch->inspection->traffic.packets;
    const char *source = watch->options->common.operands[0];
    report_text(root, "source", bytes_of_text(source));
    const char *slash = watch->source.capture ? strrchr(source, '/') : NULL;
    report_title(root, "%s", quote_text(slash ? slash + 1 : source).text);
    if (datagrams->count)
        report_phrase(root, "start", utc_format(watch->inspection->start).text);
    report_seconds(root, "duration", cadence_span(datagrams));
    report_count(root, "datagrams", datagrams->count);
    if (watch->kernel_drops)
        report_count(root, "dropped_by_kernel", watch->kernel_drops);
    const uint64_t *opened = watch->unsealer.refusals.counts;
    if (opened[OPENED])
        report_count(root, "decrypted", opened[OPENED]);
#define X(refusal, counter, text)                                                                  \
    if (opened[refusal])                                                                           \
        report_count(root, #counter, opened[refusal]);
    OPEN_REFUSALS(X)
#undef X
    struct report_node *skipped = NULL;
    for (enum capture_skip reason = 0; reason < CAPTURE_SKIP_COUNT; reason++) {
        if (!watch->frames_skipped[reason])
            continue;
        if (!skipped)
            skipped = report_object(root, "frames_skipped");
        report_count(skipped, capture_skip_name(reason), watch->frames_skipped[reason]);
    }
}

static int print_report(const struct watch *watch, mmt_error *error)
{
    struct report report;
    struct decoding decoding = {.arena.limit = MEMORY_FOR_DECODING};
    struct report_node *root = report_open(&report, &watch->inspection->codes);
    summarise_source(root, watch);
    summarise_flows(root, watch->inspection, &decoding);
    if (watch->options->check)
        summarise_faults(root, watch->inspection);
    int status = report_print(&report, printer_of(watch->options), error);
    report_close(&report);
    arena_free(&decoding.arena);
    return status;
}

static void list_services(const struct inspection *inspection)
{
    for (size_t i = 0; i < inspection->flow_count; i++) {
        const struct seen_flow *flow = inspection->flows[i];
        if (flow->role == FLOW_BROADCAST && main_flow_of(inspection->flows[i]) == flow &&
            flow_is_mmtp(&flow->survey))
            say("  it has --flow %s", address_format(&flow->survey.destination).text);
    }
}

static int verdict(const struct watch *watch)
{
    const struct inspect_options *options = watch->options;
    const char *source = options->common.operands[0];
    struct totals totals = inspection_totals(watch->inspection);
    if (watch->inspection->room.context.count.dropped_over_limit)
        say_warning("the stream passes the limits of `inspect`, so some of it was not looked at");
    if (watch->kernel_drops)
        say_warning("the kernel dropped %" PRIu64 " packets here, which show as lost; see "
                    "--socket-buffer",
                    watch->kernel_drops);
    if (!totals.mmtp_packets && refusals_explain(&watch->unsealer.refusals, source))
        return EXIT_NO_SIGNAL;
    if (!totals.mmtp_packets) {
        if (!watch->source.capture)
            say_error("no signal: no MMTP packet came to %s; check the address, --interface and "
                      "the sender's --ttl",
                      source);
        else if (address_is_set(&options->flow))
            say_error("no signal: %s has no MMTP packet to %s", source,
                      address_format(&options->flow).text);
        else
            say_error("no signal: %s has no MMTP packet", source);
        list_services(watch->inspection);
        return EXIT_NO_SIGNAL;
    }
    if (totals.unprotected)
        say_warning("%s has packets that are not encrypted, although --key was given", source);
    if (totals.faults)
        say("%" PRIu64 " fault%s found%s", totals.faults, plural(totals.faults),
            options->check ? "" : "; --check says where");
    return options->check && totals.faults ? EXIT_LOSS : EXIT_DONE;
}

/* What could be read before a failure is still reported. */
static int watch_and_report(struct watch *watch)
{
    struct inspection *inspection = watch->inspection;
    mmt_error error, print_error;
    int status = json_lines_open(&watch->stats, watch->options->common.stats, &error);
    if (status >= 0)
        status = unsealer_init(&watch->unsealer, &watch->options->common.key, &error);
    if (status >= 0)
        status = (watch->source.capture ? watch_capture : watch_network)(watch, &error);
    inspection_finish(inspection);
    write_stats(watch, "summary", cadence_span(&inspection->traffic.packets));
    bool failed = !json_lines_close(&watch->stats) || status < 0;
    if ((status >= 0 || inspection->traffic.packets.count) &&
        print_report(watch, &print_error) < 0) {
        say_error("%s", print_error.message);
        failed = true;
    }
    if (status < 0)
        say_error("%s%s", error.message,
                  status == MMT_ERR_FORMAT && !inspection->traffic.packets.count
                      ? "; inspect also takes MP4, MOV, MPU and HEIF files, and FILE.mpd"
                      : "");
    return failed ? EXIT_FAILED : verdict(watch);
}

int inspect_stream(const struct inspect_options *options)
{
    struct watch watch = {.options = options,
                          .duration = options->common.duration,
                          .timeout = options->timeout > 0 ? options->timeout : MMT_NEVER,
                          .stats_due = MMT_SECOND};
    mmt_error error;
    if (endpoint_parse(&watch.source, options->common.operands[0], &error) < 0)
        return usage_error(&inspect_command, "%s", error.message);
    bool live = !watch.source.capture;
    if (live && address_is_set(&options->flow))
        return usage_error(&inspect_command, "--flow is for a capture");
    if (live && watch.duration == MMT_NEVER)
        watch.duration = LIVE_DURATION;
    if (live && options->timeout < 0)
        watch.timeout = LIVE_TIMEOUT;

    watch.inspection = inspection_new(options->common.codepoints, &options->flow);
    if (!watch.inspection) {
        say_error("out of memory");
        return EXIT_FAILED;
    }
    int exit_status = watch_and_report(&watch);
    inspection_free(watch.inspection);
    unsealer_free(&watch.unsealer);
    return exit_status;
}
