#include <inttypes.h>

#include "common/text/number.h"
#include "common/time/time.h"
#include "tools/cli/console.h"
#include "tools/commands.h"
#include "tools/impair/impair.h"

static int parse_burst(const char *text, void *value, mmt_error *error)
{
    return parse_integer(text, 1, 1000000, value, error);
}

static int parse_seed(const char *text, void *value, mmt_error *error)
{
    return number_parse_integer(text, false, value)
               ? MMT_OK
               : fail_with(error, MMT_ERR_ARGUMENT, "expected a whole number");
}

#define AT(field) offsetof(struct impair_options, field)

static const struct option_spec specs[] = {
    {"output", "DEST", parse_text, AT(common.output), "a capture file, or udp://group:port"},
    {"loss", "N%", parse_percentage, AT(faults.loss), "lose this share of the packets"},
    {"burst", "N", parse_burst, AT(faults.burst), "lose them in runs of exactly N"},
    {"reorder", "N%", parse_percentage, AT(faults.reorder), "hold this share back"},
    {"reorder-delay", "TIME", parse_positive_duration, AT(faults.reorder_delay),
     "by this long (default 10ms)"},
    {"duplicate", "N%", parse_percentage, AT(faults.duplicate), "deliver this share twice"},
    {"corrupt", "N%", parse_percentage, AT(faults.corrupt), "flip one bit in this share"},
    {"delay", "TIME", parse_duration, AT(faults.delay), "delay every packet, each way"},
    {"jitter", "TIME", parse_duration, AT(faults.jitter), "and each by up to this much more"},
    {"seed", "N", parse_seed, AT(faults.seed), "the same seed gives the same faults (default 1)"},
    {"output-interface", "NAME|ADDRESS", parse_text, AT(output_interface),
     "where the relay sends; tile groups need it to differ from --interface"},
    {"feedback", "ADDRESS:PORT", parse_address, AT(feedback),
     "take viewers' feedback here, and relay it and the replies"},
    {"ttl", "N", parse_ttl, AT(ttl), "the multicast hop limit (default 1)"},
    {0},
};

static int check_relay(const struct impair_job *job)
{
    const struct impair_options *options = &job->options;
    const mmt_address *from = &job->source.location.destination;
    const mmt_address *to = &job->destination.location.destination;
    if (address_is_any(to))
        return usage_error(&impair_command, "%s names no group or host", options->common.output);
    if (address_equal(from, to) && !(options->output_interface && address_is_multicast(to)))
        return usage_error(&impair_command, "SOURCE and DEST are the same: that needs a group, and "
                                            "an --output-interface of its own");
    if (address_is_multicast(&options->feedback))
        return usage_error(&impair_command, "--feedback is a unicast address of this machine");
    return EXIT_DONE;
}

static int check_usage(struct impair_job *job)
{
    const struct impair_options *options = &job->options;
    const struct common_options *common = &options->common;
    const struct fault_settings *faults = &options->faults;
    mmt_error error;
    if (common->operand_count != 1 || !common->output)
        return usage_error(&impair_command, "give one SOURCE, and -o DEST");
    if (endpoint_parse(&job->source, common->operands[0], &error) < 0 ||
        endpoint_parse_destination(&job->destination, common->output, &error) < 0)
        return usage_error(&impair_command, "%s", error.message);
    if (faults->loss > faults_most_loss(faults->burst))
        return usage_error(&impair_command, "runs of %" PRIu32 " can lose at most %g%%",
                           faults->burst, 100 * faults_most_loss(faults->burst));
    if (faults->burst && faults->loss == 0)
        return usage_error(&impair_command, "--burst needs --loss");
    if (max64(max64(faults->delay, faults->jitter), faults->reorder_delay) > 3600 * MMT_SECOND)
        return usage_error(&impair_command, "a delay is at most an hour");
    if (!job->source.capture != !job->destination.capture)
        return usage_error(&impair_command, "SOURCE and DEST are both captures, or both udp://");
    if (same_file(job->source.capture, job->destination.capture) ||
        same_file(job->source.capture, common->stats))
        return usage_error(&impair_command, "%s is both input and output", job->source.capture);
    if (same_output(common->stats, common->output))
        return usage_error(&impair_command, "--stats and -o are the same");
    if (job->source.capture && (options->output_interface || address_is_set(&options->feedback)))
        return usage_error(&impair_command, "--feedback and --output-interface are for a relay");
    return job->source.capture ? EXIT_DONE : check_relay(job);
}

