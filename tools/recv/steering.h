/* Gives the receiver the pose from the command line, or from a trace as it plays. */
#ifndef TOOLS_RECV_STEERING_H
#define TOOLS_RECV_STEERING_H

#include "tools/cli/view_options.h"
#include "tools/source/reception.h"
#include "tools/trace/trace.h"

struct steering_options {
    struct viewport viewport;
    const char *trace;
    bool guided;
    struct chosen_viewpoint viewpoint;
};

struct steering {
    struct trace trace;
    mmt_pose pose;
    mmt_time first_presented; /* the trace's time 0; itself 0 until there has been a sample */
    bool by_arrival;
};

/* Free it even if this fails. */
int steering_start(struct steering *steering, const struct steering_options *options,
                   mmt_receiver *receiver, mmt_error *error);

void steering_note_sample(struct steering *steering, const mmt_event *event);

/* Returns when it next has a pose to give. */
mmt_time steering_advance(struct steering *steering, const struct reception *reception,
                          mmt_time now);

void steering_free(struct steering *steering);

#endif
