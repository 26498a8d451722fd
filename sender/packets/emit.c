#include "sender/packets/emit.h"

#include "sender/core.h"

static void count(mmt_sender *sender, size_t size)
{
    sender->count.packets++;
    sender->count.bytes += size;
}

void emit_burst(mmt_sender *sender, mmt_time now)
{
    const struct burst *burst = &sender->burst;
    for (const struct burst_packet *each = burst->packets; each < burst->packets + burst->count;
         each++) {
        struct bytes packet = {each->data, each->size};
        if (each->subflow->history)
            history_keep(each->subflow->history, packet, now);
        if (each->muted) {
            sender->count.bytes_muted += packet.size;
            continue;
        }
        struct bytes datagram = protection_apply(sender, each, now);
        if (datagram.size && outbox_refer(&sender->outbox, &sender->settings.source,
                                          &each->subflow->flow->destination, datagram))
            count(sender, datagram.size);
    }
}

/* Copies are sealed afresh, and are no part of any FEC block. */
static size_t size_of_copy(const mmt_sender *sender, struct bytes packet)
{
    return packet.size + (sender->protection.ring.count ? SEAL_OVERHEAD : 0);
}

static bool emit_copy(mmt_sender *sender, struct sealer *sealer, const mmt_address *source,
                      const mmt_address *destination, struct bytes packet)
{
    size_t size = size_of_copy(sender, packet);
    uint8_t *out = outbox_add(&sender->outbox, source, destination, size);
    if (!out)
        return false;
    memcpy(out + sender->burst.lead, packet.data, packet.size);
    protection_seal(sender, sealer, out, size);
    count(sender, size);
    return true;
}

void emit_repeat(mmt_sender *sender, struct flow *flow, struct bytes packet)
{
    emit_copy(sender, &protected_flow_of(sender, flow)->sealer, &sender->settings.source,
              &flow->destination, packet);
}

bool emit_reply(mmt_sender *sender, struct viewer *viewer, struct bytes packet)
{
    size_t size = size_of_copy(sender, packet);
    struct sealer *sealer = viewer->pass ? &viewer->pass->replies : NULL;
    if ((!viewer->known.proven && viewer->credit < size) ||
        !emit_copy(sender, sealer, &viewer->local, &viewer->known.address, packet))
        return false;
    viewer->credit -= viewer->known.proven ? 0 : size;
    sender->count.bytes_unicast += size;
    return true;
}
