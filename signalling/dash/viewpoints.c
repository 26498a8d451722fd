/* Where to look, and from where: T/AI 109.1 9.2.2.3 and 9.2.2.4, and OMAF 8.5.3. */
#include "common/metadata/viewpoint.h"
#include "common/omaf/coverage.h"
#include "common/time/time.h"
#include "signalling/dash/offer.h"

void viewpoints_add_recommended(struct element set, const struct offer *offer)
{
    const mmt_roi *guide = &offer->period->guide;
    if (!offer->period->has_guide)
        return;
    struct sphere_region region = wire_of_region(&guide->region);
    struct element vp = element_add(element_add_descriptor(set, TAI_VIEWPORT), "vp");
    element_set_text(vp, "description", bytes_of_text(guide->text));
    element_set_duration(vp, "playback_time", max64(guide->start - offer->origin, 0));
    struct element info = element_add(vp, "regioninfo");
    element_set_number(info, "shape_type", guide->region.shape);
    panoramic_set_region(info, &region);
}

/* The assets hear of a new one each in its own time, but a period may name only one. */
static bool is_initial(struct offer *offer, uint32_t id)
{
    struct viewpoint viewpoint;
    for (size_t i = 0; i < offer->count; i++)
        if (offer->streams[i]->asset.at_initial_viewpoint)
            return viewpoint_read(offer->tracks[i], &offer->arena, &viewpoint) &&
                   viewpoint.id == id;
    return false;
}

static void add_place(struct element info, const struct viewpoint *viewpoint, bool omaf)
{
    const struct viewpoint_position *position = &viewpoint->position;
    element_set_axes(element_add(info, "Position"), "", position->x, position->y, position->z);
    if (viewpoint->gps) {
        struct element gps = element_add(info, omaf ? "GpsPosition" : "gps");
        element_set_number(gps, "longitude", viewpoint->gps->longitude);
        element_set_number(gps, "latitude", viewpoint->gps->latitude);
        element_set_number(gps, "altitude", viewpoint->gps->altitude);
    }
    if (viewpoint->geomagnetic && omaf) {
        struct element north = element_add(info, "GeomagneticInfo");
        element_set_number(north, "yaw", viewpoint->geomagnetic->rotation_yaw);
        element_set_number(north, "pitch", viewpoint->geomagnetic->rotation_pitch);
        element_set_number(north, "roll", viewpoint->geomagnetic->rotation_roll);
    }
}

void viewpoints_add(struct element set, struct offer *offer, size_t index, unsigned dialect)
{
    struct viewpoint viewpoint;
    if (!dialect || !viewpoint_read(offer->tracks[index], &offer->arena, &viewpoint))
        return;
    bool omaf = dialect == OMAF;
    enum dash_scheme_name scheme = omaf ? OMAF_VIEWPOINT : TAI_VIEWPOINT;
    struct element descriptor = element_add_descriptor(set, scheme);
    element_set_number(descriptor, "value", viewpoint.id);
    struct element info = element_add(descriptor, dash_schemes[scheme].element);
    element_set_text(info, "label", viewpoint.label);
    if (is_initial(offer, viewpoint.id))
        element_set_flag(info, "initialViewpoint", true);
    add_place(info, &viewpoint, omaf);
    if (!viewpoint.group && !omaf)
        return;
    struct viewpoint_group given = viewpoint.group ? *viewpoint.group : (struct viewpoint_group){0};
    struct element group = element_add(info, omaf ? "GroupInfo" : "ViewPointGroup");
    element_set_number(group, omaf ? "groupId" : "group_id", given.id);
    element_set_text(group, omaf ? "groupDescription" : "group_description", given.description);
}
