#include <unistd.h>

#include "common/time/time.h"
#include "tools/commands.h"
#include "tools/recv/item_files.h"
#include "tools/recv/recv.h"

/* A wrong address should show soon, but a sender that was heard gets time to come back. */
#define DEFAULT_TIMEOUT        (5 * MMT_SECOND)
#define DEFAULT_TIMEOUT_ON_AIR (30 * MMT_SECOND)
#define LONGEST_FLUSH          (100 * MMT_MILLISECOND)

static int parse_feedback_form(const char *text, void *value, mmt_error *error)
{
    int choice =
        parse_choice(text, (const char *const[]){"auto", "smt", "omaf", "none", NULL}, error);
    if (choice >= 0)
        *(enum mmt_feedback_form *)value = (enum mmt_feedback_form)choice;
    return choice;
}

#define AT(field) offsetof(struct recv_options, field)

static const struct option_spec specs[] = {
    {"output", "OUT", parse_text, AT(common.output),
     "FILE.mp4, - for standard output, DIR/, FILE.ts or udp://group:port"},
    {"ttl", "N", parse_ttl, AT(gateway.ttl), "the multicast hop limit of -o udp:// (default 1)"},
    {"dscp", "N", parse_dscp, AT(gateway.dscp), "its DiffServ code point (default 0)"},
    {"flow", "GROUP:PORT", parse_address, AT(receiver.flow),
     "the service to take from a capture that holds several"},
    {"latency", "TIME", parse_duration, AT(receiver.latency),
     "how long to wait for a missing packet (default 200ms)"},
    {"timeout", "TIME", parse_duration, AT(timeout),
     "stop after this much silence; 0 is never (default 5s, then 30s once heard; never in a "
     "capture or without -o)"},
    {"memory", "SIZE", parse_size, AT(memory), "the most for all queues (default 256M)"},
    {"viewport", "AZ,EL", parse_viewport, AT(steering.viewport),
     "where the viewer looks, in degrees"},
    {"position", "X,Y,Z", parse_position, AT(steering.viewport), "where the viewer is, in metres"},
    {"trace", "FILE.csv", parse_text, AT(steering.trace), "both, as they change over time"},
    {"guided", NULL, parse_switch, AT(steering.guided), "look where the service's ROI guides say"},
    {"viewpoint", "ID", parse_viewpoint, AT(steering.viewpoint),
     "take the assets of this viewpoint alone"},
    {"unled", NULL, parse_switch, AT(receiver.unled),
     "without a pose, take all even where a 6DoF viewport is recommended"},
    {"fov", "WxH", parse_fov, AT(steering.viewport), "how much the viewer sees (default 90x90)"},
    {"margin", "DEGREES", parse_margin, AT(receiver.margin),
     "what to take around that (default 3)"},
    {"bit-rate", "RATE", parse_bit_rate, AT(receiver.bit_rate),
     "take lower qualities to stay under this"},
    {"feedback-form", "auto|smt|omaf|none", parse_feedback_form, AT(receiver.feedback_form),
     "the dialect of the feedback (default: the service's), or none at all"},
    {"feedback", "ADDRESS:PORT", parse_address, AT(receiver.feedback),
     "where feedback goes (default: the address announced)"},
    {"unwrap", NULL, parse_switch, AT(unwrap), "give `resv` tracks their original format"},
    {"http", "[ADDRESS:]PORT", parse_http_address, AT(http.address),
     "serve the viewer, /status and /metrics (default address 127.0.0.1)"},
    {"http-name", "NAME", parse_text, AT(http.name), "a host name that it answers to"},
    {"window", "TIME", parse_duration, AT(dash.window),
     "how long FILE.mpd keeps segments; 0 is for good (default 30s; 0 for a capture)"},
    {"segment", "TIME", parse_positive_duration, AT(dash.presentation.segment),
     "their length, as far as sync samples allow (default 1s)"},
    {"dialect", "omaf|tai|plain", parse_dialect, AT(dash.presentation.forms),
     "the form of 360-degree video in FILE.mpd (default: all)"},
    {"events", "FILE", parse_text, AT(events), "write what happens as JSON lines"},
    {"sample-events", NULL, parse_switch, AT(sample_events), "with a line for every sample too"},
    {0},
};

