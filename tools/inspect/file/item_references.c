/* Whether the items and properties that a `meta` box names are there, and those that items need. */
#include <inttypes.h>

#include "common/boxes/items.h"
#include "tools/inspect/file/checks.h"

#define ESSENTIAL_PROPERTIES "stvi prfr rwpk rotn vpip v3cp vutp v3tp pccC acif"

static const struct {
    const char *item_types, *property;
} needs[] = {
    {"v3c1 v3cb", "v3cp"}, {"v3c1 v3cb v3a1", "vutp"}, {"v3t1", "v3tp"}, {"apce apec", "pccC"},
    {"apcc", "acif"},      {"apsi", "apsi"},           {"hvc1", "hvcC"},
};

struct item_check {
    struct file_check *check;
    struct id_set items;                   /* with their types */
    struct id_set having[COUNT_OF(needs)]; /* the items that have each property */
    const struct box_list *properties;
};

static void note_item(void *context, const struct syntax *family, const struct syntax_item *box)
{
    struct item_check *items = context;
    const struct item_info *info = syntax_body(box, &box_infe);
    (void)family;
    if (info)
        id_set_add(&items->items, info->item_id, info->item_type, &items->check->findings);
}

static void need_item(struct item_check *items, const struct box_place *place, uint32_t id)
{
    if (!id_set_find(&items->items, id))
        findings_add(&items->check->findings, FINDING_REFERENCE, place,
                     "names item %" PRIu32 ", which `iinf` does not list", id);
}

static void check_location(struct item_check *items, const struct box_place *place,
                           const struct item_location *item)
{
    uint64_t size = items->check->size;
    need_item(items, place, item->item_id);
    for (size_t i = 0;
         !item->construction_method && !item->data_reference_index && i < item->extent_count; i++) {
        const struct item_extent *extent = &item->extents[i];
        if (item->base_offset > size || extent->extent_offset > size - item->base_offset ||
            extent->extent_length > size - item->base_offset - extent->extent_offset)
            findings_add(&items->check->findings, FINDING_REFERENCE, place,
                         "item %" PRIu32 " runs past the end of the file", item->item_id);
    }
}

static void check_links(struct item_check *items, const struct box_place *place,
                        const struct item_links *links)
{
    struct findings *findings = &items->check->findings;
    need_item(items, place, links->item_id);
    for (size_t i = 0; i < links->association_count; i++) {
        struct property_link link = links->associations[i];
        if (!link.property_index)
            continue;
        if (!items->properties || link.property_index > items->properties->count) {
            findings_add(findings, FINDING_REFERENCE, place,
                         "names property %u, which `ipco` does not have", link.property_index);
            continue;
        }
        uint32_t type = items->properties->items[link.property_index - 1].id;
        if (!link.essential && fourcc_is_one_of(type, ESSENTIAL_PROPERTIES))
            findings_add(findings, FINDING_FIELD, place,
                         "the `%s` of item %" PRIu32 " must be essential", fourcc_text(type).text,
                         links->item_id);
        for (size_t n = 0; n < COUNT_OF(needs); n++)
            if (type == fourcc(needs[n].property))
                id_set_add(&items->having[n], links->item_id, 0, findings);
    }
}

/* The file's own groups hold tracks too. */
static void check_entities(struct item_check *items, const struct box_place *place)
{
    const struct entity_group *group = place->box->body;
    for (size_t i = 0; i < group->num_entities_in_group; i++) {
        uint32_t id = group->entity_id[i];
        if (!id_set_find(&items->items, id) && !id_set_find(&items->check->tracks, id) &&
            !id_set_find(&items->check->track_groups, id) && items->check->media_tracks != 1)
            findings_add(&items->check->findings, FINDING_REFERENCE, place,
                         "names entity %" PRIu32 ", which is neither a track nor an item", id);
    }
}

static void check_within(void *context, const struct box_place *place)
{
    struct item_check *items = context;
    const struct item_info *primary = syntax_body(place->box, &box_pitm);
    const struct item_locations *iloc = syntax_body(place->box, &box_iloc);
    const struct item_references *iref = syntax_body(place->box, &box_iref);
    const struct property_associations *ipma = syntax_body(place->box, &box_ipma);
    if (primary)
        need_item(items, place, primary->item_id);
    for (size_t i = 0; iloc && i < iloc->item_count; i++)
        check_location(items, place, &iloc->items[i]);
    for (size_t i = 0; iref && i < iref->count; i++) {
        need_item(items, place, iref->references[i].from_item_id);
        for (size_t n = 0; n < iref->references[i].reference_count; n++)
            need_item(items, place, iref->references[i].to_item_id[n]);
    }
    for (size_t i = 0; ipma && i < ipma->entry_count; i++)
        check_links(items, place, &ipma->entries[i]);
    if (place->family == &entity_group_family && place->box->body)
        check_entities(items, place);
    place_visit_children(place, check_within, items);
}

void check_items(struct file_check *check, const struct box_place *meta)
{
    struct item_check items = {.check = check,
                               .properties = box_body_at(meta->box, "iprp/ipco", &box_ipco)};
    box_visit_children(box_descendant(meta->box, "iinf"), note_item, &items);
    check_unique_ids(check, &items.items, meta, "items");
    place_visit_children(meta, check_within, &items);

    size_t count;
    const struct id_entry *entries = id_set_entries(&items.items, &count);
    for (size_t n = 0; n < COUNT_OF(needs); n++) {
        for (size_t i = 0; i < count; i++)
            if (fourcc_is_one_of(entries[i].value, needs[n].item_types) &&
                !id_set_find(&items.having[n], entries[i].id))
                findings_add(&check->findings, FINDING_MISSING, meta,
                             "item %" PRIu32 " has no `%s` property", entries[i].id,
                             needs[n].property);
        buffer_free(&items.having[n].entries);
    }
    buffer_free(&items.items.entries);
}
