/* Command lines: each command lists its options once, for both parsing and --help. */
#ifndef TOOLS_CLI_OPTIONS_H
#define TOOLS_CLI_OPTIONS_H

#include <stdio.h>

#include "mmtcast/immersive.h"
#include "tools/cli/key_file.h"
#include "tools/cli/values.h"

enum exit_status {
    EXIT_DONE = 0,
    EXIT_FAILED = 1,
    EXIT_USAGE = 2,
    EXIT_NO_SIGNAL = 3,
    EXIT_LOSS = 4,
};

struct option_spec {
    const char *name;  /* NULL ends a list */
    const char *value; /* how --help shows its value; NULL for a switch */
    value_parser *parse;
    size_t offset; /* in the command's options */
    const char *help;
};

/* Every command's options begin with these. */
struct common_options {
    char **operands;
    int operand_count;
    const char *output; /* -o */
    const char *interface;
    struct key_file key;
    mmt_time duration;
    const char *stats;
    mmt_codepoints *codepoints;
    uint64_t socket_buffer;
    bool no_offload;
    bool quiet;
};

struct command {
    const char *name;
    const char *operands;
    const char *summary;
    const char *details;
    const struct option_spec *options;
    bool streams;        /* it takes --interface, --duration and the like */
    size_t options_size; /* of its options, which begin with struct common_options */
    void (*set_defaults)(void *options); /* may be NULL; they start as zeros */
    int (*run)(void *options);           /* returns the exit status */
};

/* Parses the words after the command's name and runs it. Returns the exit status. */
int command_run(const struct command *command, int argc, char **argv);

/* Its own options and then the common ones; NULL past the last. */
const struct option_spec *command_option(const struct command *command, size_t index);

void options_print_help(const struct command *command, FILE *out);

/* Prints the complaint and where to find help. */
PRINTF_LIKE(2, 3) void complain_of_usage(const struct command *command, const char *format, ...);
#define usage_error(command, ...) (complain_of_usage(command, __VA_ARGS__), EXIT_USAGE)

#endif
