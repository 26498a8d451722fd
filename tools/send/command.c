#include <limits.h>

#include "common/items/stand_in.h"
#include "common/time/time.h"
#include "sender/announcement/announcer.h"
#include "tools/cli/track_choice.h"
#include "tools/commands.h"
#include "tools/send/send.h"

static int parse_fec_window(const char *text, void *value, mmt_error *error)
{
    int status = parse_duration(text, value, error);
    mmt_time window = *(mmt_time *)value;
    if (status >= 0 && (window < MMT_MILLISECOND || window > 10 * MMT_SECOND))
        return fail_with(error, MMT_ERR_ARGUMENT, "expected from 1ms to 10s");
    return status;
}

static int parse_mtu(const char *text, void *value, mmt_error *error)
{
    return parse_integer(text, 256, 65535, value, error);
}

static int parse_version(const char *text, void *value, mmt_error *error)
{
    return parse_integer(text, 0, 1, value, error);
}

static int parse_speed(const char *text, void *value, mmt_error *error)
{
    double *speed = value;
    const char *rest = scan_number(text, speed);
    if (strcmp(text, "max") == 0)
        *speed = 0;
    else if (!rest || (*rest && strcmp(rest, "x") != 0) || *speed < 0.001 || *speed > 1e6)
        return fail_with(error, MMT_ERR_ARGUMENT,
                         "expected max, or a factor from 0.001 to 1000000");
    return MMT_OK;
}

int parse_stereo(const char *text, void *value, mmt_error *error)
{
    int choice =
        parse_choice(text, (const char *const[]){"top-bottom", "side-by-side", NULL}, error);
    *(enum mmt_stereo *)value = choice ? MMT_STEREO_SIDE_BY_SIDE : MMT_STEREO_TOP_BOTTOM;
    return choice;
}

static int parse_signalling(const char *text, void *value, mmt_error *error)
{
    int choice = parse_choice(text, (const char *const[]){"smt", "omaf", "both", NULL}, error);
    *(enum mmt_signalling *)value = choice < 0 ? MMT_SIGNALLING_BOTH : MMT_SIGNALLING_SMT + choice;
    return choice;
}

int parse_layout(const char *text, void *value, mmt_error *error)
{
    int choice = parse_choice(text, media_layout_names, error);
    *(enum media_layout *)value = choice < 0 ? LAYOUT_DEFAULT : LAYOUT_SINGLE + choice;
    return choice;
}

int parse_frame_rate(const char *text, void *value, mmt_error *error)
{
    return frame_rate_parse(text, value, error);
}

static void say_single_track(const char *path, const char *why)
{
    say_warning("%s travels as one track: %s", path, why);
}

static void say_items_left_out(const char *why)
{
    say_warning("still items are left out of %s", why);
}

static int parse_tiles(const char *text, void *value, mmt_error *error)
{
    int choice = parse_choice(text, (const char *const[]){"always", "on-demand", NULL}, error);
    *(enum tile_policy *)value = choice ? TILES_ON_DEMAND : TILES_ALWAYS;
    return choice;
}

static int parse_viewers(const char *text, void *value, mmt_error *error)
{
    return parse_integer(text, 1, 10000000, value, error);
}

#define AT(field) offsetof(struct send_options, field)

static const struct option_spec specs[] = {
    {"output", "DEST", parse_text, AT(common.output), "udp://group:port, or a capture file"},
    {"flow", "GROUP:PORT", parse_address, AT(sender.destination),
     "the address that a capture's packets bear (default 239.255.0.1:5000)"},
    {"loop", NULL, parse_switch, AT(loop), "play the inputs again and again"},
    {"tracks", "LIST", parse_track_choice, AT(tracks),
     "take only these: ids or PIDs, video, audio, with commas"},
    {"programme", "N", parse_programme, AT(programme),
     "the one to take from MPEG-TS (default: the first)"},
    {"speed", "N|max", parse_speed, AT(sender.speed), "times real time (default 1)"},
    {"peak-rate", "RATE", parse_bit_rate, AT(sender.peak_rate),
     "never send faster than this many bits a second"},
    {"ttl", "N", parse_ttl, AT(ttl), "the multicast hop limit (default 1)"},
    {"dscp", "N", parse_dscp, AT(dscp), "the DiffServ code point (default 0)"},
    {"mtu", "N", parse_mtu, AT(sender.mtu), "the largest IP packet (default 1500)"},
    {"fec", "N%", parse_percentage, AT(sender.fec), "repair packets for each 100 others"},
    {"fec-window", "TIME", parse_fec_window, AT(sender.fec_window),
     "close an FEC block at this age (default 100ms)"},
    {"mmtp-version", "0|1", parse_version, AT(sender.mmtp_version), "the header (default 1)"},
    {"projection", "erp|cubemap", parse_projection, AT(projection),
     "announce the video as 360-degree (default: what the file says)"},
    {"stereo", "top-bottom|side-by-side", parse_stereo, AT(stereo), "announce the video as stereo"},
    {"signalling", "smt|omaf|both", parse_signalling, AT(sender.signalling),
     "the dialect of 360-degree signalling (default both)"},
    {"layout", "NAME", parse_layout, AT(media.layout),
     "tracks of a volumetric stream: single, component, slice or slice-component"},
    {"frame-rate", "RATE", parse_frame_rate, AT(media.frame_rate),
     "of a volumetric stream (default 30)"},
    {"carousel-rate", "RATE", parse_bit_rate, AT(media.carousel_rate),
     "for each still picture or static point cloud (default 2M)"},
    {"feedback", "ADDRESS:PORT", parse_address, AT(sender.feedback),
     "listen here for viewers' feedback, and announce it"},
    {"tiles", "always|on-demand", parse_tiles, AT(tiles),
     "when tiles, groups and cameras are sent (with --feedback, on-demand)"},
    {"crowd-guides", NULL, parse_switch, AT(sender.crowd_guides),
     "announce ROI guides for where most viewers look"},
    {"max-viewers", "N", parse_viewers, AT(sender.max_viewers),
     "the most that are served (default 50000)"},
    {"viewer-bit-rate", "RATE", parse_bit_rate, AT(sender.viewer_bit_rate),
     "choose lower qualities to keep a viewer under this"},
    {"viewer-unicast-rate", "RATE", parse_bit_rate, AT(sender.viewer_unicast_rate),
     "catch-up and repair for one viewer (default: twice the service's rate)"},
    {"unicast-rate", "RATE", parse_bit_rate, AT(sender.unicast_rate),
     "the same for all together (default 500M)"},
    {"http", "[ADDRESS:]PORT", parse_http_address, AT(http.address),
     "serve /status and /metrics (default address 127.0.0.1)"},
    {"http-name", "NAME", parse_text, AT(http.name), "a host name that it answers to"},
    {0},
};

