#include "tools/cli/options.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "common/bytes/bytes.h"
#include "signalling/codepoints.h"
#include "tools/cli/console.h"
#include "tools/cli/endpoint.h"

#define COMMON(field) offsetof(struct common_options, field)

static const struct option_spec streaming_options[] = {
    {"interface", "NAME|ADDRESS", parse_text, COMMON(interface),
     "the network interface for multicast (default: by the routes)"},
    {"key", "FILE", parse_text, COMMON(key.path),
     "SRTP with the keys that `keygen` wrote; SIGHUP reads them again"},
    {"duration", "TIME", parse_positive_duration, COMMON(duration), "stop after this long"},
    {"stats", "FILE", parse_text, COMMON(stats),
     "write figures as JSON lines, one a second and a summary last"},
    {"socket-buffer", "SIZE", parse_size, COMMON(socket_buffer),
     "the kernel buffer to ask for (default 16M)"},
    {"no-offload", NULL, parse_switch, COMMON(no_offload), "do not use UDP GSO or GRO"},
    {0},
};

static int parse_codepoints(const char *path, void *value, mmt_error *error)
{
    mmt_codepoints_free(*(mmt_codepoints **)value);
    return codepoints_load(value, path, error);
}

static const struct option_spec general_options[] = {
    {"codepoints", "FILE", parse_codepoints, COMMON(codepoints),
     "use other ids and tags for the immersive signalling"},
    {"quiet", NULL, parse_switch, COMMON(quiet), "print only warnings and errors"},
    {0},
};

const struct option_spec *command_option(const struct command *command, size_t index)
{
    const struct option_spec *lists[] = {
        command->options, command->streams ? streaming_options : NULL, general_options};
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        for (const struct option_spec *spec = lists[i]; spec && spec->name; spec++)
            if (!index--)
                return spec;
    return NULL;
}

void complain_of_usage(const struct command *command, const char *format, ...)
{
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    say_error("%s", text);
    fprintf(stderr, "Usage: mmtcast %s %s\nSee 'mmtcast %s --help'.\n", command->name,
            command->operands, command->name);
}

void options_print_help(const struct command *command, FILE *out)
{
    fprintf(out, "Usage: mmtcast %s %s\n\n%s.\n\n%s\nOptions:\n", command->name, command->operands,
            command->summary, command->details);
    const struct option_spec *spec;
    for (size_t i = 0; (spec = command_option(command, i)); i++) {
        char form[64];
        snprintf(form, sizeof form, "%s--%s %s", strcmp(spec->name, "output") ? "" : "-o, ",
                 spec->name, spec->value ? spec->value : "");
        if (strlen(form) > 26)
            fprintf(out, "  %s\n%29s%s\n", form, "", spec->help);
        else
            fprintf(out, "  %-26s %s\n", form, spec->help);
    }
}

/* Names are never abbreviated, so that a new option cannot change what an old script means. */
static const struct option_spec *find(const struct command *command, const char *name, size_t size)
{
    const struct option_spec *spec;
    for (size_t i = 0; (spec = command_option(command, i)); i++)
        if (strlen(spec->name) == size && memcmp(spec->name, name, size) == 0)
            return spec;
    return NULL;
}

static int refuse_option(const struct command *command, const char *word)
{
    size_t size = strcspn(word + 2, "=");
    const struct command streaming = {.streams = true};
    if (word[1] == '-' && find(&streaming, word + 2, size))
        return usage_error(command, "%.*s has no meaning for %s; send, recv and inspect take it",
                           (int)size + 2, word, command->name);
    return usage_error(command, "unknown option '%s'", word);
}

/* Reads the option at argv[*at], and moves *at to its last word. */
static int parse_option(const struct command *command, char **argv, int *at,
                        struct common_options *options)
{
    const char *word = argv[*at];
    const struct option_spec *spec = NULL;
    const char *value = NULL;
    if (word[1] == '-') {
        size_t size = strcspn(word + 2, "=");
        spec = find(command, word + 2, size);
        value = word[2 + size] ? word + 3 + size : NULL;
    } else if (strcmp(word, "-o") == 0) {
        spec = find(command, "output", strlen("output"));
    }
    if (!spec)
        return refuse_option(command, word);
    if (!spec->value && value)
        return usage_error(command, "--%s takes no value", spec->name);
    if (spec->value && !value && !(value = argv[++*at]))
        return usage_error(command, "%s needs a value: %s", word, spec->value);

    mmt_error error;
    if (spec->parse(value, (char *)options + spec->offset, &error) < 0)
        return usage_error(command, "--%s '%s': %s", spec->name, value, error.message);
    return EXIT_DONE;
}

/* False if the command should not run: the help or a complaint has been printed. */
static bool parse(const struct command *command, int argc, char **argv,
                  struct common_options *options, int *status)
{
    options->operands = argv;
    *status = EXIT_DONE;
    bool only_operands = false;
    for (int at = 0; at < argc && *status == EXIT_DONE; at++) {
        const char *word = argv[at];
        if (only_operands || word[0] != '-' || !word[1]) {
            options->operands[options->operand_count++] = argv[at];
        } else if (strcmp(word, "--") == 0) {
            only_operands = true;
        } else if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0) {
            options_print_help(command, stdout);
            return false;
        } else {
            *status = parse_option(command, argv, &at, options);
        }
    }
    console_set_quiet(options->quiet);
    return *status == EXIT_DONE;
}

static int read_keys(const struct command *command, struct common_options *options)
{
    mmt_error error;
    if (!options->key.path)
        return EXIT_DONE;
    if (same_file(options->key.path, options->output) ||
        same_file(options->key.path, options->stats))
        return usage_error(command, "%s is both the key file and an output", options->key.path);
    if (key_file_read(&options->key, &error) < 0) {
        say_error("%s", error.message);
        return EXIT_FAILED;
    }
    key_file_catch_hangup();
    return EXIT_DONE;
}

int command_run(const struct command *command, int argc, char **argv)
{
    struct common_options *options = calloc(1, command->options_size);
    if (!options) {
        say_error("out of memory");
        return EXIT_FAILED;
    }
    options->duration = MMT_NEVER;
    if (command->set_defaults)
        command->set_defaults(options);
    int status;
    if (parse(command, argc, argv, options, &status) &&
        (status = read_keys(command, options)) == EXIT_DONE)
        status = command->run(options);
    mmt_codepoints_free(options->codepoints);
    free(options);
    return status;
}
