/* The descriptors of a 360-degree or stereo picture, in either dialect. */
#include "signalling/smt/panoramic.h"
#include "common/omaf/coverage.h"
#include "sender/announcement/draft.h"
#include "signalling/omaf/descriptors.h"

enum {
    BOTH_VIEWS = 3, /* view_idc */
    MILLIMETRES_IN_CENTIMETRE = 10,
};

static struct projection_format format_of(const struct spherical *picture)
{
    return (struct projection_format){.projection_type =
                                          picture->projection == MMT_PROJECTION_CUBEMAP
                                              ? PROJECTION_TYPE_CUBEMAP
                                              : PROJECTION_TYPE_EQUIRECTANGULAR};
}

static int add_smt_view(const struct draft *draft, struct draft_asset *asset)
{
    const uint16_t *ahead = asset->described->head_ahead, *behind = asset->described->head_behind;
    struct vr_information_descriptor vr = {
        .three_dof_plus_flag = asset->described->has_head_limits,
        .projection = format_of(&asset->picture),
        .initial_orientation = asset->picture.initial_orientation,
        .coverage = coverage_bound(&asset->picture.coverage),
        .hxmax = ahead[0],
        .hxmin = behind[0],
        .hymax = ahead[1],
        .hymin = behind[1],
        .hzmax = ahead[2],
        .hzmin = behind[2],
    };
    return DRAFT_ADD(draft, asset, vr_information_descriptor, &vr);
}

static struct viewing_space viewing_space_of(const struct described_asset *described)
{
    const uint16_t *ahead = described->head_ahead, *behind = described->head_behind;
    return (struct viewing_space){.viewing_space_shape_type = VIEWING_SPACE_CUBOID,
                                  .distance_scale = MILLIMETRES_IN_CENTIMETRE,
                                  .x_min = -behind[0],
                                  .x_max = ahead[0],
                                  .y_min = -behind[1],
                                  .y_max = ahead[1],
                                  .z_min = -behind[2],
                                  .z_max = ahead[2]};
}

/* One region that is "the remaining area" ranks all that the asset covers. */
static bool rank_whole(struct omaf_vr_information_descriptor *vr, uint8_t quality,
                       struct arena *arena)
{
    struct quality_region *region = arena_take(arena, 1, sizeof *region);
    if (!region)
        return false;
    region->quality_ranking = quality;
    vr->picture_quality_ranking = (struct quality_ranking){0};
    vr->sphere_quality_ranking =
        (struct quality_ranking){.region_definition_type = SPHERE_SHAPE_AZIMUTH_ELEVATION,
                                 .remaining_area_flag = true,
                                 .default_view_idc = vr->content_coverage.default_view_idc,
                                 .regions = region,
                                 .num_regions = 1};
    return true;
}

static int add_omaf_view(const struct draft *draft, struct draft_asset *asset)
{
    const struct spherical *picture = &asset->picture;
    struct omaf_vr_information_descriptor vr = {
        .projection = format_of(picture),
        .initial_orientation = picture->initial_orientation,
        .content_coverage = picture->coverage,
        .rwpf_flag = picture->packing.num_regions > 0,
        .region_wise_packing = picture->packing,
        .sphere_quality_ranking = picture->sphere_ranking,
        .picture_quality_ranking = picture->picture_ranking,
        .viewingspace_info_flag = asset->described->has_head_limits,
        .viewing_space = viewing_space_of(asset->described),
    };
    struct content_coverage *coverage = &vr.content_coverage;
    if (!coverage->num_regions && !coverage_of_regions(coverage, &WHOLE_SPHERE, 1, draft->arena))
        return fail_memory(draft->error);
    if (stereo_is_frame_packed(picture->stereo) && !coverage->default_view_idc)
        coverage->default_view_idc = BOTH_VIEWS;
    if (asset->quality && !rank_whole(&vr, asset->quality, draft->arena))
        return fail_memory(draft->error);
    vr.srqr_flag = vr.sphere_quality_ranking.num_regions > 0;
    vr.two_dqr_flag = vr.picture_quality_ranking.num_regions > 0;
    return DRAFT_ADD(draft, asset, omaf_vr_information_descriptor, &vr);
}

/* SMT has no words for stereo or a fisheye, so OMAF's are used whatever the dialect. */
int draft_picture_descriptors(const struct draft *draft, struct draft_asset *asset)
{
    const struct spherical *picture = &asset->picture;
    unsigned dialects = projection_is_mapped(picture->projection) ? draft->settings->signalling : 0;
    struct vr_fisheye_information_descriptor fisheye = {picture->fisheye};
    struct stereo_video_descriptor stereo = {.stereo = picture->stereo_box};
    stereo.stereo.any_box = (struct bytes){0};
    if (!stereo.stereo.length && stereo_is_frame_packed(picture->stereo))
        stereo.stereo = box_of_stereo(picture->stereo);

    int status = dialects & MMT_SIGNALLING_SMT ? add_smt_view(draft, asset) : MMT_OK;
    if (status >= 0 && dialects & MMT_SIGNALLING_OMAF)
        status = add_omaf_view(draft, asset);
    if (status >= 0 && fisheye.fisheye.num_circular_images)
        status = DRAFT_ADD(draft, asset, vr_fisheye_information_descriptor, &fisheye);
    if (status >= 0 && stereo.stereo.length)
        status = DRAFT_ADD(draft, asset, stereo_video_descriptor, &stereo);
    return status;
}
