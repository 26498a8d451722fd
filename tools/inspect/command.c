#include "tools/cli/endpoint.h"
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

static int run(void *parsed)
{
    const struct inspect_options *options = parsed;
    if (options->common.operand_count != 1)
        return usage_error(&inspect_command, "give one SOURCE");
    if (options->json && options->xml)
        return usage_error(&inspect_command, "give --json or --xml, not both");
    if (is_box_file(options->common.operands[0]))
        return inspect_file(options);
    if (has_extension(options->common.operands[0], "mpd"))
        return inspect_manifest(options);
    return inspect_stream(options);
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
