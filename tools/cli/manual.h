/* Manual pages and shell completion, from the same lists of options as --help. */
#ifndef TOOLS_CLI_MANUAL_H
#define TOOLS_CLI_MANUAL_H

#include "tools/cli/options.h"

#define PROGRAM_SUMMARY "Sends and receives immersive media over MMT/SMT multicast"
#define EXIT_STATUSES                                                                              \
    "0 done, 1 failed, 2 wrong usage, 3 no signal, 4 media was lost or a check found a fault"

void manual_print_overview(const struct command *const *commands, size_t count, FILE *out);
void manual_print_command(const struct command *command, FILE *out);
void manual_print_completion(const struct command *const *commands, size_t count, FILE *out);

#endif