static int check_udp_output(const struct recv_job *job)
{
    const char *url = job->options.common.output;
    struct udp_location to;
    mmt_error error;
    if (udp_location_parse(&to, url, &error) < 0)
        return usage_error(&recv_command, "%s", error.message);
    if (address_is_any(&to.destination))
        return usage_error(&recv_command, "%s names no group or host to send to", url);
    if (address_equal(&to.destination, &job->reception.source.location.destination))
        return usage_error(&recv_command, "%s is both input and output", url);
    return EXIT_DONE;
}

static int check_outputs(const struct recv_job *job)
{
    const struct common_options *common = &job->options.common;
    const char *outputs[] = {common->output, common->stats, job->options.events};
    for (size_t i = 0; i < COUNT_OF(outputs); i++) {
        if (same_file(outputs[i], job->reception.source.capture) ||
            same_file(outputs[i], job->options.steering.trace) ||
            same_file(outputs[i], common->key.path))
            return usage_error(&recv_command, "%s is both input and output", outputs[i]);
        if (i && same_output(outputs[i], outputs[0]))
            return usage_error(&recv_command, "media and JSON cannot both go to %s", outputs[i]);
    }
    if (same_output(common->stats, job->options.events) && strcmp(common->stats, "-") != 0)
        return usage_error(&recv_command, "--stats and --events are the same file");
    if (!common->output)
        return EXIT_DONE;
    if (looks_like_url(common->output))
        return check_udp_output(job);
    if (has_extension(common->output, "pcap") || has_extension(common->output, "pcapng") ||
        names_foreign_media(common->output))
        return usage_error(&recv_command,
                           "%s: give FILE.mp4, FILE.ts, FILE.mpd, FILE.v3c, udp://, - or DIR/",
                           common->output);
    if (strcmp(common->output, "-") == 0 && isatty(STDOUT_FILENO))
        return usage_error(&recv_command, "not writing MP4 to a terminal; try | ffplay -");
    return EXIT_DONE;
}

static int check_usage(struct recv_job *job)
{
    const struct common_options *common = &job->options.common;
    const mmt_receiver_settings *receiver = &job->options.receiver;
    struct endpoint *source = &job->reception.source;
    mmt_error error;
    if (common->operand_count != 1)
        return usage_error(&recv_command, "expected one source, not %d", common->operand_count);
    bool serves = address_is_set(&job->options.http.address);
    if (!common->output && !serves)
        return usage_error(&recv_command,
                           "there is no output: add -o OUT, or --http PORT to watch");
    if (endpoint_parse(source, common->operands[0], &error) < 0)
        return usage_error(&recv_command, "%s", error.message);
    if (source->capture && serves)
        return usage_error(&recv_command, "--http needs a udp:// source, not a capture");
    if (!source->capture && address_is_set(&receiver->flow) &&
        !address_equal(&receiver->flow, &source->location.destination))
        return usage_error(&recv_command, "--flow is for captures; the source names the flow");
    if (job->options.steering.trace && job->options.steering.viewport.given)
        return usage_error(&recv_command, "--trace takes the place of --viewport and --position");
    if (receiver->latency > MMT_MAX_LATENCY)
        return usage_error(&recv_command, "--latency is at most 60s");
    if (job->options.memory < 1 << 20)
        return usage_error(&recv_command, "--memory is at least 1M");
    if (address_is_multicast(&receiver->feedback))
        return usage_error(&recv_command, "--feedback is the sender's unicast address");
    return check_outputs(job);
}

static void warn_of_idle_options(const struct recv_options *options)
{
    const struct dash_options *dash = &options->dash;
    const char *output = options->common.output;
    if ((dash->window >= 0 || dash->presentation.segment || dash->presentation.forms) &&
        !(output && has_extension(output, "mpd")))
        say_warning("--window, --segment and --dialect are only for -o FILE.mpd");
    if (options->sample_events && !options->events)
        say_warning("--sample-events does nothing without --events");
}

static void check_sink(struct recv_job *job, int status)
{
    if (status < 0)
        reception_stop(&job->reception);
}

