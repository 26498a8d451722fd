#include "tools/source/unsealer.h"

#include <stdlib.h>

#include "common/error/error.h"
#include "common/net/address.h"

enum {
    PATH_COUNT = 4093
};

struct seen_path {
    mmt_address destination;
    struct opener opener;
};

int unsealer_init(struct unsealer *unsealer, const struct key_file *file, mmt_error *error)
{
    *unsealer = (struct unsealer){0};
    if (file->count && !(unsealer->paths = calloc(PATH_COUNT, sizeof *unsealer->paths)))
        return fail_memory(error);
    return keyring_init(&unsealer->ring, file->keys, file->count, NULL, error);
}

void unsealer_free(struct unsealer *unsealer)
{
    for (size_t i = 0; unsealer->paths && i < PATH_COUNT; i++)
        opener_free(&unsealer->paths[i].opener);
    free(unsealer->paths);
    keyring_free(&unsealer->ring);
}

static enum open_result open_sealed(struct unsealer *unsealer, const mmt_address *destination,
                                    const struct seal_header *header, struct bytes *datagram)
{
    const struct stream_name *name = &header->name;
    uint32_t host = load32(destination->ip + address_ip_size(destination) - 4);
    uint32_t hash = name->path + 31 * host + 257 * destination->port + name->direction;
    struct seen_path *seen = &unsealer->paths[hash % PATH_COUNT];
    if (seen->opener.path == name->path && seen->opener.direction == name->direction &&
        address_equal(&seen->destination, destination))
        return opener_open(&seen->opener, &unsealer->ring, header, datagram);

    struct opener fresh;
    opener_init(&fresh, name->direction, name->path);
    enum open_result result = opener_open(&fresh, &unsealer->ring, header, datagram);
    if (result == OPENED) {
        opener_free(&seen->opener);
        *seen = (struct seen_path){*destination, fresh};
    }
    return result;
}

bool unsealer_open(struct unsealer *unsealer, const mmt_address *destination,
                   struct bytes *datagram)
{
    struct seal_header header;
    if (!seal_header_read(&header, *datagram))
        return true;
    enum open_result result = unsealer->ring.count
                                  ? open_sealed(unsealer, destination, &header, datagram)
                                  : OPEN_MISSING_KEY;
    unsealer->refusals.counts[result]++;
    return result == OPENED;
}
