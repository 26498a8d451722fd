#include "tools/cli/endpoint.h"
#include "tools/cli/json_lines.h"
#include "tools/commands.h"
#include "tools/inspect/inspect.h"

#define AT(field) offsetof(struct inspect_options, field)

static const struct option_spec specs[] = {
    {"check", NULL, parse_switch, AT(check), "list every fault, and exit with 4 if there is one"},
    {"json", NULL, parse_switch, AT(json), "print one JSON document"},
    {"xml", NULL, parse_switch, AT(xml), "print XML, whose messages can go in a service.xml"},
    {"flow", "GROUP:PORT", parse_address, AT(flow), "only this service of a capture"},
    {"timeout", "TIME", parse_duration, AT(timeout),
     "stop after this much silence; 0 is never (default 5s; never in a capture)"},
    {0},
};

static void set_defaults(void *given)
{
    ((struct inspect_options *)given)->timeout = -1;
}

int inspect_write_faults(const struct inspect_options *options, uint64_t faults, mmt_error *error)
{
    json_object *line = json_object_new_object();
    json_put_text(line, "type", "summary");
    json_put_count(line, "faults", faults);
    return json_lines_write_only(options->common.stats, line, error);
}

/* One that was given and has a meaning only for packets, or NULL. */
static const char *stream_option(const struct inspect_options *options)
{
    const struct common_options *common = &options->common;
    return options->flow.version           ? "--flow"
           : options->timeout >= 0         ? "--timeout"
           : common->duration != MMT_NEVER ? "--duration"
           : common->interface             ? "--interface"
           : common->key.path              ? "--key"
                                           : NULL;
}

static int run(void *parsed)
{
    const struct inspect_options *options = parsed;
    if (options->common.operand_count != 1)
        return usage_error(&inspect_command, "give one SOURCE");
    if (options->json && options->xml)
        return usage_error(&inspect_command, "give --json or --xml, not both");
    const char *source = options->common.operands[0], *stats = options->common.stats;
    if (stats && (strcmp(stats, "-") == 0 || same_file(stats, source)))
        return usage_error(&inspect_command, "--stats needs a file of its own");
    bool has_boxes = is_box_file(source);
    if (!has_boxes && !has_extension(source, "mpd"))
        return inspect_stream(options);
    if (stream_option(options))
        return usage_error(&inspect_command, "%s is for a stream, and %s is a %s",
                           stream_option(options), source, has_boxes ? "media file" : "manifest");
    return has_boxes ? inspect_file(options) : inspect_manifest(options);
}

const struct command inspect_command = {
    .name = "inspect",
    .operands = "SOURCE [OPTION...]",
    .summary = "Show and check a stream, or the boxes of a media file",
    .details = "SOURCE is udp://[source@]group:port (unicast and [IPv6] too), or a pcap or pcapng "
               "file.\nA capture is read to its end. The network is watched for 5 s, or for "
               "--duration;\nCtrl-C or the end of the stream brings the report sooner.\n"
               "An MP4, MOV, MPU or HEIF file is shown box by box, with its timed metadata.\n"
               "FILE.mpd is a DASH manifest.\n",
    .options = specs,
    .streams = true,
    .options_size = sizeof(struct inspect_options),
    .set_defaults = set_defaults,
    .run = run,
};