static int check_usage(struct send_job *job)
{
    const struct common_options *common = &job->options.common;
    const mmt_sender_settings *sender = &job->options.sender;
    mmt_error error;
    if (!common->operand_count)
        return usage_error(&send_command, "there is no input");
    if (!common->output)
        return usage_error(&send_command, "there is no destination: add -o DEST");
    if (endpoint_parse_destination(&job->destination, common->output, &error) < 0)
        return usage_error(&send_command, "%s", error.message);
    for (int i = 0; i < common->operand_count; i++)
        if (looks_like_url(common->operands[i]) && feed_check_url(common->operands[i], &error) < 0)
            return usage_error(&send_command, "%s", error.message);
    if (address_is_multicast(&sender->feedback))
        return usage_error(&send_command, "--feedback is a unicast address of this machine");

    const char *capture = job->destination.capture;
    if ((job->options.tiles == TILES_ON_DEMAND || sender->crowd_guides) &&
        (capture || !address_is_set(&sender->feedback)))
        return usage_error(&send_command, "%s needs viewers: --feedback, and a udp:// destination",
                           sender->crowd_guides ? "--crowd-guides" : "--tiles on-demand");
    if (!capture && address_is_any(&job->destination.location.destination))
        return usage_error(&send_command, "%s names no group or host to send to", common->output);
    if (!capture && address_is_set(&sender->destination))
        return usage_error(&send_command, "--flow is for captures; -o already names the address");
    if (capture && address_is_set(&job->options.http.address))
        return usage_error(&send_command, "--http needs a udp:// destination, not a capture");
    if (capture && job->options.loop && common->duration == MMT_NEVER)
        return usage_error(&send_command, "--loop into a capture file needs --duration");
    if (same_output(common->stats, common->output))
        return usage_error(&send_command, "--stats and -o are the same");
    for (int i = 0; i < common->operand_count; i++)
        if (same_file(common->operands[i], capture) ||
            same_file(common->operands[i], common->stats))
            return usage_error(&send_command, "%s is both input and output", common->operands[i]);
    return EXIT_DONE;
}

static void warn_of_idle_options(const struct send_job *job)
{
    const struct send_options *options = &job->options;
    mmt_sender_settings usual;
    mmt_sender_defaults(&usual, sizeof usual);
    if (options->sender.fec_window != usual.fec_window && options->sender.fec == 0)
        say_warning("--fec-window does nothing without --fec");
    if (options->tracks && job->service.path)
        say_warning("--tracks does not apply to the files in %s; there, use track=\"ID\"",
                    job->service.path);
    if (options->programme && !job->feeds.count)
        say_warning("--programme does nothing, as no input is MPEG-TS");
}

/* The command line shows only the description, not the files that it names. */
static int check_described_files(const struct send_job *job, mmt_error *error)
{
    char path[PATH_MAX];
    if (!playlist_count(job->playlist))
        return fail_with(error, MMT_ERR_FORMAT, "%s: expected an <asset> with a file",
                         job->service.path);
    for (size_t i = 0; i < playlist_count(job->playlist); i++)
        if (service_file_media_path(&job->service, i, path, sizeof path) &&
            (same_file(path, job->destination.capture) ||
             same_file(path, job->options.common.stats)))
            return fail_with(error, MMT_ERR_ARGUMENT, "%s is both input and output", path);
    return MMT_OK;
}

