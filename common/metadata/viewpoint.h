/* The viewpoint of a track: by T/AI 109.1's `vwpt` track group, or OMAF's `vipo` entity group. */
#ifndef COMMON_METADATA_VIEWPOINT_H
#define COMMON_METADATA_VIEWPOINT_H

#include "common/boxes/viewpoint_info.h"
#include "mmtcast/media.h"

/* OMAF's. T/AI 109.1 gives no unit, so it has this one too. */
#define VIEWPOINT_UNITS_IN_METRE 1e4

struct viewpoint {
    uint32_t id;
    struct viewpoint_position position;
    struct bytes label;
    const struct viewpoint_gps *gps; /* each of these may be NULL */
    const struct viewpoint_group *group;
    const struct sphere_rotation *geomagnetic;
};

/* Each is within 200 km. */
struct viewpoint_position viewpoint_position_of(const double metres[3]);

/* False if it has none. It points into the track and `arena`. */
bool viewpoint_read(const mmt_track *track, struct arena *arena, struct viewpoint *viewpoint);

#endif
