/*
 * Which assets a pose needs. The sender asks this to know what to send, and the receiver to know
 * what to join.
 */
#ifndef SIGNALLING_MODEL_SELECTION_H
#define SIGNALLING_MODEL_SELECTION_H

#include "signalling/model/scene.h"

#define DEFAULT_MARGIN 3.0

struct selection_rules {
    double margin;     /* degrees around the view that count as in it */
    uint64_t bit_rate; /* lower qualities are taken to stay under it; 0 is no limit */
};

/*
 * The base; the tiles and groups in view, or the nearest cameras; one quality of each; and all
 * that those depend on. What is `held` is given up a little later than it would be taken, so that
 * a trembling pose changes nothing. Only the scene's viewpoint counts, and with no pose all of it.
 */
struct asset_set scene_select(const struct scene *scene, const mmt_pose *pose,
                              const struct selection_rules *rules, const struct asset_set *held);

#endif
