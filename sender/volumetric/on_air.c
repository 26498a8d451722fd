#include "sender/volumetric/on_air.h"

#include "sender/core.h"

struct asset_set members_off_air(const mmt_sender *sender)
{
    struct asset_set off_air = {{0}};
    for (size_t i = 0; i < sender->announcer.table.number_of_assets; i++) {
        const struct sender_asset *asset = sender->schedule.assets[i];
        if (sender->announcer.descriptions[i].group >= 0 &&
            (asset->subflow.muted || STAILQ_EMPTY(&asset->fragments)))
            set_add(&off_air, i);
    }
    return off_air;
}

static bool sets_meet(const struct asset_set *a, const struct asset_set *b)
{
    uint64_t shared = 0;
    for (size_t i = 0; i < ASSET_SET_WORDS; i++)
        shared |= a->words[i] & b->words[i];
    return shared != 0;
}

void mark_incomplete_groups(const mmt_sender *sender, const struct asset_set *off_air,
                            bool incomplete[UINT8_MAX + 1])
{
    const struct scene *scene = &sender->demand.scene;
    struct asset_set usable = {{0}};
    memset(incomplete, 0, (UINT8_MAX + 1) * sizeof *incomplete);
    for (size_t i = 0; i < scene->count; i++)
        if (!sets_meet(&scene->assets[i].needs, off_air))
            set_add(&usable, i);
    for (size_t i = 0; i < scene->count; i++) {
        const mmt_description *description = &sender->announcer.descriptions[i];
        if (description->group >= 0 && description->volumetric_type != VOLUMETRIC_TIMED_METADATA &&
            !sets_meet(&scene->assets[i].equivalents, &usable))
            incomplete[description->group] = true;
    }
}
