#include <string.h>

#include "common/bytes/bytes.h"
#include "tools/cli/console.h"
#include "tools/cli/loop.h"
#include "tools/cli/manual.h"
#include "tools/commands.h"

static const struct command *const commands[] = {
    &send_command,    &recv_command,   &pack_command,   &crowd_command,
    &inspect_command, &impair_command, &keygen_command, &dissector_command,
    &schema_command,  &tile_command,   &demo_command,
};

static void print_overview(FILE *out)
{
    fputs("Usage: mmtcast COMMAND [ARGUMENT...]\n\n" PROGRAM_SUMMARY ".\n\nCommands:\n", out);
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        fprintf(out, "  %-10s %s\n", commands[i]->name, commands[i]->summary);
    fputs("\nSee 'mmtcast COMMAND --help'.\n"
          "Exit status: " EXIT_STATUSES ".\n",
          out);
}

static const struct command *find_command(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        if (strcmp(name, commands[i]->name) == 0)
            return commands[i];
    return NULL;
}

/* help [--man] [COMMAND], or help --completion */
static void help(const char *form, const char *topic)
{
    const struct command *command = find_command(topic);
    bool as_manual = strcmp(form, "--man") == 0;
    if (strcmp(form, "--completion") == 0)
        manual_print_completion(commands, COUNT_OF(commands), stdout);
    else if (command)
        (as_manual ? manual_print_command : options_print_help)(command, stdout);
    else if (as_manual)
        manual_print_overview(commands, COUNT_OF(commands), stdout);
    else
        print_overview(stdout);
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        print_overview(stderr);
        return EXIT_USAGE;
    }
    const char *word = argv[1];
    if (strcmp(word, "--version") == 0) {
        printf("mmtcast %s\n", mmt_version());
        return EXIT_DONE;
    }
    if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0 || strcmp(word, "help") == 0) {
        help(argv[2] ? argv[2] : "", argv[argc - 1]);
        return EXIT_DONE;
    }
    const struct command *command = find_command(word);
    if (!command) {
        say_error("unknown command '%s'; see 'mmtcast --help'", word);
        return EXIT_USAGE;
    }
    catch_signals();
    return command_run(command, argc - 2, argv + 2);
}
