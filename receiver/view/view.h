/* From the viewer's pose, or the guides, to the assets that are taken. */
#ifndef RECEIVER_VIEW_VIEW_H
#define RECEIVER_VIEW_VIEW_H

#include "receiver/packets/subflow.h"
#include "receiver/view/leader.h"
#include "signalling/model/scene.h"

struct view {
    mmt_pose given;
    bool has_pose;
    bool guided;
    bool looking;  /* there is a pose, a guide or a leader; else every asset is taken */
    mmt_pose pose; /* the one in effect */
    mmt_time review_due;
    struct leader leader;

    int64_t settled;    /* the viewpoint in effect, which a new initial one does not change */
    uint32_t viewpoint; /* as it was chosen */
    bool has_viewpoint;
    bool viewpoint_is_missing;
    bool has_settled;

    bool scene_is_stale;
    struct scene scene;
    uint8_t asset_index[MMT_MAX_ASSETS]; /* of each asset of the scene */
    uint16_t packet_ids[MMT_MAX_ASSETS];
};

/* Selects again, and joins and leaves what that calls for. */
void view_review(mmt_receiver *receiver);

/* The viewpoint in effect, or NO_VIEWPOINT. */
int64_t view_viewpoint(const mmt_receiver *receiver);

/* The first 360-degree asset, or failing that the first that is announced. Never NULL. */
const mmt_asset *view_main_asset(const mmt_receiver *receiver);

#endif
