/* How a video track lies on the sphere, from the boxes of OMAF, of T/AI 109.1 or of Google. */
#ifndef COMMON_OMAF_SPHERICAL_H
#define COMMON_OMAF_SPHERICAL_H

#include "common/geometry/rotation.h"
#include "common/isobmff/track.h"
#include "common/omaf/picture.h"
#include "common/omaf/quality.h"
#include "common/syntax/arena.h"
#include "mmtcast/immersive.h"

/* Zeroed, it is flat. A structure with no regions or images is absent. */
struct spherical {
    enum mmt_projection projection;
    enum mmt_stereo stereo;
    uint16_t width, height;  /* of the coded picture */
    struct orientation pose; /* where the centre of the projected picture lies */
    struct initial_orientation initial_orientation;
    struct content_coverage coverage;
    struct region_wise_packing packing;
    struct quality_ranking sphere_ranking, picture_ranking;
    struct stereo_video stereo_box;
    struct fisheye_video fisheye;
    const char *unread; /* the type of a box that is malformed or of an unknown form, or NULL */
};

/* From the track's first sample entry. It points into `track` and `arena`. */
int spherical_read(struct spherical *spherical, const mmt_track *track, struct arena *arena,
                   mmt_error *error);

/* The boxes in a sample entry of a video track. */
struct bytes visual_entry_children(const mmt_track *track, uint32_t index);

/* Whether regions of the sphere can be told from places in the picture. */
static inline bool projection_is_mapped(enum mmt_projection projection)
{
    return projection == MMT_PROJECTION_EQUIRECTANGULAR || projection == MMT_PROJECTION_CUBEMAP;
}

static inline bool stereo_is_frame_packed(enum mmt_stereo stereo)
{
    return stereo == MMT_STEREO_TOP_BOTTOM || stereo == MMT_STEREO_SIDE_BY_SIDE;
}

/* To and from the body of `stvi`. The second takes only frame-packed kinds. */
enum mmt_stereo stereo_of_box(const struct stereo_video *box);
struct stereo_video box_of_stereo(enum mmt_stereo stereo);

#endif
