/* The figures that `recv` shows on the terminal and writes to --stats. */
#include <inttypes.h>

#include "common/time/time.h"
#include "receiver/outlook.h"
#include "tools/cli/describe.h"
#include "tools/cli/state_json.h"
#include "tools/recv/recv.h"

/* About 100 ms at 150 Mbit/s. */
#define SMALL_SOCKET_BUFFER (2u << 20)

void recv_report_start(struct recv_job *job)
{
    const struct reception *reception = &job->reception;
    const struct recv_options *options = &job->options;
    char timeout[64] = "no timeout";
    if (reception->timeout_on_air)
        snprintf(timeout, sizeof timeout, "timeout %g s, then %g s once heard",
                 seconds_of_time(options->timeout), seconds_of_time(reception->timeout_on_air));
    else if (options->timeout)
        snprintf(timeout, sizeof timeout, "timeout %g s", seconds_of_time(options->timeout));
    say("Receiving %s into %s: latency %g ms, %s", options->common.operands[0],
        options->common.output ? options->common.output : "the viewer",
        seconds_of_time(options->receiver.latency) * 1000, timeout);
    const struct steering_options *steering = &options->steering;
    if (steering->viewport.given)
        say("  looking at azimuth %g, elevation %g", steering->viewport.pose.azimuth,
            steering->viewport.pose.elevation);
    if (steering->trace)
        say("  following %s for %.1f s", steering->trace,
            seconds_of_time(trace_length(&job->steering.trace)));
    if (steering->guided)
        say("  following the guides");
    if (!reception->driver)
        return;
    const mmt_socket_status *sockets = mmt_driver_status(reception->driver);
    say("  %s", phrase_of_sockets(sockets).text);
    uint64_t wanted = options->common.socket_buffer;
    if (sockets->buffer_size < (wanted ? wanted : SMALL_SOCKET_BUFFER))
        say_warning("the kernel allows a socket buffer of only %s; for high rates raise "
                    "net.core.rmem_max",
                    phrase_of_size(sockets->buffer_size).text);
}

static json_object *stats_of(const struct recv_job *job, const char *type, mmt_time now)
{
    const struct reception *reception = &job->reception;
    json_object *line = json_stats_line(type, now - reception->started_at);
    json_put_real(line, "bit_rate", job->bit_rate);
    mmt_counter counter;
    for (size_t i = 0; mmt_receiver_counter(reception->receiver, i, &counter); i++)
        json_put_count(line, counter.name, counter.value);
    if (job->options.common.output && gateway_writes(job->options.common.output))
        json_put_count(line, "samples_dropped_by_gateway", job->gateway_drops);
    if (reception->driver)
        json_put_sockets(line, mmt_driver_status(reception->driver));
    json_object *skipped =
        reception->capture ? json_put(line, "frames_skipped", json_object_new_object()) : NULL;
    for (enum capture_skip reason = 0; skipped && reason < CAPTURE_SKIP_COUNT; reason++)
        json_put_count(skipped, capture_skip_name(reason),
                       capture_reader_skipped(reception->capture, reason));

    json_object *assets = json_put(line, "assets", json_object_new_array());
    for (uint32_t i = 0; i < MMT_MAX_ASSETS; i++) {
        const mmt_asset *asset = mmt_receiver_asset(reception->receiver, i);
        if (!asset)
            continue;
        json_object *entry = json_append(assets, json_object_new_object());
        json_put_asset(entry, asset);
        json_put_count(entry, "samples", asset->samples);
        json_put_count(entry, "samples_lost", asset->samples_lost);
    }
    return line;
}

static void write_stats(struct recv_job *job, const char *type, mmt_time now)
{
    if (job->stats.file)
        json_lines_write(&job->stats, stats_of(job, type, now));
}

json_object *recv_status(void *opaque)
{
    const struct recv_job *job = opaque;
    return stats_of(job, "progress", mmt_driver_now(job->reception.driver));
}

static void warn_of_kernel_drops(struct recv_job *job)
{
    uint64_t drops = mmt_driver_status(job->reception.driver)->kernel_drops;
    if (drops > job->reported_kernel_drops)
        say_warning("the socket buffer overflowed and the kernel dropped %" PRIu64
                    " packets; see --socket-buffer",
                    drops - job->reported_kernel_drops);
    job->reported_kernel_drops = drops;
}

void recv_report_progress(struct recv_job *job, mmt_time now)
{
    const struct reception *reception = &job->reception;
    uint64_t bytes = reception_count(reception, "bytes");
    job->bit_rate = bits_a_second(bytes - job->reported_bytes, now - job->reported_at);
    write_stats(job, "progress", now);
    if (reception->driver) {
        warn_of_kernel_drops(job);
        say_status("%.0f s  %s  %" PRIu64 " samples  %" PRIu64 " lost",
                   seconds_of_time(now - reception->started_at),
                   phrase_of_rate(bytes - job->reported_bytes, now - job->reported_at).text,
                   reception_count(reception, "samples"),
                   reception_count(reception, "samples_lost"));
    }
    job->reported_at = now;
    job->reported_bytes = bytes;
}

static void say_drops(const struct reception *reception)
{
    static const char prefix[] = "dropped_";
    mmt_counter counter;
    for (size_t i = 0; mmt_receiver_counter(reception->receiver, i, &counter); i++)
        if (counter.value && strncmp(counter.name, prefix, strlen(prefix)) == 0)
            say("  packets dropped as %s: %" PRIu64, counter.name + strlen(prefix), counter.value);
    for (enum capture_skip reason = 0; reception->capture && reason < CAPTURE_SKIP_COUNT;
         reason++) {
        uint64_t frames = capture_reader_skipped(reception->capture, reason);
        if (frames)
            say("  frames skipped as %s: %" PRIu64, capture_skip_name(reason), frames);
    }
}

void recv_report_summary(struct recv_job *job)
{
    const struct reception *reception = &job->reception;
    write_stats(job, "summary", reception->now);
    if (reception->driver)
        warn_of_kernel_drops(job);
    if (reception->timed_out && reception->had_signal && !job->sender_said_goodbye)
        say_warning("the stream fell silent for %g s, with no end-of-stream notice",
                    seconds_of_time(reception->timeout));

    uint64_t lost = reception_count(reception, "samples_lost");
    say("Received %" PRIu64 " samples in %" PRIu64 " packets: %s in %.1f s; %" PRIu64
        " packets and %" PRIu64 " samples lost",
        reception_count(reception, "samples"), reception_count(reception, "packets"),
        phrase_of_size(reception_count(reception, "bytes")).text,
        seconds_of_time(reception->now - reception->started_at),
        reception_count(reception, "packets_lost"), lost);
    if (reception_count(reception, "fec_packets"))
        say("  FEC recovered %" PRIu64 " packets", reception_count(reception, "packets_recovered"));
    unsigned untaken = 0;
    for (uint32_t i = 0; i < MMT_MAX_ASSETS; i++) {
        const mmt_asset *asset = mmt_receiver_asset(reception->receiver, i);
        if (asset && asset->track)
            say("  asset %u: %s, %" PRIu64 " samples, %" PRIu64 " lost", asset->packet_id,
                phrase_of_track(asset->track).text, asset->samples, asset->samples_lost);
        else if (asset && asset->announced && receiver_patience(reception->receiver, i))
            say("  asset %u: announced, but its track never came", asset->packet_id);
        untaken += asset && asset->announced && !asset->selected && !asset->track;
    }
    if (untaken)
        say("  assets that were out of view, and not taken: %u", untaken);
    say_drops(reception);
}
