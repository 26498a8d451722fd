#include "signalling/codepoints.h"
#include "tools/cli/console.h"
#include "tools/cli/output.h"
#include "tools/commands.h"
#include "tools/wireshark/dissector.h"

static const struct option_spec specs[] = {
    {"output", "FILE.lua", parse_text, offsetof(struct common_options, output),
     "where to write it (default: standard output)"},
    {0},
};

static int run(void *parsed)
{
    const struct common_options *options = parsed;
    if (options->operand_count)
        return usage_error(&dissector_command, "unexpected '%s'", options->operands[0]);
    struct syntax_codes codes;
    struct buffer plugin = {0};
    mmt_error error;
    codes_from(&codes, options->codepoints);
    int status = wireshark_dissector(&codes, &plugin, &error);
    if (status >= 0)
        status = write_output(options->output, buffer_bytes(&plugin), &error);
    buffer_free(&plugin);
    if (status < 0)
        say_error("%s", error.message);
    return status < 0 ? EXIT_FAILED : EXIT_DONE;
}

const struct command dissector_command = {
    .name = "dissector",
    .operands = "[-o FILE.lua] [OPTION...]",
    .summary = "Write a Wireshark plug-in for MMTP and its signalling",
    .details = "Load it with 'tshark -X lua_script:FILE.lua', or put it in "
               "~/.local/lib/wireshark/plugins/.\n",
    .options = specs,
    .options_size = sizeof(struct common_options),
    .run = run,
};
