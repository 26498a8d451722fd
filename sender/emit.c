#include "sender/emit.h"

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
        if (each->muted)
            sender->count.bytes_muted += packet.size;
        else if (outbox_refer(&sender->outbox, &sender->settings.source,
                              &each->subflow->flow->destination, packet))
            count(sender, packet.size);
    }
}

static bool emit_copy(mmt_sender *sender, const mmt_address *source, const mmt_address *destination,
                      struct bytes packet)
{
    uint8_t *out = outbox_add(&sender->outbox, source, destination, packet.size);
    if (!out)
        return false;
    memcpy(out, packet.data, packet.size);
    count(sender, packet.size);
    return true;
}

void emit_repeat(mmt_sender *sender, struct flow *flow, struct bytes packet)
{
    emit_copy(sender, &sender->settings.source, &flow->destination, packet);
}

bool emit_reply(mmt_sender *sender, struct viewer *viewer, struct bytes packet)
{
    if ((!viewer->known.proven && viewer->credit < packet.size) ||
        !emit_copy(sender, &viewer->local, &viewer->known.address, packet))
        return false;
    viewer->credit -= viewer->known.proven ? 0 : packet.size;
    sender->count.bytes_unicast += packet.size;
    return true;
}
