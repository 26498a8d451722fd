#include "common/capture/reassembly.h"

#include <stdlib.h>

#include "common/net/address.h"

#define PAYLOAD_LIMIT 65535
#define BLOCK         8 /* offsets count these */

struct partial_packet {
    size_t fragments; /* 0 when this one is free */
    struct ip_packet first;
    mmt_time first_time;
    uint64_t first_number;
    size_t filled; /* bytes held */
    size_t extent; /* where the furthest fragment ends */
    bool has_last;
    bool held[PAYLOAD_LIMIT / BLOCK + 1];
    uint8_t payload[PAYLOAD_LIMIT];
};

static void give_up(struct reassembly *reassembly, struct partial_packet *partial)
{
    reassembly->abandoned += partial->fragments;
    partial->fragments = 0;
}

static bool same_packet(const struct ip_packet *a, const struct ip_packet *b)
{
    return a->id == b->id && a->protocol == b->protocol &&
           address_same_ip(&a->source, &b->source) &&
           address_same_ip(&a->destination, &b->destination);
}

static bool has_expired(const struct reassembly *reassembly, const struct partial_packet *partial,
                        mmt_time time)
{
    return llabs(time - partial->first_time) > REASSEMBLY_TIMEOUT ||
           reassembly->fragments - partial->first_number > REASSEMBLY_DISTANCE;
}

/* The packet that the fragment belongs to, begun if need be; NULL when memory runs out. */
static struct partial_packet *packet_for(struct reassembly *reassembly,
                                         const struct ip_packet *fragment, mmt_time time)
{
    struct partial_packet *spare = NULL; /* a free one, or failing that the oldest */
    size_t count = 0;
    for (; count < REASSEMBLY_PACKETS && reassembly->partials[count]; count++) {
        struct partial_packet *partial = reassembly->partials[count];
        if (partial->fragments && has_expired(reassembly, partial, time))
            give_up(reassembly, partial);
        if (partial->fragments && same_packet(&partial->first, fragment))
            return partial;
        if (!spare || (spare->fragments &&
                       (!partial->fragments || partial->first_number < spare->first_number)))
            spare = partial;
    }
    if (count < REASSEMBLY_PACKETS && (!spare || spare->fragments))
        spare = reassembly->partials[count] = calloc(1, sizeof *spare);
    if (!spare)
        return NULL;

    give_up(reassembly, spare);
    memset(spare->held, 0, (spare->extent + BLOCK - 1) / BLOCK);
    spare->first = *fragment;
    spare->first_time = time;
    spare->first_number = reassembly->fragments;
    spare->filled = spare->extent = 0;
    spare->has_last = false;
    return spare;
}

/* False if the fragment contradicts those before it. */
static bool merge(struct partial_packet *partial, const struct ip_packet *fragment)
{
    size_t end = fragment->offset + fragment->payload.size;
    if ((partial->has_last && end > partial->extent) ||
        (!fragment->more_fragments && end < partial->extent))
        return false;
    partial->has_last |= !fragment->more_fragments;
    if (end > partial->extent)
        partial->extent = end;

    for (size_t at = fragment->offset, stop; at < end; at = stop) {
        bool held = partial->held[at / BLOCK];
        for (stop = at; stop < end && partial->held[stop / BLOCK] == held; stop += BLOCK)
            partial->held[stop / BLOCK] = true;
        size_t size = (stop < end ? stop : end) - at;
        const uint8_t *bytes = fragment->payload.data + (at - fragment->offset);
        if (!held) {
            memcpy(partial->payload + at, bytes, size);
            partial->filled += size;
        } else if (memcmp(partial->payload + at, bytes, size) != 0) {
            return false;
        }
    }
    return true;
}

int reassembly_add(struct reassembly *reassembly, struct ip_packet *fragment, mmt_time time)
{
    size_t size = fragment->payload.size;
    if (size == 0 || fragment->offset + size > PAYLOAD_LIMIT ||
        (fragment->more_fragments && size % BLOCK))
        return MMT_ERR_FORMAT;
    reassembly->fragments++;
    struct partial_packet *partial = packet_for(reassembly, fragment, time);
    if (!partial)
        return MMT_ERR_MEMORY;

    partial->fragments++;
    if (!merge(partial, fragment)) {
        give_up(reassembly, partial);
        return 0;
    }
    if (!partial->has_last || partial->filled < partial->extent)
        return 0;
    partial->fragments = 0;
    fragment->payload = (struct bytes){partial->payload, partial->extent};
    fragment->offset = 0;
    fragment->more_fragments = false;
    return 1;
}

void reassembly_clear(struct reassembly *reassembly)
{
    for (size_t i = 0; i < REASSEMBLY_PACKETS && reassembly->partials[i]; i++) {
        give_up(reassembly, reassembly->partials[i]);
        free(reassembly->partials[i]);
        reassembly->partials[i] = NULL;
    }
}
