/* A viewer's pose to and from interaction feedback tables (T/AI 109.1 10.5). */
#ifndef SIGNALLING_MODEL_POSE_H
#define SIGNALLING_MODEL_POSE_H

#include "mmtcast/immersive.h"
#include "signalling/smt/feedback.h"

#define DEFAULT_FOV     90.0
#define POSE_MAX_TABLES 3

/*
 * Fills tables for a panoramic asset, each starting as a copy of the first, and returns how many.
 * The rotation on the wire counts from the asset's initial orientation.
 */
size_t tables_of_pose(struct interaction_feedback_table tables[POSE_MAX_TABLES],
                      const mmt_pose *pose, const mmt_description *description);

/* Changes the parts of the pose that the table speaks of. */
void pose_apply_table(mmt_pose *pose, const struct interaction_feedback_table *table,
                      const mmt_description *description);

/* Holds the position to the 3DoF+ limits, if there are any. */
void pose_hold_to_limits(mmt_pose *pose, const mmt_description *description);

bool pose_equal(const mmt_pose *a, const mmt_pose *b);

#endif