int send_open_inputs(struct send_job *job, mmt_error *error)
{
    const struct common_options *common = &job->options.common;
    job->playlist = playlist_new();
    if (!job->playlist)
        return fail_memory(error);
    playlist_set_options(job->playlist, &job->options.media);
    for (int i = 0; i < common->operand_count; i++) {
        const char *input = common->operands[i];
        int status =
            !looks_like_url(input) && looks_like_xml(input)
                ? service_file_open(&job->service, input, common->codepoints, job->playlist, error)
                : send_add_input(job, input, error);
        if (status < 0)
            return status;
    }
    int status = job->service.path ? check_described_files(job, error) : MMT_OK;
    if (status >= 0)
        status = playlist_add_items(job->playlist, say_items_left_out, error);
    if (status >= 0)
        status = feeds_await(&job->feeds, error);
    if (status < 0 || (job->feeds.count && !playlist_count(job->playlist)))
        return status;
    /* At full speed the network has only the clock to go by; a capture has only the media. */
    double speed = job->options.sender.speed;
    mmt_time duration = MMT_NEVER;
    if (common->duration != MMT_NEVER && (speed > 0 || job->destination.capture))
        duration = time_of_seconds(seconds_of_time(common->duration) * (speed > 0 ? speed : 1));
    status = playlist_prepare(job->playlist, job->options.loop, duration, error);
    job->options.sender.loop_period = playlist_period(job->playlist);
    return status;
}

void send_close_inputs(struct send_job *job)
{
    feeds_close(&job->feeds);
    playlist_free(job->playlist);
    service_file_close(&job->service);
}

mmt_time send_time_limit(const struct send_job *job)
{
    mmt_time duration = job->options.common.duration;
    mmt_time time_to_drain = job->options.sender.speed > 0 ? MMT_SECOND : 0;
    return duration == MMT_NEVER ? MMT_NEVER : duration + time_to_drain;
}

int send_add_assets(struct send_job *job, mmt_error *error)
{
    for (size_t i = 0; i < playlist_count(job->playlist); i++) {
        mmt_asset_settings asset = playlist_asset(job->playlist, i);
        if (track_has_picture(asset.track)) {
            asset.projection = job->options.projection;
            asset.stereo = job->options.stereo;
        }
        int status = job->service.path ? MMT_OK : send_add_feeds(job, i, error);
        if (status >= 0)
            status = service_file_add_asset(&job->service, job->sender, i, &asset, error);
        if (status < 0)
            return status;
    }
    int status = send_add_feeds(job, SIZE_MAX, error);
    if (status >= 0)
        status = service_file_apply(&job->service, job->sender, error);
    return status < 0 ? status : announcer_prepare(job->sender, error);
}

static void set_defaults(void *given)
{
    struct send_options *defaults = given;
    defaults->ttl = 1;
    defaults->media.carousel_rate = 2000000;
    defaults->media.on_notice = say_single_track;
    mmt_sender_defaults(&defaults->sender, sizeof defaults->sender);
}

static int run(void *given)
{
    struct send_job job = {.options = *(struct send_options *)given};
    mmt_sender_settings *settings = &job.options.sender;
    if (check_usage(&job) != EXIT_DONE)
        return EXIT_USAGE;
    if (!job.destination.capture)
        settings->destination = job.destination.location.destination;
    settings->codepoints = job.options.common.codepoints;
    settings->on_demand = job.options.tiles != TILES_ALWAYS && !job.destination.capture &&
                          address_is_set(&settings->feedback);
    settings->keys = job.options.common.key.keys;
    settings->key_count = job.options.common.key.count;
    settings->on_viewer = send_report_viewer;
    settings->opaque = &job;

    mmt_error error;
    int status = send_open_inputs(&job, &error);
    if (status >= 0) {
        warn_of_idle_options(&job);
        status = json_lines_open(&job.stats, job.options.common.stats, &error);
    }
    if (status >= 0)
        status = job.destination.capture ? send_capture(&job, &error) : send_live(&job, &error);
    if (status >= 0 && job.feeds.failure.code)
        status = (error = job.feeds.failure).code;
    if (status < 0)
        say_error("%s", error.message);
    send_close_inputs(&job);
    return json_lines_close(&job.stats) && status >= 0 ? EXIT_DONE : EXIT_FAILED;
}

const struct command send_command = {
    .name = "send",
    .operands = "INPUT... -o DEST [OPTION...]",
    .summary = "Send media files or live streams as one MMT service",
    .details = "INPUT is an MP4, MOV or MPU file; each of its tracks becomes an asset.\n"
               "MPEG-TS, Matroska and raw streams are read too, also from a pipe or -, as is\n"
               "fragmented MP4. udp://, rtp:// and srt:// inputs carry MPEG-TS.\n"
               "A service.xml names files and describes them; SIGHUP reads it again.\n"
               "V3C sample streams and AVS point cloud streams are made into tracks.\n"
               "HEIC, AVIF and other files of items go round in a carousel.\n"
               "DEST is udp://group:port (unicast and [IPv6] too), or a pcap file to write.\n",
    .options = specs,
    .streams = true,
    .options_size = sizeof(struct send_options),
    .set_defaults = set_defaults,
    .run = run,
};
