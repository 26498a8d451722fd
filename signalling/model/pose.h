/* A viewer's pose to and from interaction feedback tables (T/AI 109.1 10.5). */
#ifndef SIGNALLING_MODEL_POSE_H
#define SIGNALLING_MODEL_POSE_H

#include "signalling/model/scene.h"
#include "signalling/omaf/application.h"
#include "signalling/smt/feedback.h"

#define DEFAULT_FOV     90.0
#define POSE_MAX_TABLES 5

struct pose_report {
    const mmt_pose *pose;
    const struct scene *scene; /* the kinds of asset in it decide which tables are sent */
    struct bytes asset_id;
    const mmt_description *description; /* of that asset: rotation counts from its initial one */
    uint64_t last_processed_media_timestamp;
    mmt_time now;
    uint8_t version;
};

struct pose_message {
    struct interaction_feedback_table tables[POSE_MAX_TABLES];
    struct syntax_item items[POSE_MAX_TABLES];
    struct interaction_feedback_message body;
};

/* The message points into `storage`. */
struct syntax_item message_of_pose(struct pose_message *storage, const struct pose_report *report);

/* OMAF 9.3.2.2 and 9.3.2.4 have the field of view and the direction, but no tilt or position. */
struct omaf_application_message omaf_of_pose(enum omaf_message_type type, const mmt_pose *pose);
void pose_apply_omaf(mmt_pose *pose, const struct omaf_application_message *message);

/* Changes the parts of the pose that the table speaks of. */
void pose_apply_table(mmt_pose *pose, const struct interaction_feedback_table *table,
                      const mmt_description *description);

/* Holds the position to the 3DoF+ limits, if there are any. */
void pose_hold_to_limits(mmt_pose *pose, const mmt_description *description);

bool pose_equal(const mmt_pose *a, const mmt_pose *b);

#endif
