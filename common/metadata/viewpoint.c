#include "common/metadata/viewpoint.h"

#include <math.h>

#include "common/boxes/viewpoints.h"
#include "common/isobmff/box.h"
#include "common/isobmff/track.h"

struct viewpoint_position viewpoint_position_of(const double metres[3])
{
    return (struct viewpoint_position){(int32_t)lround(metres[0] * VIEWPOINT_UNITS_IN_METRE),
                                       (int32_t)lround(metres[1] * VIEWPOINT_UNITS_IN_METRE),
                                       (int32_t)lround(metres[2] * VIEWPOINT_UNITS_IN_METRE)};
}

static struct viewpoint viewpoint_of_tai(const struct viewpoint_track_group *tai)
{
    const struct tai_viewpoint_place *place = &tai->info.place;
    return (struct viewpoint){.id = tai->viewpoint_id,
                              .position = place->position,
                              .label = tai->viewpoint_label,
                              .gps = place->gpspos_present_flag ? &place->gps : NULL,
                              .group = tai->info.group_alignment_flag ? &tai->info.group : NULL};
}

static struct viewpoint viewpoint_of_omaf(const struct viewpoint_entity_group *omaf)
{
    const struct viewpoint_info *info = &omaf->info;
    return (struct viewpoint){.id = omaf->viewpoint_id,
                              .position = info->position,
                              .label = omaf->viewpoint_label,
                              .gps = info->gpspos_present_flag ? &info->gps : NULL,
                              .group = &info->group,
                              .geomagnetic =
                                  info->geomagnetic_info_present_flag ? &info->geomagnetic : NULL};
}

bool viewpoint_read(const mmt_track *track, struct arena *arena, struct viewpoint *viewpoint)
{
    struct cursor boxes = cursor_over(track_box(track, "trgr"));
    const struct viewpoint_track_group *tai = box_read_next(&boxes, "vwpt", &group_vwpt, arena);
    if (tai) {
        *viewpoint = viewpoint_of_tai(tai);
        return true;
    }
    boxes = cursor_over(track_entity_groups(track));
    for (const struct viewpoint_entity_group *omaf;
         (omaf = box_read_next(&boxes, "vipo", &group_vipo, arena));) {
        if (entity_group_find(&omaf->group, track_id(track)) < omaf->group.num_entities_in_group) {
            *viewpoint = viewpoint_of_omaf(omaf);
            return true;
        }
    }
    return false;
}