static void put_counters(json_object *object, const struct fault_counters *count)
{
#define X(name) json_put_count(object, #name, count->name);
    FAULT_COUNTERS(X)
#undef X
}

static void write_stats(struct impair_job *job, const char *type)
{
    json_object *line = json_stats_line(type, job->now - job->started_at);
    put_counters(line, &job->down.count);
    put_counters(json_put(line, "feedback", json_object_new_object()), &job->up.count);
    json_lines_write(&job->stats, line);
}

void impair_tick(struct impair_job *job, mmt_time now)
{
    job->now = now;
    if (!job->started_at)
        job->started_at = job->reported_at = now;
    if (now - job->reported_at < MMT_SECOND)
        return;
    job->reported_at = now;
    write_stats(job, "progress");
    if (!job->source.capture)
        say_status("%.0f s  %" PRIu64 " packets  %" PRIu64 " lost",
                   seconds_of_time(now - job->started_at), job->down.count.packets,
                   job->down.count.lost);
}

static void say_counters(const char *what, const struct fault_counters *count)
{
    say("Of %" PRIu64 " %s: %" PRIu64 " lost, %" PRIu64 " reordered, %" PRIu64
        " duplicated, %" PRIu64 " corrupted",
        count->packets, what, count->lost, count->reordered, count->duplicated, count->corrupted);
    if (count->dropped_over_limit)
        say_warning("%" PRIu64 " more were dropped: the limits are %u MiB of delayed packets and "
                    "%d viewers",
                    count->dropped_over_limit, FAULTS_MEMORY_LIMIT >> 20, IMPAIR_MAX_VIEWERS);
}

static void say_settings(const struct impair_options *options)
{
    const struct fault_settings *faults = &options->faults;
    char runs[32] = "";
    if (faults->burst)
        snprintf(runs, sizeof runs, " in runs of %" PRIu32, faults->burst);
    say("Impairing %s into %s: loss %g%%%s, reorder %g%%, duplicate %g%%, corrupt %g%%, delay %g "
        "ms, "
        "jitter %g ms, seed %" PRIu64,
        options->common.operands[0], options->common.output, 100 * faults->loss, runs,
        100 * faults->reorder, 100 * faults->duplicate, 100 * faults->corrupt,
        1000 * seconds_of_time(faults->delay), 1000 * seconds_of_time(faults->jitter),
        faults->seed);
}

static void set_defaults(void *given)
{
    struct impair_options *defaults = given;
    defaults->faults = (struct fault_settings){.reorder_delay = 10 * MMT_MILLISECOND, .seed = 1};
    defaults->ttl = 1;
}

static int run(void *parsed)
{
    struct impair_job job = {.options = *(struct impair_options *)parsed};
    if (check_usage(&job) != EXIT_DONE)
        return EXIT_USAGE;
    struct fault_settings back = job.options.faults;
    back.seed = ~back.seed;
    faults_init(&job.down, &job.options.faults);
    faults_init(&job.up, &back);
    say_settings(&job.options);

    mmt_error error;
    int status = json_lines_open(&job.stats, job.options.common.stats, &error);
    if (status >= 0)
        status = (job.source.capture ? impair_capture : impair_network)(&job, &error);
    write_stats(&job, "summary");
    if (job.down.count.packets)
        say_counters("packets", &job.down.count);
    if (job.up.count.packets || job.up.count.dropped_over_limit)
        say_counters("feedback packets", &job.up.count);
    if (status < 0)
        say_error("%s", error.message);
    else if (!job.down.count.packets)
        say_error("no signal: no datagram came from %s", job.options.common.operands[0]);
    faults_free(&job.down);
    faults_free(&job.up);
    if (!json_lines_close(&job.stats) || status < 0)
        return EXIT_FAILED;
    return job.down.count.packets ? EXIT_DONE : EXIT_NO_SIGNAL;
}

const struct command impair_command = {
    .name = "impair",
    .operands = "SOURCE -o DEST [OPTION...]",
    .summary = "Lose, delay and damage packets, in a capture or as a relay",
    .details = "SOURCE and DEST are both capture files, or both udp://group:port.\n"
               "A relay changes no announced address: point viewers at it with `recv --feedback`.\n"
               "It needs --key to find the tile groups and feedback of an encrypted service.\n",
    .options = specs,
    .streams = true,
    .options_size = sizeof(struct impair_options),
    .set_defaults = set_defaults,
    .run = run,
};
