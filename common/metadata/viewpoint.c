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

/* The body of the next sound box of this type, or NULL. */
static const void *next_group(struct cursor *boxes, const char *type, const struct syntax *family,
                              const struct syntax *syntax, struct arena *arena)
{
    struct syntax_item item;
    for (struct box box; box_next_of(boxes, type, &box);)
        if (box_read(family, box.whole, arena, &item, NULL) >= 0 && item.syntax == syntax)
            return item.body;
    return NULL;
}

static bool has_member(const struct entity_group *group, uint32_t id)
{
    for (size_t i = 0; i < group->num_entities_in_group; i++)
        if (group->entity_id[i] == id)
            return true;
    return false;
}

bool viewpoint_read(const mmt_track *track, struct arena *arena, struct viewpoint *viewpoint)
{
    struct cursor boxes = cursor_over(track_box(track, "trgr"));
    const struct viewpoint_track_group *tai =
        next_group(&boxes, "vwpt", &track_group_family, &group_vwpt, arena);
    if (tai) {
        *viewpoint =
            (struct viewpoint){tai->viewpoint_id, tai->info.place.position, tai->viewpoint_label};
        return true;
    }
    boxes = cursor_over(track_entity_groups(track));
    const struct viewpoint_entity_group *omaf;
    do
        omaf = next_group(&boxes, "vipo", &entity_group_family, &group_vipo, arena);
    while (omaf && !has_member(&omaf->group, track_id(track)));
    if (omaf)
        *viewpoint =
            (struct viewpoint){omaf->viewpoint_id, omaf->info.position, omaf->viewpoint_label};
    return omaf != NULL;
}
