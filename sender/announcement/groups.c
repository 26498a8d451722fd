#include "sender/announcement/groups.h"

#include "common/time/time.h"
#include "signalling/families.h"

enum {
    MOST_REGIONS = 4600 /* that a message has room for beside 255 groups */
};

/* Lists the regions at a time within a pass, and returns when they next change. */
static mmt_time list_regions(struct groups_on_air *groups, const struct service_document *document,
                             mmt_time time, size_t *counts)
{
    mmt_time change = MMT_NEVER;
    buffer_clear(&groups->regions);
    for (size_t i = 0; i < document->region_count; i++) {
        const struct described_region *region = &document->regions[i];
        if (document->groups[region->group].mover)
            continue;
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

static void list_moving_regions(struct groups_on_air *groups,
                                const struct service_document *document, const struct cues *cues,
                                size_t *counts)
{
    size_t total = groups->regions.size / sizeof(struct spatial_region);
    buffer_clear(&groups->moving);
    for (size_t id = 0; id <= UINT8_MAX; id++) {
        const struct described_group *group = &document->groups[id];
        struct bytes given = group->mover ? cues_regions(cues, group->mover) : (struct bytes){0};
        const struct spatial_region *regions = (const void *)given.data;
        for (size_t i = 0; i < given.size / sizeof *regions && total < MOST_REGIONS; i++, total++) {
            struct spatial_region wire = document_place_region(document, group, &regions[i]);
            buffer_put(&groups->moving, &wire, sizeof wire);
            counts[id]++;
        }
    }
}

static void list_groups(struct groups_on_air *groups, const struct service_document *document,
                        const size_t *counts)
{
    const struct spatial_region *fixed = (const void *)groups->regions.data;
    const struct spatial_region *moving = (const void *)groups->moving.data;
    size_t count = 0;
    for (size_t id = 0; id <= UINT8_MAX; id++) {
        if (!document->groups[id].listed)
            continue;
        const struct spatial_region **regions = document->groups[id].mover ? &moving : &fixed;
        groups->groups[count++] = (struct asset_group){.asset_group_id = (uint8_t)id,
                                                       .pending_flag = document->groups[id].ready &&
                                                                       !groups->incomplete[id],
                                                       .spatial_region_info_flag = counts[id] > 0,
                                                       .regions = *regions,
                                                       .num_regions = counts[id]};
        if (counts[id])
            *regions += counts[id];
    }
    groups->message.asset_groups = groups->groups;
    groups->message.num_asset_groups = count;
}

int groups_update(struct groups_on_air *groups, const struct service_document *document,
                  const struct cues *cues, const struct moment *moment,
                  const struct syntax_codes *codes, mmt_error *error)
{
    size_t counts[UINT8_MAX + 1] = {0};
    mmt_time time = max64(moment->sent, 0);
    mmt_time pass = pass_start(moment, time);
    mmt_time change = list_regions(groups, document, time - pass, counts);
    if (moment->period && document->region_count)
        change = min64(change, moment->period);
    groups->due = change == MMT_NEVER ? change : pass + change;
    groups->message.num_asset_groups = 0;
    list_moving_regions(groups, document, cues, counts);
    if (groups->regions.failed || groups->moving.failed)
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
    buffer_free(&groups->moving);
    buffer_free(&groups->repeated.message);
}
