/* Applies signalling: keeps the service's current state, and raises one event for each change. */
#ifndef RECEIVER_SERVICE_SERVICE_H
#define RECEIVER_SERVICE_SERVICE_H

#include "receiver/packets/subflow.h"
#include "receiver/service/groups.h"
#include "receiver/service/guides.h"
#include "receiver/service/versions.h"
#include "signalling/private/delivery.h"

struct service {
    struct arena arena; /* of the message being read */
    struct buffer scratch;
    struct versions versions;
    bool table_unfinished;        /* for lack of room, so its repeats are applied too */
    uint64_t complete_tables;     /* how many have been applied */
    mmt_address feedback;         /* as announced */
    struct scene_mapping mapping; /* zeroed if none is announced */
    bool only_omaf;               /* it describes its video in that dialect alone */
    struct groups groups;
    struct guides guides;
};

void service_init(struct service *service, struct receiver_context *context);
void service_free(struct service *service);

/* Counts it. The result lasts until the next is read. */
bool service_read_message(mmt_receiver *receiver, struct bytes bytes, struct syntax_item *message);
void service_apply_message(struct received_subflow *origin, const struct syntax_item *message);

/* After a restart nothing that was said holds. Assets stay until the next MP table. */
void service_forget(mmt_receiver *receiver);

/* Tells subflows apart, and is never 0. */
uint32_t subflow_key(const struct received_subflow *subflow);

#endif
