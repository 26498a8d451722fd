/* The descriptors of 360-degree video: OMAF 8.2.2 and 8.3, and T/AI 109.1 9.2.2. */
#include "common/omaf/coverage.h"
#include "signalling/dash/offer.h"

enum {
    MULTI_RESOLUTION = 1 /* quality_type */
};

void panoramic_add_packing(struct element set, const struct spherical *picture)
{
    if (stereo_is_frame_packed(picture->stereo))
        element_add_labelled(set, "FramePacking", "urn:mpeg:mpegB:cicp:VideoFramePackingType",
                             picture->stereo == MMT_STEREO_TOP_BOTTOM ? "4" : "3");
}

/* Of essential properties with one id, a player needs to know only one (ISO/IEC 23009-1 5.8.4.8).
 */
static void add_projection(struct element set, enum dash_scheme_name scheme,
                           const struct spherical *picture)
{
    struct element descriptor = element_add_descriptor(set, scheme);
    element_set(descriptor, "id", "projection");
    element_set_qualified_number(descriptor, "projection_type",
                                 picture->projection == MMT_PROJECTION_CUBEMAP);
}

static void add_packing_types(struct element set, const struct region_wise_packing *packing,
                              unsigned dialects)
{
    struct element descriptor = element_add_descriptor(set, OMAF_PACKING);
    /* T/AI 109.1 has the box but no descriptor, and its players are not to be turned away. */
    if (dialects & TAI)
        element_set(descriptor, "id", "projection");
    struct buffer types = {0};
    uint32_t listed = 0;
    for (size_t i = 0; i < packing->num_regions; i++) {
        unsigned type = packing->regions[i].packing_type & 15u;
        if (!(listed >> type & 1))
            words_add(&types, "%u", type);
        listed |= 1u << type;
    }
    element_set_qualified_words(descriptor, "packing_type", &types);
}

void panoramic_add_essential(struct element set, const struct spherical *picture, unsigned dialects)
{
    if (!projection_is_mapped(picture->projection))
        return;
    if (dialects & OMAF)
        add_projection(set, OMAF_PROJECTION, picture);
    if (dialects & TAI)
        add_projection(set, TAI_PROJECTION, picture);
    if (dialects & OMAF && picture->packing.num_regions)
        add_packing_types(set, &picture->packing, dialects);
}

void panoramic_set_region(struct element element, const struct sphere_region *region)
{
    element_set_number(element, "centre_azimuth", region->centre_azimuth);
    element_set_number(element, "centre_elevation", region->centre_elevation);
    element_set_number(element, "centre_tilt", region->centre_tilt);
    element_set_number(element, "azimuth_range", region->azimuth_range);
    element_set_number(element, "elevation_range", region->elevation_range);
}

void panoramic_set_views(struct element element, bool in_each_region, uint8_t default_view)
{
    element_set_flag(element, "view_idc_presence_flag", in_each_region);
    if (!in_each_region)
        element_set_number(element, "default_view_idc", default_view);
}

/* With no `cc` in it, the descriptor says that the whole sphere is covered. */
static void add_coverage(struct element set, enum dash_scheme_name scheme,
                         const struct content_coverage *coverage)
{
    struct element descriptor = element_add_descriptor(set, scheme);
    if (coverage_is_whole(coverage))
        return;
    struct element cc = element_add(descriptor, "cc");
    element_set_number(cc, "shape_type", coverage->coverage_shape_type);
    panoramic_set_views(cc, coverage->view_idc_presence_flag, coverage->default_view_idc);
    for (size_t i = 0; i < coverage->num_regions; i++) {
        struct element info = element_add(cc, "coverageInfo");
        if (coverage->view_idc_presence_flag)
            element_set_number(info, "view_idc", coverage->regions[i].view_idc);
        panoramic_set_region(info, &coverage->regions[i].sphere_region);
    }
}

static void set_rectangle(struct element info, const struct quality_region *region)
{
    element_set_number(info, "left_offset", region->left_offset);
    element_set_number(info, "top_offset", region->top_offset);
    element_set_number(info, "region_width", region->region_width);
    element_set_number(info, "region_height", region->region_height);
}

static void add_ranking(struct element set, enum dash_scheme_name scheme,
                        const struct quality_ranking *ranking)
{
    if (!ranking->num_regions)
        return;
    bool on_sphere = scheme == OMAF_SPHERE_QUALITY;
    struct element quality =
        element_add(element_add_descriptor(set, scheme), dash_schemes[scheme].element);
    if (on_sphere)
        element_set_number(quality, "shape_type", ranking->region_definition_type);
    element_set_flag(quality, "remaining_area_flag", ranking->remaining_area_flag);
    element_set_flag(quality, "quality_ranking_local_flag", ranking->quality_ranking_local_flag);
    element_set_number(quality, "quality_type", ranking->quality_type);
    panoramic_set_views(quality, ranking->view_idc_presence_flag, ranking->default_view_idc);
    for (size_t i = 0; i < ranking->num_regions; i++) {
        const struct quality_region *region = &ranking->regions[i];
        struct element info = element_add(quality, on_sphere ? "qualityInfo" : "twoDQualityInfo");
        element_set_number(info, "quality_ranking", region->quality_ranking);
        if (ranking->view_idc_presence_flag)
            element_set_number(info, "view_idc", region->view_idc);
        if (ranking->quality_type == MULTI_RESOLUTION) {
            element_set_number(info, "orig_width", region->orig_width);
            element_set_number(info, "orig_height", region->orig_height);
        }
        if (ranking->remaining_area_flag && i + 1 == ranking->num_regions)
            break;
        if (on_sphere)
            panoramic_set_region(info, &region->sphere_region);
        else
            set_rectangle(info, region);
    }
}

void panoramic_add_supplemental(struct element set, const struct spherical *picture,
                                unsigned dialects)
{
    if (dialects & OMAF && picture->projection == MMT_PROJECTION_FISHEYE)
        element_set_qualified_number(element_add_descriptor(set, OMAF_FISHEYE),
                                     "view_dimension_idc", picture->fisheye.view_dimension_idc);
    if (!projection_is_mapped(picture->projection))
        return;
    if (dialects & OMAF) {
        add_coverage(set, OMAF_COVERAGE, &picture->coverage);
        add_ranking(set, OMAF_SPHERE_QUALITY, &picture->sphere_ranking);
        add_ranking(set, OMAF_PICTURE_QUALITY, &picture->picture_ranking);
    }
    if (dialects & TAI)
        add_coverage(set, TAI_COVERAGE, &picture->coverage);
}
