#include "receiver/view/leader.h"

#include "common/boxes/viewports.h"
#include "common/metadata/camera.h"
#include "common/metadata/timed.h"
#include "receiver/core.h"
#include "signalling/model/pose.h"

#define VIEWPORT_TYPES "6vpt avpt"

enum {
    MOST_STEPS = 1024
};

struct leader_step {
    mmt_time time;
    mmt_pose pose;
};

static const struct leader_step *step_at(const struct leader *leader, size_t index)
{
    return fifo_at(&leader->steps, index);
}

const mmt_pose *leader_latest(const struct leader *leader)
{
    return leader->steps.count ? &step_at(leader, leader->steps.count - 1)->pose : NULL;
}

/* What does not change is in the sample entry. What a sample leaves out stays as it was. */
static void take_viewport(mmt_pose *pose, const struct syntax_item *entry,
                          const struct timed_viewport *viewport)
{
    const struct viewport_configuration *v3c = box_body_at(entry, "6vpc", &box_6vpc);
    const struct viewport_configuration *fixed = v3c ? v3c : box_body_at(entry, "avpC", &box_avpc);
    if (fixed) {
        pose_take_extrinsics(pose, &fixed->extrinsics);
        pose_take_intrinsics(pose, &fixed->intrinsics);
    }
    pose_take_extrinsics(pose, &viewport->extrinsics);
    pose_take_intrinsics(pose, &viewport->intrinsics);
}

static void add_step(struct leader *leader, const struct leader_step *step)
{
    while (leader->steps.count && step_at(leader, leader->steps.count - 1)->time >= step->time)
        fifo_truncate(&leader->steps, leader->steps.count - 1);
    if (leader->steps.count == MOST_STEPS)
        fifo_pop(&leader->steps);
    struct leader_step *place = fifo_push(&leader->steps);
    if (place)
        *place = *step;
}

static void take_sample(struct leader *leader, const mmt_event *event, struct arena *arena)
{
    struct syntax_item entry;
    const struct viewport_sample *sample =
        timed_sample_read(event->asset->track, event->sample, arena, &entry);
    if (!sample || (entry.syntax != &entry_6vpt && entry.syntax != &entry_avpt))
        return;
    struct leader_step step = {event->presentation_time,
                               {.horizontal_fov = DEFAULT_FOV, .vertical_fov = DEFAULT_FOV}};
    if (leader->steps.count)
        step.pose = *leader_latest(leader);
    for (size_t i = 0; i < sample->num_viewports; i++) {
        if (!sample->viewports[i].viewport_cancel_flag) {
            take_viewport(&step.pose, &entry, &sample->viewports[i]);
            leader->asset = event->asset->index;
            add_step(leader, &step);
            return;
        }
    }
    if (sample->num_viewports)
        fifo_free(&leader->steps);
}

void leader_note_sample(mmt_receiver *receiver, const mmt_event *event)
{
    struct leader *leader = &receiver->view.leader;
    bool led = leader->steps.count;
    if (!track_is_metadata(event->asset->track, VIEWPORT_TYPES) || receiver->view.has_pose ||
        receiver->context.settings.unled || (led && leader->asset != event->asset->index))
        return;
    struct arena arena = {0};
    leader->steps.item_size = sizeof(struct leader_step);
    leader->steps.items.budget = &receiver->context.budget;
    take_sample(leader, event, &arena);
    arena_free(&arena);
    if (!led)
        receiver->view.review_due = 0;
}

const mmt_pose *leader_pose(mmt_receiver *receiver, mmt_time presenting)
{
    struct leader *leader = &receiver->view.leader;
    const mmt_asset *asset = mmt_receiver_asset(receiver, leader->asset);
    if (receiver->view.has_pose || !asset || !asset->announced || !asset->track ||
        !track_is_metadata(asset->track, VIEWPORT_TYPES))
        fifo_free(&leader->steps);
    while (leader->steps.count > 1 && step_at(leader, 1)->time <= presenting)
        fifo_pop(&leader->steps);
    return leader->steps.count ? &step_at(leader, 0)->pose : NULL;
}
