/* The program's commands. */
#ifndef TOOLS_COMMANDS_H
#define TOOLS_COMMANDS_H

#include "tools/cli/options.h"

extern const struct command send_command;
extern const struct command recv_command;
extern const struct command tile_command;
extern const struct command demo_command;
extern const struct command pack_command;
extern const struct command crowd_command;
extern const struct command inspect_command;
extern const struct command impair_command;
extern const struct command keygen_command;
extern const struct command dissector_command;
extern const struct command schema_command;

#endif
