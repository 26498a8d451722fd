/* What `send` says on the terminal and writes to --stats. */
#include <inttypes.h>

#include "common/omaf/coverage.h"
#include "common/time/time.h"
#include "tools/cli/describe.h"
#include "tools/send/send.h"

enum {
    MOST_VIEWERS_LISTED = 1000
};

static uint64_t count_of(const struct send_job *job, const char *name)
{
    mmt_counter counter;
    for (size_t i = 0; mmt_sender_counter(job->sender, i, &counter); i++)
        if (strcmp(counter.name, name) == 0)
            return counter.value;
    return 0;
}

static void warn_of_unread_boxes(const mmt_asset_settings *asset)
{
    struct arena arena = {0};
    struct spherical spherical;
    if (spherical_read(&spherical, asset->track, &arena, NULL) >= 0 && spherical.unread)
        say_warning("asset %u: its `%s` box is malformed or of a kind that cannot be announced",
                    asset->packet_id, spherical.unread);
    arena_free(&arena);
}

static void say_asset(const mmt_asset_settings *asset, const mmt_description *description,
                      const mmt_address *main_flow)
{
    const mmt_sphere_region *coverage = description->coverage;
    char part[96] = "";
    if (description->coverage_count && !region_is_whole(coverage))
        snprintf(part, sizeof part, ", %.4g x %.4g degrees around %.4g, %.4g",
                 coverage->azimuth_range, coverage->elevation_range, coverage->azimuth,
                 coverage->elevation);
    bool apart = !address_equal(&asset->flow, main_flow);
    say("  asset %u: %s, %s%s%s%s%s%s%s%s", asset->packet_id, phrase_of_track(asset->track).text,
        asset->next_sample ? phrase_of_rate(asset->bit_rate / 8, MMT_SECOND).text : "live",
        description->projection ? ", " : "",
        description->projection ? projection_name(description->projection) : "",
        description->stereo ? ", " : "",
        description->stereo ? stereo_name(description->stereo) : "", part, apart ? ", on " : "",
        apart ? address_format(&asset->flow).text : "");
    warn_of_unread_boxes(asset);
}

/* Repair packets and trailers, against the rest of what the groups carry. */
static double fec_overhead(const struct send_job *job)
{
    uint64_t added = count_of(job, "fec_bytes");
    uint64_t rest = count_of(job, "bytes") - count_of(job, "bytes_unicast") - added;
    return rest ? (double)added / (double)rest : 0;
}

static void say_assets(const struct send_job *job)
{
    const mmt_sender_settings *settings = &job->options.sender;
    uint64_t total_rate = 0;
    const mmt_asset_settings *asset;
    for (uint32_t i = 0; (asset = mmt_sender_asset(job->sender, i)); i++) {
        total_rate += asset->bit_rate;
        say_asset(asset, mmt_sender_description(job->sender, i), &settings->destination);
    }
    if (settings->peak_rate && (double)total_rate * settings->speed > (double)settings->peak_rate)
        say_warning("--peak-rate is below the inputs' %s: the stream will fall behind",
                    phrase_of_rate(total_rate / 8, MMT_SECOND).text);
}

void send_report_start(struct send_job *job, mmt_time now)
{
    const struct send_options *options = &job->options;
    const mmt_sender_settings *settings = &options->sender;
    job->started_at = job->reported_at = now;
    char speed[32] = "max";
    if (settings->speed > 0)
        snprintf(speed, sizeof speed, "%g", settings->speed);
    say("Sending to %s: MMTP version %" PRIu32 ", MTU %" PRIu32 ", TTL %" PRIu32 ", speed %s%s",
        options->common.output, settings->mmtp_version, settings->mtu, options->ttl, speed,
        options->loop ? ", looping" : "");
    if (job->driver) {
        const mmt_socket_status *sockets = mmt_driver_status(job->driver);
        say("  from %s, %s", address_format(&sockets->local).text, phrase_of_sockets(sockets).text);
        if (sockets->mtu && settings->mtu > sockets->mtu)
            say_warning("--mtu is above the interface's %" PRIu32 ": packets will be fragmented",
                        sockets->mtu);
    } else {
        say("  flow %s", address_format(&settings->destination).text);
    }
    if (settings->fec > 0)
        say("  FEC %g%%, in blocks of up to %g ms", 100 * settings->fec,
            1000 * seconds_of_time(settings->fec_window));
    if (settings->key_count)
        say("  SRTP with the key of id %u", settings->keys[settings->key_count - 1].id);
    if (address_is_set(&settings->feedback))
        say("  feedback at %s; tiles are sent %s", address_format(&settings->feedback).text,
            settings->on_demand ? "on demand" : "always");
    say_assets(job);
}

void send_report_viewer(void *opaque, const mmt_viewer *viewer, enum mmt_viewer_change change)
{
    struct send_job *job = opaque;
    if (!throttle_allows(&job->viewer_throttle, mmt_driver_now(job->driver), "viewer changes"))
        return;
    struct address_text address = address_format(&viewer->address);
    if (change == MMT_VIEWER_LEFT)
        say("Viewer %s has left, having missed %" PRIu32 " packets and lost %" PRIu32
            "; jitter %.1f ms",
            address.text, viewer->packets_missed, viewer->packets_lost,
            seconds_of_time(viewer->jitter) * 1000);
    else if (!viewer->has_pose)
        say("Viewer %s takes every asset", address.text);
    else
        say("Viewer %s looks at azimuth %.1f, elevation %.1f", address.text, viewer->pose.azimuth,
            viewer->pose.elevation);
}

