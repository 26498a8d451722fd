/*
 * Starts an asset without waiting for its next key frame. Its multicast is held while the sender
 * is asked; the sender's notice says where the unicast will begin, and the sequencer joins the two.
 */
#ifndef RECEIVER_REPAIR_CATCH_UP_H
#define RECEIVER_REPAIR_CATCH_UP_H

#include "receiver/packets/subflow.h"
#include "signalling/private/requests.h"

/* We stop taking the asset, but remember where, in case we soon return. */
void catch_up_pause(struct received_subflow *subflow);

/* We take it, again or for the first time. Without a return path it starts at its next MPU. */
void catch_up_begin(struct received_subflow *subflow);

/* The return path has just come up: catches up with each asset that has given nothing yet. */
void catch_up_unstarted(mmt_receiver *receiver);

void catch_up_take_notice(mmt_receiver *receiver, const struct catch_up_notice *notice);

/* Gives up on notices that are overdue. Returns whether any is still awaited. */
bool catch_up_review(mmt_receiver *receiver, mmt_time patience);

#endif
