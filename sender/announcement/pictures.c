/* How each asset lies on the sphere, from its boxes, its settings and its description. */
#include "common/items/stand_in.h"
#include "common/omaf/coverage.h"
#include "sender/announcement/draft.h"

/* Tiles whose sharpness differs by less than this factor have one quality. */
#define SAME_QUALITY 1.3

/* What the boxes say of another projection does not hold for this one. */
static void project(struct spherical *picture, enum mmt_projection projection)
{
    if (projection != picture->projection)
        *picture = (struct spherical){.projection = projection,
                                      .stereo = picture->stereo,
                                      .stereo_box = picture->stereo_box,
                                      .width = picture->width,
                                      .height = picture->height};
}

static void arrange_views(struct spherical *picture, enum mmt_stereo stereo)
{
    if (stereo != picture->stereo)
        picture->stereo_box = (struct stereo_video){0};
    picture->stereo = stereo;
}

/* Gives the region its packed size, which by default is the rest of the view. */
static const char *fit_region(struct packed_region *region, const struct spherical *picture)
{
    struct projected_picture projected = projected_picture_of(picture);
    struct picture_rectangle view = picture_view(&projected, 0);
    bool wraps = picture->projection == MMT_PROJECTION_EQUIRECTANGULAR;
    if (region->proj_reg_left >= view.width ||
        (wraps ? 0.0 : region->proj_reg_left) + region->proj_reg_width > view.width ||
        (double)region->proj_reg_top + region->proj_reg_height > view.height)
        return "expected a rectangle within the first view of the projected picture";
    int width = picture->width / (picture->stereo == MMT_STEREO_SIDE_BY_SIDE ? 2 : 1) -
                region->packed_reg_left;
    int height = picture->height / (picture->stereo == MMT_STEREO_TOP_BOTTOM ? 2 : 1) -
                 region->packed_reg_top;
    if (width <= 0 || height <= 0 || region->packed_reg_width > width ||
        region->packed_reg_height > height)
        return "expected a packed rectangle within the first view of the track's picture";
    if (!region->packed_reg_width)
        region->packed_reg_width = (uint16_t)width;
    if (!region->packed_reg_height)
        region->packed_reg_height = (uint16_t)height;
    return NULL;
}

static int place(const struct draft *draft, struct draft_asset *asset)
{
    const struct region_wise_packing *given = &asset->described->picture.packing;
    struct spherical *picture = &asset->picture;
    struct packed_region *regions = arena_take(draft->arena, given->num_regions, sizeof *regions);
    if (!regions)
        return fail_memory(draft->error);
    picture->packing = *given;
    picture->packing.constituent_picture_matching_flag = stereo_is_frame_packed(picture->stereo);
    picture->packing.packed_picture_width = picture->width;
    picture->packing.packed_picture_height = picture->height;
    picture->packing.regions = regions;
    for (size_t i = 0; i < given->num_regions; i++) {
        regions[i] = given->regions[i];
        const char *objection = fit_region(&regions[i], picture);
        if (objection)
            return document_fail(draft->error, draft->document, asset->described->placement_line,
                                 "<placement> number %zu: %s", i + 1, objection);
    }
    return coverage_follow_packing(picture, draft->arena) < 0 ? fail_memory(draft->error) : MMT_OK;
}

static int apply_description(const struct draft *draft, struct draft_asset *asset)
{
    const struct described_asset *described = asset->described;
    const struct spherical *given = &described->picture;
    struct spherical *picture = &asset->picture;
    if (described->has_projection)
        project(picture, given->projection);
    if (described->has_stereo)
        arrange_views(picture, given->stereo);
    if (!given->coverage.num_regions && !given->packing.num_regions && !described->quality &&
        !described->has_initial_orientation && !described->has_head_limits)
        return MMT_OK;
    if (!projection_is_mapped(picture->projection))
        return document_fail(draft->error, draft->document, described->picture_line,
                             "the asset is not known to be 360-degree video; expected <projection "
                             "type=\"equirectangular\"/> or \"cubemap\" in it");
    int status = given->packing.num_regions ? place(draft, asset) : MMT_OK;
    if (given->coverage.num_regions)
        picture->coverage = given->coverage;
    if (described->has_initial_orientation)
        picture->initial_orientation = given->initial_orientation;
    asset->quality = described->quality;
    return status;
}