struct census {
    json_object *list;
    uint64_t count;
};

static void count_viewer(void *opaque, const mmt_viewer *viewer)
{
    struct census *census = opaque;
    if (census->count++ >= MOST_VIEWERS_LISTED || !census->list)
        return;
    json_object *entry = json_append(census->list, json_object_new_object());
    json_put_address(entry, "address", &viewer->address);
    json_put(entry, "proven", json_object_new_boolean(viewer->proven));
    if (viewer->has_pose)
        json_put_pose(entry, &viewer->pose);
    json_put_count(entry, "packets_received", viewer->packets_received);
    json_put_count(entry, "packets_missed", viewer->packets_missed);
    json_put_count(entry, "packets_lost", viewer->packets_lost);
    json_put_real(entry, "jitter", seconds_of_time(viewer->jitter));
}

static void put_crowd(json_object *line, const mmt_sender *sender)
{
    mmt_pose favourite;
    uint32_t viewers = mmt_sender_crowd(sender, &favourite);
    json_object *crowd = json_put(line, "crowd", json_object_new_object());
    json_put_count(crowd, "viewer_count", viewers);
    if (viewers) {
        json_put_real(crowd, "azimuth", favourite.azimuth);
        json_put_real(crowd, "elevation", favourite.elevation);
    }
}

static void put_assets(json_object *line, const mmt_sender *sender)
{
    json_object *assets = json_put(line, "assets", json_object_new_array());
    const mmt_asset_settings *asset;
    for (uint32_t i = 0; (asset = mmt_sender_asset(sender, i)); i++) {
        json_object *entry = json_append(assets, json_object_new_object());
        json_put_count(entry, "packet_id", asset->packet_id);
        json_put_address(entry, "flow", &asset->flow);
        json_put_text(entry, "track", phrase_of_track(asset->track).text);
        json_put_count(entry, "bit_rate", asset->bit_rate);
    }
}

/* Fills `line`, unless it is NULL. Returns the number of viewers. */
static uint64_t put_stats(json_object *line, const struct send_job *job, const char *type,
                          mmt_time now, bool brief)
{
    json_put_text(line, "type", type);
    json_put_real(line, "time", seconds_of_time(now - job->started_at));
    json_put_real(line, "bit_rate", job->bit_rate);
    mmt_counter counter;
    for (size_t i = 0; mmt_sender_counter(job->sender, i, &counter); i++)
        json_put_count(line, counter.name, counter.value);
    json_put_real(line, "fec_overhead", fec_overhead(job));
    if (job->driver)
        json_put_sockets(line, mmt_driver_status(job->driver));
    struct census census = {brief ? NULL : json_put(line, "viewers", json_object_new_array()), 0};
    mmt_sender_each_viewer(job->sender, count_viewer, &census);
    json_put_count(line, "viewer_count", census.count);
    if (line) {
        put_crowd(line, job->sender);
        put_assets(line, job->sender);
    }
    return census.count;
}

static uint64_t write_stats(struct send_job *job, const char *type, mmt_time now)
{
    json_object *line = job->stats.file ? json_object_new_object() : NULL;
    uint64_t viewers = put_stats(line, job, type, now, false);
    json_lines_write(&job->stats, line);
    return viewers;
}

json_object *send_status(void *opaque, bool brief)
{
    const struct send_job *job = opaque;
    json_object *status = json_object_new_object();
    put_stats(status, job, "progress", mmt_driver_now(job->driver), brief);
    return status;
}

void send_report_progress(struct send_job *job, mmt_time now)
{
    uint64_t bytes = count_of(job, "bytes");
    job->bit_rate = bits_a_second(bytes - job->reported_bytes, now - job->reported_at);
    uint64_t viewers = write_stats(job, "progress", now);
    if (job->driver)
        say_status("%.0f s  %s  %" PRIu64 " samples  %" PRIu64 " viewers",
                   seconds_of_time(now - job->started_at),
                   phrase_of_rate(bytes - job->reported_bytes, now - job->reported_at).text,
                   count_of(job, "samples"), viewers);
    job->reported_at = now;
    job->reported_bytes = bytes;
}

void send_report_summary(struct send_job *job, mmt_time now)
{
    write_stats(job, "summary", now);
    uint64_t bytes = count_of(job, "bytes");
    say("Sent %" PRIu64 " samples in %" PRIu64 " MPUs and %" PRIu64 " packets: %s in %.1f s, %s",
        count_of(job, "samples"), count_of(job, "mpus"), count_of(job, "packets"),
        phrase_of_size(bytes).text, seconds_of_time(now - job->started_at),
        phrase_of_rate(bytes, now - job->started_at).text);
    if (count_of(job, "fec_packets"))
        say("  FEC: %" PRIu64 " repair packets, a real overhead of %.1f%%",
            count_of(job, "fec_packets"), 100 * fec_overhead(job));
    uint64_t refused = job->driver ? mmt_driver_status(job->driver)->send_drops : 0;
    if (refused)
        say_warning("the system would not take %" PRIu64 " packets; is the link down?", refused);
}
