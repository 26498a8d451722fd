/* Overlays and entity groups: OMAF 8.2.4.3, 8.5.5 and 8.5.6. */
#include "common/boxes/overlays.h"

#include "common/syntax/binary.h"
#include "signalling/dash/offer.h"

enum {
    ESSENTIAL_PRIORITY = 0,
    NO_PRIORITY = 255,
};

static unsigned priority_of(const struct overlay *overlay)
{
    const struct overlay_control *control = overlay->control[OVERLAY_PRIORITY];
    return overlay->present[OVERLAY_PRIORITY] && !control->inherited ? control->overlay_priority
                                                                     : NO_PRIORITY;
}

/* A `dyol` track has the box too, but it only moves the overlays of others. */
void overlays_add(struct element set, const struct offer *offer, enum dash_property kind)
{
    const struct overlays *all = offer_entry_box(offer, "ovly", &box_ovly);
    if (!all || !all->num_overlays || offer->entry.syntax == &entry_dyol)
        return;
    bool essential = false;
    for (size_t i = 0; i < all->num_overlays; i++)
        essential |= priority_of(&all->overlays[i]) == ESSENTIAL_PRIORITY;
    if (essential != (kind == PROPERTY_ESSENTIAL))
        return;
    struct buffer ids = {0}, priorities = {0};
    for (size_t i = 0; i < all->num_overlays; i++) {
        words_add(&ids, "%u", all->overlays[i].overlay_id);
        words_add(&priorities, "%u", priority_of(&all->overlays[i]));
    }
    struct element descriptor = element_add_property(set, OMAF_OVERLAYS, kind);
    element_set_qualified_words(descriptor, "overlayIds", &ids);
    element_set_qualified_words(descriptor, "priority", &priorities);
}

static struct overlay_role role_in(const struct overlays_and_background *group,
                                   const mmt_track *track)
{
    size_t place = entity_group_find(&group->group, track_id(track));
    return place < group->entity_count ? group->entities[place] : (struct overlay_role){0};
}

void overlays_add_backgrounds(struct element set, struct offer *offer, size_t index)
{
    struct cursor groups = cursor_over(track_entity_groups(offer->tracks[index]));
    for (const struct overlays_and_background *group;
         (group = box_read_next(&groups, "ovbg", &group_ovbg, &offer->arena));) {
        if (!role_in(group, offer->tracks[index]).overlay_flag)
            continue;
        struct asset_set backgrounds = {{0}};
        for (size_t i = 0; i < offer->count; i++)
            if (i != index && role_in(group, offer->tracks[i]).background_flag)
                set_add(&backgrounds, i);
        set_add_association(set, offer, "ovbg", &backgrounds);
    }
}

/* The first stream from this one on that is in the group, or else their count. */
static size_t next_member(const struct offer *offer, const struct entity_group *group, size_t index)
{
    for (; index < offer->count; index++)
        if (entity_group_find(group, track_id(offer->tracks[index])) < group->num_entities_in_group)
            break;
    return index;
}

/* Each track of a file has all its groups, so a group is left to its first member. */
static void add_entity_group(struct element period, struct offer *offer, size_t index,
                             const struct box *box)
{
    struct cursor fields = full_box_of(box->body).fields, whole = cursor_over(box->whole);
    struct entity_group group = {0};
    if (syntax_read(NULL, &entity_group_syntax, &fields, &offer->arena, &group, NULL) < 0 ||
        next_member(offer, &group, 0) != index)
        return;
    struct element element =
        element_add(element_add_descriptor(period, OMAF_ENTITY_GROUPS), "EntityGroup");
    element_set(element, "group_type", "%s", fourcc_text(box->type).text);
    element_set_number(element, "group_id", group.group_id);
    const struct overlay_alternatives *alternatives =
        box_read_next(&whole, "oval", &group_oval, &offer->arena);
    struct buffer ids = {0};
    if (alternatives)
        words_add_numbers(&ids, alternatives->ref_overlay_id, alternatives->id_count);
    element_set_words(element, "ref_overlay_id", &ids);
    for (; index < offer->count; index = next_member(offer, &group, index + 1)) {
        const struct dash_stream *stream = offer->streams[index];
        enum track_form form = form_beside(stream, FORM_OMAF);
        struct element entity = element_add(element, "EntityIdList");
        element_set_number(entity, "asid", set_id_of(stream, form));
        element_set(entity, "rsid", "%s", representation_id_of(stream, form).text);
    }
}

void overlays_add_entity_groups(struct element period, struct offer *offer)
{
    for (size_t i = 0; i < offer->count; i++) {
        if (!(dialects_of(&offer->streams[i]->asset) & OMAF))
            continue;
        arena_reset(&offer->arena);
        struct cursor groups = cursor_over(track_entity_groups(offer->tracks[i]));
        for (struct box box; box_next(&groups, &box);)
            add_entity_group(period, offer, i, &box);
    }
}
