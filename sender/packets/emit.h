/* The last stage: every MMTP packet that leaves, by multicast or unicast, passes here. */
#ifndef SENDER_PACKETS_EMIT_H
#define SENDER_PACKETS_EMIT_H

#include "sender/audience/viewers.h"
#include "sender/packets/outbox.h"

/* Keeps the burst's packets in their histories, and sends those that are not muted. */
void emit_burst(mmt_sender *sender, mmt_time now);

/* Sends a packet to its flow once more. */
void emit_repeat(mmt_sender *sender, struct flow *flow, struct bytes packet);

/* Sends a packet to a viewer. False if it is unproven and has not sent us as many bytes. */
bool emit_reply(mmt_sender *sender, struct viewer *viewer, struct bytes packet);

#endif