/* A player on a pipe wants samples soon. A capture is read faster with fewer, larger writes. */
static mmt_time flush_interval(const struct recv_job *job)
{
    if (job->reception.capture)
        return 5 * LONGEST_FLUSH;
    return min64(LONGEST_FLUSH, job->options.receiver.latency / 2);
}

static void on_event(void *opaque, const mmt_event *event)
{
    struct recv_job *job = opaque;
    web_viewer_take(job->viewer, event);
    if (job->options.common.output && !job->failure.code)
        check_sink(job, job->gateway ? gateway_take(job->gateway, event, &job->failure)
                                     : sink_take(job->sink, event, &job->failure));
    if (event->type == MMT_EVENT_SAMPLE) {
        job->sender_said_goodbye = false;
        steering_note_sample(&job->steering, event);
        if (job->options.sample_events)
            recv_report_event(job, event);
        job->flush_due = min64(job->flush_due, event->time + flush_interval(job));
        reception_tick_by(&job->reception, job->flush_due);
        return;
    }
    recv_report_event(job, event);
    job->sender_said_goodbye |= event->type == MMT_EVENT_END || event->type == MMT_EVENT_STOPPED;
    job->had_file |= event->type == MMT_EVENT_FILE;
    /* A capture may hold another run after this one. */
    if ((event->type == MMT_EVENT_END && !job->reception.capture) ||
        (event->type == MMT_EVENT_FILE && sink_is_full(job->sink)))
        reception_stop(&job->reception);
}

static mmt_time on_tick(void *opaque, mmt_time now)
{
    struct recv_job *job = opaque;
    if (!job->reported_at)
        job->reported_at = now;
    bool report = now - job->reported_at >= MMT_SECOND;
    if (report)
        recv_report_progress(job, now);
    if ((now >= job->flush_due || report) && !job->failure.code) {
        job->flush_due = MMT_NEVER;
        if (job->options.common.output)
            check_sink(job, job->gateway ? gateway_flush(job->gateway, &job->failure)
                                         : sink_flush(job->sink, now, &job->failure));
    }
    absence_watch(&job->absence, &job->reception);
    mmt_time next_pose = steering_advance(&job->steering, &job->reception, now);
    return min64(min64(job->flush_due, next_pose), job->reported_at + MMT_SECOND);
}

static int open_outputs(struct recv_job *job, mmt_error *error)
{
    const struct recv_options *options = &job->options;
    struct gateway_options gateway = options->gateway;
    gateway.latency = options->receiver.latency;
    gateway.unwrap = options->unwrap;
    gateway.live = !job->reception.capture;
    gateway.dropped = &job->gateway_drops;
    struct dash_options dash = options->dash;
    dash.receiver = job->reception.receiver;
    dash.capture = job->reception.source.capture;
    struct web_viewer_settings viewer = {options->http, options->steering.guided,
                                         options->steering.trace != NULL, recv_status, job};
    int status = web_viewer_open(&job->viewer, &job->reception, &viewer, error);
    if (status >= 0 && options->common.output)
        status = gateway_writes(options->common.output)
                     ? gateway_open(&job->gateway, &options->common, &gateway, error)
                     : sink_open(&job->sink, options->common.output, options->unwrap, &dash, error);
    if (status >= 0)
        status = json_lines_open(&job->stats, options->common.stats, error);
    if (status >= 0)
        status = json_lines_open(&job->events, options->events, error);
    if (status >= 0)
        status = steering_start(&job->steering, &options->steering, job->reception.receiver, error);
    return status;
}

