#include <inttypes.h>
#include <stdlib.h>
#include <sys/resource.h>

#include "signalling/codepoints.h"
#include "signalling/model/pose.h"
#include "tools/cli/console.h"
#include "tools/cli/describe.h"
#include "tools/cli/json_lines.h"
#include "tools/commands.h"
#include "tools/crowd/crowd.h"

#define TICK            (2 * MMT_MILLISECOND)
#define HEAD_START_STEP (7300 * MMT_MILLISECOND)

struct crowd_job {
    struct crowd crowd;
    struct json_lines stats;
    mmt_error failure;
    bool had_signal;
    mmt_time reported_at;
};

static int parse_viewers(const char *text, void *value, mmt_error *error)
{
    return parse_integer(text, 1, 50000, value, error);
}

static int parse_rate(const char *text, void *value, mmt_error *error)
{
    return parse_integer(text, 1, 100, value, error);
}

static int parse_trace(const char *text, void *value, mmt_error *error)
{
    struct trace_paths *traces = value;
    if (traces->count == MOST_TRACES)
        return fail_with(error, MMT_ERR_LIMIT, "over the limit of %d traces", MOST_TRACES);
    return parse_text(text, &traces->paths[traces->count++], error);
}

#define AT(field) offsetof(struct crowd_options, field)

static const struct option_spec specs[] = {
    {"viewers", "N", parse_viewers, AT(viewers), "how many (default: one a trace)"},
    {"trace", "FILE...", parse_trace, AT(traces), "head or body movements, shared out among them"},
    {"rate", "N", parse_rate, AT(rate), "poses a second from each (default 10)"},
    {"fov", "WxH", parse_fov, AT(viewport), "how much each sees (default 90x90)"},
    {"margin", "DEGREES", parse_margin, AT(receiver.margin),
     "what each takes around that (default 3)"},
    {"plain", NULL, parse_switch, AT(plain), "send only the standard feedback, and stay unproven"},
    {"feedback", "ADDRESS:PORT", parse_address, AT(receiver.feedback),
     "where feedback goes (default: the address announced)"},
    {"timeout", "TIME", parse_duration, AT(timeout),
     "stop after this much silence; 0 is never (default 5s)"},
    {0},
};

static void write_stats(struct crowd_job *job, const char *type, mmt_time now)
{
    const struct crowd *crowd = &job->crowd;
    json_object *line = json_stats_line(type, now - crowd->started_at);
    json_put_count(line, "viewer_count", crowd->options.viewers);
    json_put_count(line, "proven", crowd->proven);
    json_put_count(line, "poses", crowd->turns);
    json_put_count(line, "packets", crowd->packets_sent);
    json_put_count(line, "bytes", crowd->bytes_sent);
    json_put_count(line, "replies", crowd->replies);
    json_put_count(line, "reply_bytes", crowd->bytes_received);
    json_put_real(line, "mean_assets",
                  crowd->turns ? (double)crowd->assets_needed / (double)crowd->turns : 0);
    json_lines_write(&job->stats, line);
}

static int gather(struct crowd *crowd, const mmt_address *feedback, mmt_error *error)
{
    if (!address_is_set(feedback))
        return fail_with(error, MMT_ERR_ARGUMENT,
                         "the service announces no feedback address: start `send` with --feedback");
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) == 0) {
        files.rlim_cur = files.rlim_max;
        setrlimit(RLIMIT_NOFILE, &files);
    }
    size_t trace_count = crowd->options.traces.count;
    crowd->batch = udp_batch_new();
    crowd->viewers = calloc(crowd->options.viewers, sizeof *crowd->viewers);
    if (!crowd->batch || !crowd->viewers)
        return fail_memory(error);
    for (size_t i = 0; i < crowd->options.viewers; i++) {
        crowd->viewers[i] =
            (struct simulated_viewer){.crowd = crowd,
                                      .trace = &crowd->traces[i % trace_count],
                                      .head_start = (mmt_time)(i / trace_count) * HEAD_START_STEP};
        int status = viewer_open(&crowd->viewers[i], feedback, error);
        if (status < 0)
            return fail_within(error, status,
                               "viewer %zu, which needs a socket and a port of its own", i + 1);
    }
    say("%" PRIu32 " viewers are sending feedback to %s", crowd->options.viewers,
        address_format(feedback).text);
    crowd->started_at = mmt_driver_now(crowd->reception.driver);
    return MMT_OK;
}

/* Turns are spread evenly. If the machine cannot keep up, the summary's rate shows it. */
static void take_turns(struct crowd *crowd, const struct outlook *outlook, mmt_time now)
{
    uint32_t viewers = crowd->options.viewers;
    double due = seconds_of_time(now - crowd->started_at) * crowd->options.rate * viewers;
    for (uint32_t taken = 0; (double)crowd->turns < due && taken < 256; taken++)
        viewer_take_turn(&crowd->viewers[crowd->turns++ % viewers], outlook, now);
}

static mmt_time on_tick(void *opaque, mmt_time now)
{
    struct crowd_job *job = opaque;
    struct crowd *crowd = &job->crowd;
    struct outlook outlook = receiver_outlook(crowd->reception.receiver);
    if (!outlook.has_table)
        return now + 10 * TICK;
    if (!crowd->started_at && gather(crowd, &outlook.feedback, &job->failure) < 0) {
        reception_stop(&crowd->reception);
        return MMT_NEVER;
    }
    take_turns(crowd, &outlook, now);
    if (now - max64(job->reported_at, crowd->started_at) >= MMT_SECOND) {
        job->reported_at = now;
        write_stats(job, "progress", now);
        say_status("%.0f s  %" PRIu64 " proven  %" PRIu64 " poses",
                   seconds_of_time(now - crowd->started_at), crowd->proven, crowd->turns);
    }
    return now + TICK;
}

