/* Parts of a picture: T/AI 109.1 9.2.2.5 to 9.2.2.7, and OMAF 8.5.4. */
#include "common/boxes/sub_pictures.h"

#include "common/boxes/panoramic.h"
#include "signalling/dash/offer.h"

/* The clauses call the top `zoom_region_right`. */
static void add_zoom(struct element zoom, const struct zoomed_region *region)
{
    struct element info = element_add(zoom, "zoomInfo");
    element_set_number(info, "zoom_region_left", region->zoom_reg_left);
    element_set_number(info, "zoom_region_right", region->zoom_reg_top);
    element_set_number(info, "zoom_region_width", region->zoom_reg_width);
    element_set_number(info, "zoom_region_height", region->zoom_reg_height);
    element_set_number(info, "zoom_ratio", region->zoom_ratio);
    element_set_number(info, "zoom_algorithm_type", region->zoom_algorithm_type);
    element_set_number(info, "zoom_symbolization_type", region->zoom_symbolization_type);
    element_set_text(info, "zoom_description", region->zoom_description);
}

static void set_rectangle(struct element info, const struct zoomable_region *region)
{
    element_set_number(info, "left_offset", region->left_offset);
    element_set_number(info, "top_offset", region->top_offset);
    element_set_number(info, "region_width", region->region_width);
    element_set_number(info, "region_height", region->region_height);
}

static void add_zooming(struct element representation, enum dash_scheme_name scheme,
                        const struct region_zooming *zooming)
{
    if (!zooming)
        return;
    bool on_sphere = scheme == TAI_SPHERE_ZOOM;
    struct element zoom =
        element_add(element_add_descriptor(representation, scheme), dash_schemes[scheme].element);
    if (on_sphere)
        element_set_number(zoom, "shape_type", zooming->region_definition_type);
    element_set_flag(zoom, "remaining_area_flag", zooming->remaining_area_flag);
    panoramic_set_views(zoom, zooming->view_idc_presence_flag, zooming->default_view_idc);
    for (size_t i = 0; i < zooming->num_regions; i++) {
        const struct zoomable_region *region = &zooming->regions[i];
        struct element info = element_add(zoom, on_sphere ? "sphRegionInfo" : "twoDRegionInfo");
        bool remaining = zooming->remaining_area_flag && i + 1 == zooming->num_regions;
        if (zooming->view_idc_presence_flag)
            element_set_number(info, "view_idc", region->view_idc);
        if (!remaining && on_sphere)
            panoramic_set_region(info, &region->sphere_region);
        else if (!remaining)
            set_rectangle(info, region);
        for (size_t j = 0; j < region->num_zoom_regions; j++)
            add_zoom(zoom, &region->zooms[j]);
    }
}

void sub_pictures_add_zooms(struct element representation, const struct offer *offer)
{
    add_zooming(representation, TAI_SPHERE_ZOOM, offer_entry_box(offer, "srwz", &box_srwz));
    add_zooming(representation, TAI_PICTURE_ZOOM, offer_entry_box(offer, "2dwz", &box_2dwz));
}

/* `part` is the box in the group that places the track. */
static struct element add_group(struct element parent, const char *name,
                                const struct track_group *group, const struct syntax *part)
{
    const struct sub_picture *region = syntax_find(group->boxes.items, group->boxes.count, part);
    struct element element = element_add(parent, name);
    element_set_content_number(element, group->track_group_id);
    if (region)
        element_set_flag(element, "noSingleSelection", region->track_not_alone_flag);
    return element;
}

/* The next whose id fits the 16 bits that both clauses give it, or NULL. */
static const struct track_group *next_group(struct cursor *groups, const char *type,
                                            const struct syntax *syntax, struct arena *arena)
{
    const struct track_group *group;
    do
        group = box_read_next(groups, type, syntax, arena);
    while (group && group->track_group_id > UINT16_MAX);
    return group;
}

void sub_pictures_add_groups(struct element set, struct offer *offer, size_t index,
                             unsigned dialects)
{
    const struct dash_namespace *space = &dash_namespaces[SPACE_OMAF2];
    const struct track_group *group;
    struct cursor tai = cursor_over(track_box(offer->tracks[index], "trgr")), omaf = tai;
    while (dialects & TAI && (group = next_group(&tai, "icrr", &group_icrr, &offer->arena))) {
        const struct composed_picture *whole =
            syntax_find(group->boxes.items, group->boxes.count, &box_cifo);
        struct element element = add_group(element_add_descriptor(set, TAI_REGION_GROUP),
                                           "IndependentlyCodedRegionGroup", group, &box_icrg);
        if (whole && whole->multi_resolution_flag)
            element_set_number(element, "compositionId", whole->composition_id);
    }
    while (dialects & OMAF && (group = next_group(&omaf, "2dsr", &group_2dsr, &offer->arena)))
        add_group(element_use_namespace(set, space->prefix, space->uri), "SubPicCompositionId",
                  group, &box_sprg);
}
