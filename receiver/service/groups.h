/* The asset groups of the latest asset group message. */
#ifndef RECEIVER_SERVICE_GROUPS_H
#define RECEIVER_SERVICE_GROUPS_H

#include "common/bytes/buffer.h"
#include "receiver/context.h"
#include "signalling/smt/volumetric.h"

struct known_group {
    bool listed;
    mmt_asset_group group;
    struct buffer regions;
};

struct groups {
    struct receiver_context *context;
    struct known_group by_id[UINT8_MAX + 1];
};

void groups_apply(struct groups *groups, const struct asset_group_message *message);
const mmt_asset_group *groups_find(const struct groups *groups, uint8_t id);
void groups_free(struct groups *groups);

#endif
