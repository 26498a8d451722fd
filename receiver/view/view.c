#include "receiver/view/view.h"

#include "common/error/error.h"
#include "common/time/time.h"
#include "receiver/core.h"
#include "receiver/outlook.h"
#include "receiver/repair/catch_up.h"
#include "signalling/model/description.h"
#include "signalling/model/pose.h"
#include "signalling/model/selection.h"

#define GUIDED_REVIEW (50 * MMT_MILLISECOND)

/* Long enough for a key frame to come by multicast alone before the guide starts. */
#define GUIDE_LOOKAHEAD (2 * MMT_SECOND)

int mmt_receiver_set_pose(mmt_receiver *receiver, const mmt_pose *given, mmt_error *error)
{
    if (!receiver || !given)
        return fail_null(error);
    mmt_pose pose = *given;
    if (!isfinite(pose.azimuth + pose.tilt) || !(fabs(pose.elevation) <= 90) ||
        !(fabs(pose.x) + fabs(pose.y) + fabs(pose.z) < 1e9))
        return fail_with(error, MMT_ERR_ARGUMENT, "a pose is finite, with an elevation within 90");
    if (!(pose.horizontal_fov >= 0 && pose.horizontal_fov <= 360 && pose.vertical_fov >= 0 &&
          pose.vertical_fov <= 180))
        return fail_with(error, MMT_ERR_ARGUMENT, "a field of view is at most 360 by 180 degrees");
    pose.horizontal_fov = pose.horizontal_fov > 0 ? pose.horizontal_fov : DEFAULT_FOV;
    pose.vertical_fov = pose.vertical_fov > 0 ? pose.vertical_fov : DEFAULT_FOV;

    struct view *view = &receiver->view;
    if (!view->has_pose || !pose_equal(&pose, &view->given))
        view->review_due = 0;
    view->has_pose = true;
    view->given = pose;
    return MMT_OK;
}

void mmt_receiver_set_viewpoint(mmt_receiver *receiver, uint32_t viewpoint)
{
    if (!receiver)
        return;
    struct view *view = &receiver->view;
    if (view->has_viewpoint && view->viewpoint == viewpoint)
        return;
    view->has_viewpoint = true;
    view->viewpoint = viewpoint;
    view->viewpoint_is_missing = false;
    view->review_due = 0;
}

void mmt_receiver_follow_guides(mmt_receiver *receiver, bool follow)
{
    if (!receiver)
        return;
    receiver->feedback.request_changed |= follow != receiver->view.guided;
    receiver->view.guided = follow;
    receiver->view.review_due = 0;
}

const mmt_pose *mmt_receiver_pose(const mmt_receiver *receiver)
{
    return receiver && receiver->view.looking ? &receiver->view.pose : NULL;
}

mmt_time mmt_receiver_playhead(const mmt_receiver *receiver, mmt_time now)
{
    return receiver ? playhead_at(&receiver->playhead, time_clamp(now)) : 0;
}

int64_t view_viewpoint(const mmt_receiver *receiver)
{
    return receiver->view.scene.viewpoint;
}

static bool is_elsewhere(const struct view *view, const mmt_description *description)
{
    return description->has_viewpoint && description->viewpoint != view->scene.viewpoint;
}

const mmt_asset *view_main_asset(const mmt_receiver *receiver)
{
    static const mmt_asset none = {.description = &plain_description};
    const mmt_asset *found = &none;
    for (uint32_t i = 0; i < MMT_MAX_ASSETS && !found->description->projection; i++) {
        const mmt_asset *asset = mmt_receiver_asset(receiver, i);
        if (asset && asset->announced && !is_elsewhere(&receiver->view, asset->description) &&
            (found == &none || asset->description->projection))
            found = asset;
    }
    return found;
}

struct outlook receiver_outlook(const mmt_receiver *receiver)
{
    return (struct outlook){receiver->service.complete_tables > 0,
                            &receiver->view.scene,
                            receiver->view.packet_ids,
                            view_main_asset(receiver),
                            feedback_address_of(receiver),
                            sealing_key(receiver)};
}

static void rebuild_scene(mmt_receiver *receiver)
{
    struct view *view = &receiver->view;
    mmt_description descriptions[MMT_MAX_ASSETS];
    size_t count = 0;
    for (uint8_t i = 0; i < MMT_MAX_ASSETS; i++) {
        const mmt_asset *asset = mmt_receiver_asset(receiver, i);
        if (!asset)
            continue;
        view->asset_index[count] = i;
        view->packet_ids[count] = asset->packet_id;
        descriptions[count++] = *asset->description;
    }
    scene_build(&view->scene, descriptions, view->packet_ids, count);
    for (int32_t id = 0; id <= UINT8_MAX; id++) {
        const mmt_asset_group *group = mmt_receiver_group(receiver, id);
        for (size_t i = 0; group && i < group->region_count; i++)
            scene_add_box(&view->scene, group->id, &group->regions[i], &receiver->service.mapping);
    }
    view->scene_is_stale = false;
}

static mmt_pose pose_for_guide(mmt_pose pose, const mmt_roi *guide)
{
    pose.azimuth = guide->region.azimuth;
    pose.elevation = fmax(-90, fmin(guide->region.elevation, 90));
    pose.tilt = guide->region.tilt;
    pose.horizontal_fov = fmin(fmax(pose.horizontal_fov, guide->region.azimuth_range), 360);
    pose.vertical_fov = fmin(fmax(pose.vertical_fov, guide->region.elevation_range), 180);
    return pose;
}

