/* FEC on a receiver's flows. A flow gets a decoder with its first packet that belongs to one. */
#ifndef RECEIVER_REPAIR_RECOVERY_H
#define RECEIVER_REPAIR_RECOVERY_H

#include "receiver/packets/subflow.h"

static inline bool is_repair(const struct mmtp_packet *packet)
{
    return packet->type == MMTP_REPAIR && packet->fec_type == MMTP_FEC_REPAIR;
}

/* Takes a source or repair packet; `datagram` is all of it. */
void recovery_input(mmt_receiver *receiver, struct received_flow *flow,
                    const struct mmtp_packet *packet, struct bytes datagram);

/* Gives a packet that this recovered, until the next call of either. */
bool recovery_next(mmt_receiver *receiver, struct received_flow *flow, struct mmtp_packet *packet);

/* Frees what the flow holds. */
void recovery_stop(struct received_flow *flow);

#endif
