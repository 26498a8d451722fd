/* What a service description adds to the media itself: tracks, boxes and viewpoints. */
#ifndef SENDER_DESCRIPTION_AUTHORED_H
#define SENDER_DESCRIPTION_AUTHORED_H

#include "common/metadata/viewpoint.h"
#include "common/volumetric/entry.h"
#include "mmtcast/immersive.h"

enum authored_kind {
    AUTHORED_INITIAL_ORIENTATION,
    AUTHORED_RECOMMENDED_VIEWPORT,
    AUTHORED_INITIAL_VIEWPOINT,
    AUTHORED_VIEWPOINT_POSITION,
    AUTHORED_VIEWPORT,
    AUTHORED_REGIONS,
    AUTHORED_OBJECTS,
    AUTHORED_TEXT_LOCATION,
    AUTHORED_RAW,
};

/* A region or an object. Its id is the cuboid's. */
struct authored_part {
    struct spatial_region cuboid;
    bool has_cuboid;
    const char *label;
};

/* Each kind uses the members that it has attributes for. */
struct authored_sample {
    long line;
    mmt_time start;
    mmt_sphere_region region;
    bool refresh, interpolate;
    double position[3];
    double depth;
    uint16_t id; /* of a viewpoint or a camera */
    const uint16_t *cameras;
    size_t camera_count;
    struct authored_part *parts;
    size_t part_count;
    struct bytes raw;
};

/* <metadata> */
struct authored_track {
    enum authored_kind kind;
    const char **targets; /* the ids of what it describes; none stands for all that suit it */
    size_t target_count;
    const char *text;
    enum mmt_shape shape;
    struct bytes raw_entry;
    struct authored_sample *samples; /* at least one; the first starts at 0 */
    size_t sample_count;
};

/* One box of an <attach>. */
struct attachment {
    struct attachment *next;
    long line;
    const char *place;
    struct bytes box;
};

/* <viewpoint> */
struct authored_viewpoint {
    long line;
    struct viewpoint viewpoint;
};

#endif