static int verdict(const struct recv_job *job)
{
    const struct reception *reception = &job->reception;
    const char *source = job->options.common.operands[0];
    if (!job->sender_said_goodbye && reception_blames_keys(reception))
        return reception->had_signal ? EXIT_LOSS : EXIT_NO_SIGNAL;
    if (!reception->had_signal) {
        if (reception->capture)
            say_error("no signal: %s has no MMTP packet%s%s", source,
                      address_is_set(&job->options.receiver.flow) ? " to " : "",
                      address_is_set(&job->options.receiver.flow)
                          ? address_format(&job->options.receiver.flow).text
                          : "");
        else
            say_error("no signal: no MMTP packet came to %s in %.1f s; check the address, "
                      "--interface and the sender's --ttl",
                      source, seconds_of_time(reception->now - reception->started_at));
        return EXIT_NO_SIGNAL;
    }
    const char *output = job->options.common.output;
    if (output && names_item_file(output) && !job->had_file) {
        say_error("%s was not written: no whole still picture came", output);
        return EXIT_LOSS;
    }
    bool empty = !reception_count(reception, "samples") && !reception_count(reception, "items");
    bool undescribed = empty && reception_count(reception, "dropped_no_metadata");
    if (empty)
        say_warning("nothing was written: %s",
                    undescribed ? "media came, but not the `moov` and `moof` that describe it"
                                : "no whole sample came from a random access point on");
    bool lacking = absence_is_loss(&job->absence, reception);
    return undescribed || lacking || job->gateway_drops ||
                   reception_count(reception, "samples_lost")
               ? EXIT_LOSS
               : EXIT_DONE;
}

static int receive(struct recv_job *job)
{
    mmt_error error;
    int status = open_outputs(job, &error);
    bool ran = status >= 0;
    if (ran) {
        recv_report_start(job);
        status = reception_run(&job->reception, &error);
    }
    gateway_close(job->gateway, job->failure.code ? NULL : &job->failure);
    web_viewer_close(job->viewer);
    sink_close(job->sink, job->failure.code ? NULL : &job->failure);
    if (ran)
        recv_report_summary(job);
    if (status < 0)
        say_error("%s", error.message);
    if (job->failure.code)
        say_error("%s", job->failure.message);
    bool written = json_lines_close(&job->stats);
    written &= json_lines_close(&job->events);
    return status < 0 || job->failure.code || !written ? EXIT_FAILED : verdict(job);
}

static void set_defaults(void *given)
{
    struct recv_options *defaults = given;
    mmt_receiver_defaults(&defaults->receiver, sizeof defaults->receiver);
    defaults->memory = defaults->receiver.memory_limit;
    defaults->timeout = defaults->dash.window = -1;
    defaults->gateway.ttl = 1;
}

static int run(void *parsed)
{
    struct recv_job job = {.options = *(struct recv_options *)parsed, .flush_due = MMT_NEVER};
    struct recv_options *given = &job.options;
    if (check_usage(&job) != EXIT_DONE)
        return EXIT_USAGE;
    warn_of_idle_options(given);

    struct reception *reception = &job.reception;
    if (given->timeout < 0) {
        bool patient = reception->source.capture || !given->common.output;
        given->timeout = patient ? 0 : DEFAULT_TIMEOUT;
        reception->timeout_on_air = patient ? 0 : DEFAULT_TIMEOUT_ON_AIR;
    }
    reception->options = &given->common;
    reception->timeout = given->timeout ? given->timeout : MMT_NEVER;
    reception->on_tick = on_tick;
    reception->settings = given->receiver;
    reception->settings.memory_limit = (size_t)given->memory;
    reception->settings.codepoints = given->common.codepoints;
    reception->settings.on_event = on_event;
    reception->settings.opaque = &job;
    int exit_status = reception_open(reception);
    if (exit_status == EXIT_DONE)
        exit_status = receive(&job);
    reception_close(reception);
    steering_free(&job.steering);
    return exit_status;
}

const struct command recv_command = {
    .name = "recv",
    .operands = "SOURCE -o OUT [OPTION...]",
    .summary = "Receive an MMT service as fragmented MP4 or MPEG-TS",
    .details = "SOURCE is udp://[source@]group:port (unicast and [IPv6] too), or a pcap or pcapng "
               "file.\nOUT is one MP4 with all tracks, or a folder that gets PACKET_ID.mp4 for "
               "each asset.\nFILE.v3c and FILE.avspcc get a V3C or AVS point cloud stream.\n"
               "FILE.ts and udp://group:port get MPEG-TS, which on UDP is paced.\n"
               "FILE.heic, .heif and .avif get the first still picture that is whole.\n"
               "FILE.mpd gets a live DASH manifest, with its segments beside it.\n",
    .options = specs,
    .streams = true,
    .options_size = sizeof(struct recv_options),
    .set_defaults = set_defaults,
    .run = run,
};
