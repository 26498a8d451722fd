/*
 * All that goes back to viewers: messages, catch-up and repair. Packets are granted against a
 * budget for the viewer and one for all, and then leave in paced turns, one viewer after another.
 */
#ifndef SENDER_AUDIENCE_REPLIER_H
#define SENDER_AUDIENCE_REPLIER_H

#include "sender/audience/viewers.h"

/* A run of one asset's packets that a viewer has been granted. */
struct job {
    uint32_t next;
    uint32_t count;
    uint8_t asset;
    bool catch_up;
    bool announced; /* by a catch_up_notice */
    mmt_time asked_at;
};

struct replier {
    struct viewer_list queue;
    struct allowance allowance;
    struct budget job_memory;
    mmt_time next_turn;
    struct buffer message;
};

void replier_init(struct replier *replier);

/* These need a proven viewer. A catch-up that cannot be granted is announced as empty. */
void replier_tables(mmt_sender *sender, struct viewer *viewer, mmt_time now);
void replier_catch_up(mmt_sender *sender, struct viewer *viewer, size_t asset,
                      const struct wanted_asset *wanted, mmt_time presenting, mmt_time now);
void replier_repair(mmt_sender *sender, struct viewer *viewer, size_t asset,
                    const struct packet_range *range, mmt_time now);

/* Gives the viewer a turn, if it is owed anything. */
void replier_wake(struct replier *replier, struct viewer *viewer);
void replier_forget(struct replier *replier, struct viewer *viewer);

mmt_time replier_deadline(const struct replier *replier);

/* Puts what is due in the outbox. It uses the sender's burst as scratch. */
void replier_advance(mmt_sender *sender, mmt_time now);

#endif
