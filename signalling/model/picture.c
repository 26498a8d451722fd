#include "signalling/model/picture.h"

#include "common/error/error.h"
#include "common/omaf/coverage.h"
#include "signalling/omaf/descriptors.h"
#include "signalling/smt/panoramic.h"

#define FIND(type) SYNTAX_FIND(type, descriptors.items, descriptors.count)

/* What the boxes say of another projection does not hold for this one. */
static void project(struct spherical *picture, struct projection_format format)
{
    enum mmt_projection projection = MMT_PROJECTION_OTHER;
    if (format.projection_type <= PROJECTION_TYPE_CUBEMAP)
        projection =
            format.projection_type ? MMT_PROJECTION_CUBEMAP : MMT_PROJECTION_EQUIRECTANGULAR;
    if (projection == picture->projection)
        return;
    *picture = (struct spherical){.projection = projection,
                                  .stereo = picture->stereo,
                                  .stereo_box = picture->stereo_box,
                                  .width = picture->width,
                                  .height = picture->height};
}

static void take_omaf(struct spherical *picture, const struct omaf_vr_information_descriptor *vr)
{
    project(picture, vr->projection);
    picture->coverage = vr->content_coverage;
    if (vr->rwpf_flag)
        picture->packing = vr->region_wise_packing;
    if (vr->srqr_flag || vr->two_dqr_flag) {
        picture->sphere_ranking = vr->sphere_quality_ranking;
        picture->picture_ranking = vr->picture_quality_ranking;
    }
}

/* SMT's one region is only a bound, so a coverage in the boxes is the better word. */
static bool take_smt(struct spherical *picture, const struct vr_information_descriptor *vr,
                     struct arena *arena)
{
    mmt_sphere_region region = region_of_wire(&vr->coverage, SPHERE_SHAPE_AZIMUTH_ELEVATION);
    project(picture, vr->projection);
    return picture->coverage.num_regions ||
           coverage_of_regions(&picture->coverage, &region, 1, arena);
}

int announced_picture(struct spherical *picture, const mmt_track *track,
                      struct descriptor_list descriptors, struct arena *arena, mmt_error *error)
{
    const struct omaf_vr_information_descriptor *omaf = FIND(omaf_vr_information_descriptor);
    const struct vr_information_descriptor *smt = FIND(vr_information_descriptor);
    const struct stereo_video_descriptor *stereo = FIND(stereo_video_descriptor);
    int status = spherical_read(picture, track, arena, error);
    if (status < 0 || !visual_entry_children(track, 1).data)
        return status;
    if (stereo) {
        picture->stereo_box = stereo->stereo;
        picture->stereo = stereo_of_box(&stereo->stereo);
    }
    if (omaf)
        take_omaf(picture, omaf);
    else if (smt && !take_smt(picture, smt, arena))
        return fail_memory(error);
    return MMT_OK;
}