static int settle_picture(const struct draft *draft, struct draft_asset *asset)
{
    const mmt_asset_settings *settings = asset->settings;
    int status = spherical_read(&asset->picture, settings->track, draft->arena, draft->error);
    if (status < 0)
        return status;
    if (settings->projection)
        project(&asset->picture, settings->projection);
    if (settings->stereo)
        arrange_views(&asset->picture, settings->stereo);
    if (!track_has_picture(settings->track))
        return MMT_OK;
    status = apply_description(draft, asset);
    const struct initial_orientation *timed = cues_orientation(draft->cues, settings->track);
    if (timed && !asset->described->has_initial_orientation)
        asset->picture.initial_orientation = *timed;
    return status;
}

/* The pixels that the whole sphere would have at this tile's resolution. */
static double sharpness_of(const struct spherical *picture)
{
    const struct region_wise_packing *packing = &picture->packing;
    double share = 0;
    for (size_t i = 0; i < packing->num_regions; i++)
        share += (1.0 + packing->constituent_picture_matching_flag) *
                 packing->regions[i].proj_reg_width * packing->regions[i].proj_reg_height /
                 fmax(1, (double)packing->proj_picture_width * packing->proj_picture_height);
    for (size_t i = 0; !packing->num_regions && i < picture->coverage.num_regions; i++) {
        mmt_sphere_region region = region_of_wire(&picture->coverage.regions[i].sphere_region, 0);
        share += region.azimuth_range * region.elevation_range / (360 * 180);
    }
    return share > 0 ? (double)picture->width * picture->height / share : 0;
}

static bool stands_alone(const struct draft *draft, const struct draft_asset *asset)
{
    for (size_t i = 0; i < draft->count; i++)
        if (track_depends_on(asset->settings->track, draft->assets[i].settings->track))
            return false;
    return true;
}

/*
 * Tiles that nothing ranks, and that have no whole sphere to fall back on, are ranked by their
 * resolution. The worst then serve as the base.
 */
static void rank_tiles(const struct draft *draft)
{
    double sharpness[MMT_MAX_ASSETS] = {0};
    double best = 0, worst = INFINITY;
    for (size_t i = 0; i < draft->count; i++) {
        const struct draft_asset *asset = &draft->assets[i];
        const struct spherical *picture = &asset->picture;
        if (!projection_is_mapped(picture->projection))
            continue;
        bool whole = coverage_is_whole(&picture->coverage);
        if (whole ? stands_alone(draft, asset)
                  : asset->quality || picture->sphere_ranking.num_regions ||
                        picture->picture_ranking.num_regions)
            return;
        sharpness[i] = whole ? 0 : sharpness_of(picture);
        best = fmax(best, sharpness[i]);
        worst = sharpness[i] > 0 ? fmin(worst, sharpness[i]) : worst;
    }
    if (worst * SAME_QUALITY > best)
        return;
    for (uint8_t quality = 1; best > 0; quality++) {
        double least = best / SAME_QUALITY;
        best = 0;
        for (size_t i = 0; i < draft->count; i++) {
            if (sharpness[i] >= least) {
                draft->assets[i].quality = quality;
                sharpness[i] = 0;
            }
            best = fmax(best, sharpness[i]);
        }
    }
}

int draft_pictures(const struct draft *draft)
{
    for (size_t i = 0; i < draft->count; i++) {
        int status = settle_picture(draft, &draft->assets[i]);
        if (status < 0)
            return status;
    }
    rank_tiles(draft);
    return MMT_OK;
}
