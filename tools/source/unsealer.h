/* Opens the packets of every path that an onlooker sees: groups, feedback and replies. */
#ifndef TOOLS_SOURCE_UNSEALER_H
#define TOOLS_SOURCE_UNSEALER_H

#include "tools/cli/key_file.h"
#include "tools/source/refusals.h"

struct unsealer {
    struct keyring ring;
    struct refusals refusals;
    struct seen_path *paths; /* a bounded cache, since any packet lets a path be joined again */
};

/* The file may have no keys. Free it in any case. */
int unsealer_init(struct unsealer *unsealer, const struct key_file *file, mmt_error *error);
void unsealer_free(struct unsealer *unsealer);

/* Makes a sealed datagram into its packet, or counts why not. Others pass as they are. */
bool unsealer_open(struct unsealer *unsealer, const mmt_address *destination,
                   struct bytes *datagram);

#endif
