#include <stdlib.h>

#include "common/boxes/boxes.h"
#include "common/syntax/xml.h"
#include "signalling/codepoints.h"
#include "tools/cli/console.h"
#include "tools/cli/embed.h"
#include "tools/cli/output.h"
#include "tools/commands.h"

EMBED(service_xsd, "docs/service.xsd");

#define PLACE_OF_STRUCTURES "  <!-- Raw structures"

static const struct option_spec specs[] = {
    {"output", "FILE.xsd", parse_text, offsetof(struct common_options, output),
     "where to write it (default: standard output)"},
    {0},
};

static int schema_with_boxes(const struct syntax_codes *codes, struct buffer *schema,
                             mmt_error *error)
{
    size_t count = codes->count + box_codes.count;
    struct syntax_row *rows = calloc(count, sizeof *rows);
    if (!rows)
        return fail_memory(error);
    memcpy(rows, codes->rows, codes->count * sizeof *rows);
    memcpy(rows + codes->count, box_codes.rows, box_codes.count * sizeof *rows);
    int status =
        syntax_xml_schema(&(struct syntax_codes){.rows = rows, .count = count}, schema, error);
    free(rows);
    return status;
}

/* Ours up to its stand-ins, and then the syntax layer's without the line of its start tag. */
static int join_schemas(struct buffer *joined, const struct syntax_codes *codes, mmt_error *error)
{
    struct buffer structures = {0};
    int status = schema_with_boxes(codes, &structures, error);
    if (status >= 0) {
        const uint8_t *rest = (const uint8_t *)memchr(structures.data, '\n', structures.size) + 1;
        buffer_put(joined, service_xsd,
                   (size_t)(strstr(service_xsd, PLACE_OF_STRUCTURES) - service_xsd));
        buffer_put(joined, rest, structures.size - (size_t)(rest - structures.data));
    }
    buffer_free(&structures);
    return joined->failed ? fail_memory(error) : status;
}

static int run(void *parsed)
{
    const struct common_options *options = parsed;
    if (options->operand_count)
        return usage_error(&schema_command, "unexpected '%s'", options->operands[0]);
    struct syntax_codes codes;
    struct buffer schema = {0};
    mmt_error error;
    codes_from(&codes, options->codepoints);
    int status = join_schemas(&schema, &codes, &error);
    if (status >= 0)
        status = write_output(options->output, buffer_bytes(&schema), &error);
    buffer_free(&schema);
    if (status < 0)
        say_error("%s", error.message);
    return status < 0 ? EXIT_FAILED : EXIT_DONE;
}

const struct command schema_command = {
    .name = "schema",
    .operands = "[-o FILE.xsd] [OPTION...]",
    .summary = "Write the XML Schema of service.xml",
    .details = "Check a description with 'xmllint --noout --schema FILE.xsd service.xml'.\n",
    .options = specs,
    .options_size = sizeof(struct common_options),
    .run = run,
};
