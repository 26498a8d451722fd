/* Remembers the current version of each message and table, to tell news from repeats. */
#ifndef RECEIVER_SERVICE_VERSIONS_H
#define RECEIVER_SERVICE_VERSIONS_H

#include "common/bytes/buffer.h"

struct version_key {
    uint32_t place;
    uint32_t id;
    uint32_t subject;
};

struct versions {
    struct buffer entries;
    size_t next_victim;
};

/*
 * True unless these very bytes are held under the key. The bytes count, not only the version
 * field in them, since some senders change a table without stepping it.
 */
bool versions_replace(struct versions *versions, struct version_key key, struct bytes bytes);

/* Frees its memory. It stays usable. */
void versions_clear(struct versions *versions);

#endif