static void settle_viewpoint(mmt_receiver *receiver)
{
    struct view *view = &receiver->view;
    if (view->has_settled)
        scene_switch(&view->scene, view->settled);
    bool missing = view->has_viewpoint && !scene_switch(&view->scene, view->viewpoint) &&
                   receiver->service.complete_tables;
    if (missing && !view->viewpoint_is_missing)
        raise_event(&receiver->context,
                    (mmt_event){.type = MMT_EVENT_WARNING,
                                .text = "the service does not have the viewpoint asked for"});
    view->viewpoint_is_missing = missing;
    view->has_settled = view->has_viewpoint || view->has_pose || view->guided || view->looking;
    view->settled = view->scene.viewpoint;
}

static void settle_pose(mmt_receiver *receiver, mmt_time presenting)
{
    struct view *view = &receiver->view;
    const mmt_description *main_asset = view_main_asset(receiver)->description;
    const mmt_roi *guide = view->guided ? mmt_receiver_roi(receiver, presenting) : NULL;
    mmt_pose pose = view->has_pose ? view->given : main_asset->initial_orientation;
    if (!view->has_pose)
        pose.horizontal_fov = pose.vertical_fov = DEFAULT_FOV;
    const mmt_pose *led = leader_pose(receiver, presenting);
    if (led)
        pose = *led;
    if (guide)
        pose = pose_for_guide(pose, guide);
    pose_hold_to_limits(&pose, main_asset);

    bool looking = view->has_pose || view->guided || led;
    receiver->feedback.pose_changed |=
        looking && !(view->looking && pose_equal(&pose, &view->pose));
    view->looking = looking;
    view->pose = pose;
}

static struct received_subflow *subflow_at(const mmt_receiver *receiver, size_t place)
{
    return receiver->directory.assets[receiver->view.asset_index[place]];
}

/* Its own track, wherever it looks, and what it will soon need. */
static void add_leaders_needs(const struct view *view, const struct selection_rules *rules,
                              const struct asset_set *held, struct asset_set *selected)
{
    struct asset_set soon = scene_select(&view->scene, leader_latest(&view->leader), rules, held);
    set_add_all(selected, &soon);
    for (size_t i = 0; i < view->scene.count; i++)
        if (view->asset_index[i] == view->leader.asset)
            set_add(selected, i);
}

static struct asset_set select_assets(const mmt_receiver *receiver, mmt_time presenting)
{
    const struct view *view = &receiver->view;
    const mmt_receiver_settings *settings = &receiver->context.settings;
    struct selection_rules rules = {settings->margin, settings->bit_rate};
    struct asset_set held = {{0}};
    for (size_t i = 0; i < view->scene.count; i++)
        if (subflow_at(receiver, i)->asset.selected && subflow_at(receiver, i)->placed)
            set_add(&held, i);
    struct asset_set selected =
        scene_select(&view->scene, view->looking ? &view->pose : NULL, &rules, &held);
    if (leader_latest(&view->leader))
        add_leaders_needs(view, &rules, &held, &selected);

    const struct guides *guides = &receiver->service.guides;
    for (size_t i = 0; view->guided && i < guides->count; i++) {
        const mmt_roi *guide = &guides->list[i];
        if (guide->start <= presenting || guide->start > presenting + GUIDE_LOOKAHEAD)
            continue;
        mmt_pose ahead = pose_for_guide(view->pose, guide);
        struct asset_set soon = scene_select(&view->scene, &ahead, &rules, &held);
        set_add_all(&selected, &soon);
    }
    return selected;
}

static void set_selected(struct received_subflow *subflow, bool selectable, bool selected)
{
    mmt_receiver *receiver = subflow->receiver;
    mmt_asset *asset = &subflow->asset;
    bool first = asset->announced && !subflow->placed;
    asset->selectable = selectable;
    if (selected == asset->selected && !first)
        return;
    subflow->placed = asset->announced;
    asset->selected = selected;
    subflow->selected_at = selected && !first ? receiver->context.now : 0;
    (selected ? catch_up_begin : catch_up_pause)(subflow);
    receiver->feedback.request_changed = true;
    if (selectable && (selected || !first))
        raise_event(&receiver->context, (mmt_event){.type = MMT_EVENT_SELECTION, .asset = asset});
}

void view_review(mmt_receiver *receiver)
{
    struct view *view = &receiver->view;
    mmt_time presenting = playhead_at(&receiver->playhead, receiver->context.now);
    bool moves = view->guided || leader_latest(&view->leader);
    view->review_due = moves ? receiver->context.now + GUIDED_REVIEW : MMT_NEVER;
    if (view->scene_is_stale)
        rebuild_scene(receiver);
    settle_viewpoint(receiver);
    settle_pose(receiver, presenting);

    bool chooses = view->looking || view->has_viewpoint;
    struct asset_set selected =
        chooses ? select_assets(receiver, presenting) : (struct asset_set){{0}};
    for (size_t i = 0; i < view->scene.count; i++)
        set_selected(subflow_at(receiver, i), view->scene.assets[i].placement != PLACED_NOWHERE,
                     !chooses || set_has(&selected, i));
    membership_review(receiver);
}

mmt_time receiver_patience(const mmt_receiver *receiver, uint32_t index)
{
    const struct received_subflow *subflow = receiver->directory.assets[index];
    return subflow ? lifecycle_patience(subflow) : 0;
}