static void on_event(void *opaque, const mmt_event *event)
{
    struct crowd_job *job = opaque;
    job->had_signal |= event->type == MMT_EVENT_SIGNAL;
    if (event->type == MMT_EVENT_END)
        reception_stop(&job->crowd.reception);
}

static int check_usage(struct crowd *crowd)
{
    struct crowd_options *options = &crowd->options;
    mmt_error error;
    if (!options->common.operand_count)
        return usage_error(&crowd_command, "there is no source");
    if (!options->traces.count)
        return usage_error(&crowd_command, "there is no trace: add --trace FILE...");
    for (int i = 1; i < options->common.operand_count; i++)
        if (parse_trace(options->common.operands[i], &options->traces, &error) < 0)
            return usage_error(&crowd_command, "%s", error.message);
    for (size_t i = 0; i < options->traces.count; i++)
        if (same_file(options->traces.paths[i], options->common.stats))
            return usage_error(&crowd_command, "%s is both input and output",
                               options->common.stats);
    if (endpoint_parse(&crowd->reception.source, options->common.operands[0], &error) < 0)
        return usage_error(&crowd_command, "%s", error.message);
    if (crowd->reception.source.capture)
        return usage_error(&crowd_command,
                           "the source is a live service, udp://group:port, and comes first");
    options->viewers = options->viewers ? options->viewers : (uint32_t)options->traces.count;
    return EXIT_DONE;
}

static int play(struct crowd_job *job, mmt_error *error)
{
    struct crowd *crowd = &job->crowd;
    int status = json_lines_open(&job->stats, crowd->options.common.stats, error);
    for (size_t i = 0; i < crowd->options.traces.count && status >= 0; i++)
        status = trace_load(&crowd->traces[i], crowd->options.traces.paths[i], error);
    /* It is here for the tables, so it takes as little else as it can. */
    mmt_pose squint = {.horizontal_fov = 1, .vertical_fov = 1};
    if (status >= 0)
        status = mmt_receiver_set_pose(crowd->reception.receiver, &squint, error);
    if (status >= 0)
        status = reception_run(&crowd->reception, error);
    if (job->failure.code)
        *error = job->failure;
    if (!crowd->started_at)
        return job->failure.code ? job->failure.code : status;
    mmt_time duration = crowd->reception.now - crowd->started_at;
    write_stats(job, "summary", crowd->reception.now);
    say("Sent %" PRIu64 " poses in %.1f s, %.1f a second from each viewer, %s in all; %" PRIu64
        " viewers were proven",
        crowd->turns, seconds_of_time(duration),
        (double)crowd->turns / seconds_of_time(max64(duration, 1)) / crowd->options.viewers,
        phrase_of_rate(crowd->bytes_sent, duration).text, crowd->proven);
    return status;
}

static void disperse(struct crowd *crowd)
{
    for (size_t i = 0; crowd->viewers && i < crowd->options.viewers; i++)
        viewer_close(&crowd->viewers[i]);
    for (size_t i = 0; i < crowd->options.traces.count; i++)
        trace_free(&crowd->traces[i]);
    free(crowd->viewers);
    udp_batch_free(crowd->batch);
    buffer_free(&crowd->packet);
    buffer_free(&crowd->datagram);
    arena_free(&crowd->arena);
    reception_close(&crowd->reception);
}

static void set_defaults(void *given)
{
    struct crowd_options *defaults = given;
    mmt_receiver_defaults(&defaults->receiver, sizeof defaults->receiver);
    defaults->viewport.pose.horizontal_fov = defaults->viewport.pose.vertical_fov = DEFAULT_FOV;
    defaults->rate = 10;
    defaults->timeout = 5 * MMT_SECOND;
}

static int run(void *parsed)
{
    struct crowd_job job = {.crowd.options = *(struct crowd_options *)parsed};
    struct crowd_options *options = &job.crowd.options;
    struct reception *reception = &job.crowd.reception;
    if (check_usage(&job.crowd) != EXIT_DONE)
        return EXIT_USAGE;
    codes_from(&job.crowd.codes, options->common.codepoints);
    reception->options = &options->common;
    reception->timeout = options->timeout ? options->timeout : MMT_NEVER;
    reception->on_tick = on_tick;
    reception->settings = options->receiver;
    reception->settings.feedback_form = MMT_FEEDBACK_NONE;
    reception->settings.codepoints = options->common.codepoints;
    reception->settings.on_event = on_event;
    reception->settings.opaque = &job;

    mmt_error error;
    int exit_status = reception_open(reception);
    if (exit_status == EXIT_DONE && play(&job, &error) < 0) {
        say_error("%s", error.message);
        exit_status = EXIT_FAILED;
    } else if (exit_status == EXIT_DONE && !job.had_signal) {
        if (!reception_blames_keys(reception))
            say_error("no signal: no MMTP packet came to %s", options->common.operands[0]);
        exit_status = EXIT_NO_SIGNAL;
    }
    disperse(&job.crowd);
    return json_lines_close(&job.stats) ? exit_status : EXIT_FAILED;
}

const struct command crowd_command = {
    .name = "crowd",
    .operands = "SOURCE --trace FILE... [--viewers N] [OPTION...]",
    .summary = "Play many viewers from traces, to load a sender",
    .details =
        "SOURCE is a live service with feedback. Each viewer has its own socket, proves its\n"
        "address, and asks for the assets that its pose needs. None takes media.\n",
    .options = specs,
    .streams = true,
    .options_size = sizeof(struct crowd_options),
    .set_defaults = set_defaults,
    .run = run,
};
