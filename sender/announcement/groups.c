#include "sender/announcement/groups.h"

#include "common/time/time.h"
#include "signalling/families.h"

/* Lists the regions at a time within a pass, and returns when they next change. */
static mmt_time list_regions(struct groups_on_air *groups, const struct service_document *document,
                             mmt_time time, size_t *counts)
{
    mmt_time change = MMT_NEVER;
    buffer_clear(&groups->regions);
    for (size_t i = 0; i < document->region_count; i++) {
        const struct described_region *region = &document->regions[i];
        if (region->start > time) {
            change = min64(change, region->start);
        } else if (region->end > time) {
            change = min64(change, region->end);
            buffer_put(&groups->regions, &region->wire, sizeof region->wire);
            counts[region->group]++;
        }
    }
    return change;
}

static void list_groups(struct groups_on_air *groups, const struct service_document *document,
                        const size_t *counts)
{
    const struct spatial_region *regions = (const void *)groups->regions.data;
    size_t count = 0;
    for (size_t id = 0; id <= UINT8_MAX; id++) {
        if (!document->groups[id].listed)
            continue;
        groups->groups[count++] = (struct asset_group){.asset_group_id = (uint8_t)id,
                                                       .pending_flag = document->groups[id].ready &&
                                                                       !groups->incomplete[id],
                                                       .spatial_region_info_flag = counts[id] > 0,
                                                       .regions = regions,
                                                       .num_regions = counts[id]};
        if (counts[id])
            regions += counts[id];
    }
    groups->message.asset_groups = groups->groups;
    groups->message.num_asset_groups = count;
}

int groups_update(struct groups_on_air *groups, const struct service_document *document,
                  const struct moment *moment, const struct syntax_codes *codes, mmt_error *error)
{
    size_t counts[UINT8_MAX + 1] = {0};
    mmt_time time = max64(moment->sent, 0);
    mmt_time pass = pass_start(moment, time);
    mmt_time change = list_regions(groups, document, time - pass, counts);
    if (moment->period && document->region_count)
        change = min64(change, moment->period);
    groups->due = change == MMT_NEVER ? change : pass + change;
    groups->message.num_asset_groups = 0;
    if (groups->regions.failed)
        return fail_memory(error);
    list_groups(groups, document, counts);

    /* Once there have been groups, an empty message says that they are gone. */
    struct syntax_item item = {SYNTAX_ITEM(asset_group_message, &groups->message)};
    if ((!groups->message.num_asset_groups && !groups->repeated.message.size) ||
        repeated_holds(&groups->repeated, codes, &message_family, item))
        return 0;
    groups->message.start_time = (uint16_t)(ntp_of_time(moment->origin + time) >> 32);
    return repeated_set(&groups->repeated, codes, &message_family, item, error);
}

void groups_on_air_free(struct groups_on_air *groups)
{
    buffer_free(&groups->regions);
    buffer_free(&groups->repeated.message);
}
