/* A SOURCE or DEST of the command line: a udp:// address or a capture file. */
#ifndef TOOLS_CLI_ENDPOINT_H
#define TOOLS_CLI_ENDPOINT_H

#include "common/net/address.h"

struct endpoint {
    const char *capture; /* NULL for the network */
    struct udp_location location;
};

int endpoint_parse(struct endpoint *endpoint, const char *text, mmt_error *error);

bool looks_like_url(const char *text);

/* In either case. */
bool has_extension(const char *path, const char *extension);

/* Whether its extension is that of a media container that none of our commands writes. */
bool names_foreign_media(const char *path);

/* A DEST. A capture goes neither to a terminal nor under a name that promises something else. */
int endpoint_parse_destination(struct endpoint *endpoint, const char *text, mmt_error *error);

/* Whether both exist and are one file, so that writing one would destroy the other. */
bool same_file(const char *a, const char *b);

/* Whether two outputs would be one file, which need not exist yet. Either may be NULL. */
bool same_output(const char *a, const char *b);

#endif
