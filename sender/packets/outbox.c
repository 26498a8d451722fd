#include "sender/packets/outbox.h"

#include "common/net/address.h"

void outbox_begin(struct outbox *outbox)
{
    outbox->run_count = outbox->used = 0;
}

static bool run_can_take(const mmt_datagrams *run, const mmt_address *source,
                         const mmt_address *destination, struct bytes datagram)
{
    return run->data + run->size == datagram.data && datagram.size <= run->segment_size &&
           run->size % run->segment_size == 0 && address_equal(&run->destination, destination) &&
           run->source.port == source->port;
}

bool outbox_refer(struct outbox *outbox, const mmt_address *source, const mmt_address *destination,
                  struct bytes datagram)
{
    size_t count = outbox->run_count;
    if (count && run_can_take(&outbox->runs[count - 1], source, destination, datagram))
        outbox->runs[count - 1].size += datagram.size;
    else if (count < COUNT_OF(outbox->runs))
        outbox->runs[outbox->run_count++] =
            (mmt_datagrams){*source, *destination, datagram.data, datagram.size, datagram.size};
    else
        return false;
    return true;
}

uint8_t *outbox_add(struct outbox *outbox, const mmt_address *source,
                    const mmt_address *destination, size_t size)
{
    uint8_t *data = outbox->data + outbox->used;
    if (size > sizeof outbox->data - outbox->used ||
        !outbox_refer(outbox, source, destination, (struct bytes){data, size}))
        return NULL;
    outbox->used += size;
    return data;
}
