#include "receiver/repair/recovery.h"

#include <stdio.h>

#include "common/fec/decoder.h"
#include "common/time/time.h"
#include "receiver/core.h"

/* Even with a short latency, packets are kept long enough to time their block. */
#define SHORTEST_HOLD (2 * MMT_SECOND)

#define REPAIR_SPREAD (5 * MMT_MILLISECOND)

enum {
    ROUND_TRIPS_KEPT = 4 /* of the latency, for retransmission after FEC has failed */
};

static void note_block_time(mmt_receiver *receiver, struct received_flow *flow)
{
    struct receiver_context *context = &receiver->context;
    mmt_time latency = context->settings.latency;
    mmt_time block = fec_decoder_block_time(flow->decoder);
    /* Repair packets take their share of the time to come in, after the block. */
    mmt_time wait = block + block / 2 + REPAIR_SPREAD;
    mmt_time spare = latency - ROUND_TRIPS_KEPT * (receiver->feedback.round_trip + REPAIR_SPREAD);
    flow->repair_delay = max64(min64(wait, spare), 0);
    if (block <= latency || receiver->warned_of_blocks)
        return;
    char text[160];
    snprintf(text, sizeof text,
             "FEC blocks take %.0f ms, but the latency is %g ms: repair will often come too late",
             seconds_of_time(block) * 1000, seconds_of_time(latency) * 1000);
    receiver->warned_of_blocks = true;
    raise_event(context, (mmt_event){.type = MMT_EVENT_WARNING, .text = text});
}

void recovery_input(mmt_receiver *receiver, struct received_flow *flow,
                    const struct mmtp_packet *packet, struct bytes datagram)
{
    struct receiver_context *context = &receiver->context;
    if (!flow->decoder)
        flow->decoder =
            fec_decoder_new(&context->budget, max64(context->settings.latency, SHORTEST_HOLD));
    if (!is_repair(packet)) {
        /* A source packet goes on its way even if it cannot be kept. */
        if (flow->decoder)
            fec_decoder_source(flow->decoder, datagram, context->now);
        return;
    }
    enum fec_result result = flow->decoder
                                 ? fec_decoder_repair(flow->decoder, packet->payload, context->now)
                                 : FEC_NO_MEMORY;
    context->count.bytes += datagram.size;
    context->count.fec_packets += result == FEC_TAKEN;
    context->count.dropped_malformed += result == FEC_MALFORMED;
    context->count.dropped_over_limit += result == FEC_NO_MEMORY;
    if (result == FEC_TAKEN)
        note_block_time(receiver, flow);
}

bool recovery_next(mmt_receiver *receiver, struct received_flow *flow, struct mmtp_packet *packet)
{
    for (struct bytes bytes; flow->decoder && fec_decoder_next(flow->decoder, &bytes);) {
        if (mmtp_read(packet, bytes) == MMTP_VALID && packet->fec_type == MMTP_FEC_SOURCE) {
            receiver->context.count.packets_recovered++;
            return true;
        }
        receiver->context.count.dropped_malformed++;
    }
    return false;
}

void recovery_stop(struct received_flow *flow)
{
    fec_decoder_free(flow->decoder);
    flow->decoder = NULL;
}
