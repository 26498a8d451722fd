#include "sender/audience/demand.h"

#include "sender/core.h"
#include "signalling/model/selection.h"

/* Degrees. The margin of a viewer that sends only its pose is not known, so allow for a wide one.
 */
#define STRANGER_MARGIN 10.0

/* An asset comes on air at once. It goes off at its next MPU, so nobody is left with half of one.
 */
static void steer(mmt_sender *sender, size_t index)
{
    struct sender_asset *asset = sender->schedule.assets[index];
    asset->unwanted =
        sender->announcer.descriptions[index].on_demand && !sender->demand.viewers[index];
    if (!asset->unwanted)
        schedule_set_muted(&sender->schedule, asset, false);
}

void demand_set(mmt_sender *sender, struct viewer *viewer, const struct asset_set *needs)
{
    struct demand *demand = &sender->demand;
    /* With keys, only a proven viewer counts: the packets of another may be a recording. */
    if (set_equal(needs, &viewer->needs) || (sender->settings.key_count && !viewer->known.proven))
        return;
    for (size_t i = 0; i < demand->scene.count; i++) {
        bool needed = set_has(needs, i);
        if (needed == set_has(&viewer->needs, i))
            continue;
        demand->viewers[i] += needed ? 1 : UINT32_MAX;
        if (demand->viewers[i] == needed)
            steer(sender, i);
        if (needed && demand->scene.assets[i].placement)
            set_add(&viewer->owed.news, i);
        else
            set_remove(&viewer->owed.news, i);
    }
    viewer->needs = *needs;
}

void demand_follow_pose(mmt_sender *sender, struct viewer *viewer)
{
    if (viewer->lists_assets || !viewer->known.has_pose)
        return;
    struct selection_rules rules = {STRANGER_MARGIN, sender->settings.viewer_bit_rate};
    struct asset_set needs =
        scene_select(&sender->demand.scene, &viewer->known.pose, &rules, &viewer->needs);
    demand_set(sender, viewer, &needs);
}

static void add_boxes(struct scene *scene, const struct announcer *announcer)
{
    const struct mp_table *table = &announcer->table;
    const struct scene_mapping *mapping =
        SYNTAX_FIND(scene_mapping, table->descriptors, table->descriptor_count);
    for (size_t i = 0; announcer->groups && i < announcer->groups->num_asset_groups; i++) {
        const struct asset_group *group = &announcer->groups->asset_groups[i];
        for (size_t j = 0; j < group->num_regions; j++) {
            mmt_cuboid cuboid = cuboid_of_wire(&group->regions[j]);
            scene_add_box(scene, group->asset_group_id, &cuboid, mapping);
        }
    }
}

void demand_refresh(mmt_sender *sender)
{
    struct demand *demand = &sender->demand;
    if (demand->generation == sender->announcer.generation)
        return;
    demand->generation = sender->announcer.generation;
    size_t count = sender->schedule.asset_count;
    uint16_t packet_ids[MMT_MAX_ASSETS];
    for (size_t i = 0; i < count; i++) {
        packet_ids[i] = sender->schedule.assets[i]->subflow.packet_id;
        steer(sender, i);
    }
    scene_build(&demand->scene, sender->announcer.descriptions, packet_ids, count);
    add_boxes(&demand->scene, &sender->announcer);
}
