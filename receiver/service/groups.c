#include "receiver/service/groups.h"

#include "signalling/model/scene.h"

static void apply_group(struct groups *groups, const struct asset_group *wire)
{
    struct known_group *known = &groups->by_id[wire->asset_group_id];
    struct buffer regions = {.budget = &groups->context->budget};
    for (size_t i = 0; i < wire->num_regions; i++) {
        mmt_cuboid cuboid = cuboid_of_wire(&wire->regions[i]);
        buffer_put(&regions, &cuboid, sizeof cuboid);
    }
    groups->context->count.dropped_over_limit += regions.failed;
    if (regions.failed || (known->listed && known->group.ready == wire->pending_flag &&
                           bytes_equal(buffer_bytes(&regions), buffer_bytes(&known->regions)))) {
        buffer_free(&regions);
        return;
    }
    buffer_free(&known->regions);
    *known = (struct known_group){
        .listed = true,
        .group = {wire->asset_group_id, wire->pending_flag, (void *)regions.data,
                  wire->num_regions},
        .regions = regions,
    };
    raise_event(groups->context, (mmt_event){.type = MMT_EVENT_GROUP,
                                             .number = wire->asset_group_id,
                                             .group = &known->group});
}

void groups_apply(struct groups *groups, const struct asset_group_message *message)
{
    bool listed[COUNT_OF(groups->by_id)] = {0};
    for (size_t i = 0; i < message->num_asset_groups; i++) {
        listed[message->asset_groups[i].asset_group_id] = true;
        apply_group(groups, &message->asset_groups[i]);
    }
    for (uint32_t id = 0; id < COUNT_OF(groups->by_id); id++) {
        struct known_group *known = &groups->by_id[id];
        if (!known->listed || listed[id])
            continue;
        known->listed = false;
        buffer_free(&known->regions);
        raise_event(groups->context, (mmt_event){.type = MMT_EVENT_GROUP, .number = id});
    }
}

const mmt_asset_group *groups_find(const struct groups *groups, uint8_t id)
{
    return groups->by_id[id].listed ? &groups->by_id[id].group : NULL;
}

void groups_free(struct groups *groups)
{
    for (size_t id = 0; id < COUNT_OF(groups->by_id); id++)
        buffer_free(&groups->by_id[id].regions);
}
