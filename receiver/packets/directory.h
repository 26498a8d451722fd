/* The flows, subflows and assets that a receiver knows, each in a bounded table. */
#ifndef RECEIVER_PACKETS_DIRECTORY_H
#define RECEIVER_PACKETS_DIRECTORY_H

#include "receiver/packets/subflow.h"

#define MAX_FLOWS    (MMT_MAX_ASSETS + 1)
#define MAX_SUBFLOWS 512

struct directory {
    struct received_flow flows[MAX_FLOWS]; /* the first is the main flow */
    size_t flow_count;                     /* places ever used */
    struct received_flow *last_flow;

    struct received_subflow *subflows[MAX_SUBFLOWS]; /* with holes */
    size_t subflow_count;                            /* places ever used */
    LIST_HEAD(, received_subflow) buckets[256];
    struct received_subflow *assets[MMT_MAX_ASSETS];
    const struct received_subflow *busy; /* is being read, so it cannot make room for another */
    size_t used_after_shedding;          /* the least since then, of the budget */
};

/* NULL if it is not one of ours. */
struct received_flow *directory_flow(struct directory *directory, const mmt_address *destination);

/* NULL if there is no room. */
struct received_flow *directory_add_flow(struct directory *directory,
                                         const mmt_address *destination);

/* Forgets the flow and its subflows. */
void directory_remove_flow(struct directory *directory, struct received_flow *flow);

struct received_subflow *directory_subflow(const struct directory *directory,
                                           const struct received_flow *flow, uint16_t packet_id);

/* The announced asset with this packet_id, in whatever flow, or NULL. */
struct received_subflow *directory_announced(const struct directory *directory, uint16_t packet_id);

/* packet_id 0 of the main flow, made if need be. NULL if it cannot be. */
struct received_subflow *directory_entry_point(struct mmt_receiver *receiver);

/* Both make room, if they must, by forgetting one that is of no use. NULL or false if none is. */
struct received_subflow *directory_add_subflow(struct mmt_receiver *receiver,
                                               struct received_flow *flow, uint16_t packet_id);
bool directory_make_asset(struct received_subflow *subflow);

/* With over half of the budget in use, drops what is held for media that nothing describes. */
void directory_shed(struct directory *directory, const struct budget *budget);

void directory_free(struct directory *directory);

/* Visits each subflow, and copes with their coming and going meanwhile. */
#define FOR_EACH_SUBFLOW(directory, subflow)                                                       \
    for (size_t place = 0; place < (directory)->subflow_count; place++)                            \
        for (struct received_subflow * (subflow) = (directory)->subflows[place]; (subflow);        \
             (subflow) = NULL)

#endif
