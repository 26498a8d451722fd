#include "tools/recv/steering.h"

#include "common/time/time.h"

#define SHORTEST_STEP (5 * MMT_MILLISECOND)

int steering_start(struct steering *steering, const struct steering_options *options,
                   mmt_receiver *receiver, mmt_error *error)
{
    steering->pose = options->viewport.pose;
    mmt_receiver_follow_guides(receiver, options->guided);
    if (options->viewpoint.given)
        mmt_receiver_set_viewpoint(receiver, options->viewpoint.id);
    if (options->trace) {
        int status = trace_load(&steering->trace, options->trace, error);
        if (status < 0)
            return status;
        trace_pose(&steering->trace, 0, &steering->pose);
    }
    bool has_pose = options->trace || options->viewport.given ||
                    (options->guided && steering->pose.horizontal_fov > 0);
    return has_pose ? mmt_receiver_set_pose(receiver, &steering->pose, error) : MMT_OK;
}

/* In a stream without presentation times, a sample counts as presented when it arrives. */
void steering_note_sample(struct steering *steering, const mmt_event *event)
{
    if (!steering->first_presented) {
        steering->by_arrival = !event->presentation_time;
        steering->first_presented = steering->by_arrival ? event->time : event->presentation_time;
    }
}

mmt_time steering_advance(struct steering *steering, const struct reception *reception,
                          mmt_time now)
{
    if (!steering->trace.points.size || !steering->first_presented)
        return MMT_NEVER;
    mmt_time presenting =
        steering->by_arrival ? now : mmt_receiver_playhead(reception->receiver, now);
    mmt_time time = presenting - steering->first_presented;
    mmt_time next = trace_pose(&steering->trace, time, &steering->pose);
    mmt_receiver_set_pose(reception->receiver, &steering->pose, NULL);
    if (reception->driver)
        mmt_driver_wake(reception->driver);
    return next == MMT_NEVER ? next : now + max64(next - time, SHORTEST_STEP);
}

void steering_free(struct steering *steering)
{
    trace_free(&steering->trace);
}
