/* <group> and <region>, and how the regions' metres become the wire's 16 bits. */
#include <stdlib.h>

#include "common/time/time.h"
#include "sender/description/parts.h"

/* In an asset_group_message, whose length has 16 bits. */
enum {
    MESSAGE_FIELDS_SIZE = 3,
    GROUP_SIZE = 4,
    REGION_SIZE = 14,
};

void read_cuboid(struct described_region *region, struct element *element)
{
    static const char *const names[] = {"x", "y", "z", "cuboid_dx", "cuboid_dy", "cuboid_dz"};
    struct spatial_region *wire = &region->wire;
    uint16_t *fields[] = {&wire->x,         &wire->y,         &wire->z,
                          &wire->cuboid_dx, &wire->cuboid_dy, &wire->cuboid_dz};
    region->in_metres = !attribute_is_given(element, "cuboid_dx");
    if (!region->in_metres) {
        for (size_t i = 0; i < COUNT_OF(names); i++)
            *fields[i] = (uint16_t)attribute_integer(element, names[i], 0, UINT16_MAX, REQUIRED);
        return;
    }
    attribute_point(element, "min", region->low);
    attribute_point(element, "max", region->high);
    for (size_t axis = 0; axis < 3; axis++)
        if (region->high[axis] < region->low[axis])
            element_fail(element, "max is below min in %c; expected it to be above", "XYZ"[axis]);
}

static void read_group(struct service_document *document, struct element *element)
{
    uint8_t id = (uint8_t)attribute_integer(element, "id", 0, UINT8_MAX, REQUIRED);
    struct described_group *group = &document->groups[id];
    if (group->line)
        element_fail(element, "line %ld has the same id; expected another", group->line);
    if (document->raw_groups)
        element_fail(element, "expected either groups or an <asset_group_message>, not both");
    *group = (struct described_group){.line = xml_line(element->node),
                                      .listed = true,
                                      .ready = attribute_flag(element, "ready", true)};
    element_finish(element);

    uint16_t position = 0;
    FOR_EACH_CHILD (element, child) {
        if (!element_is(&child, "region")) {
            element_fail(&child, "unexpected in <group>; expected region");
            return;
        }
        struct described_region *region = &document->regions[document->region_count++];
        region->line = xml_line(child.node);
        region->group = id;
        region->wire.region_id =
            (uint16_t)attribute_integer(&child, "id", 0, UINT16_MAX, ++position);
        region->start = attribute_seconds(&child, "start", 0);
        region->end = attribute_seconds(&child, "end", MMT_NEVER);
        if (region->end <= region->start)
            element_fail(&child, "expected an end that is after its start");
        read_cuboid(region, &child);
        element_finish_empty(&child);
    }
}

static int compare(int64_t a, int64_t b)
{
    return (a > b) - (a < b);
}

static int64_t identity_of(const struct described_region *region)
{
    return region->group << 16 | region->wire.region_id;
}

static int compare_regions(const void *first, const void *second)
{
    const struct described_region *a = first, *b = second;
    int order = compare(identity_of(a), identity_of(b));
    order = order ? order : compare(a->start, b->start);
    return order ? order : compare(a->line, b->line);
}

/* A region lasts until the next with its id. */
static int put_in_order(struct service_document *document, mmt_error *error)
{
    struct described_region *regions = document->regions;
    qsort(regions, document->region_count, sizeof *regions, compare_regions);
    for (size_t i = 1; i < document->region_count; i++) {
        if (identity_of(&regions[i]) != identity_of(&regions[i - 1]))
            continue;
        if (regions[i].start == regions[i - 1].start)
            return document_fail(error, document, regions[i].line,
                                 "<region>: line %ld has the same id and start; expected another",
                                 regions[i - 1].line);
        regions[i - 1].end = min64(regions[i - 1].end, regions[i].start);
    }
    return MMT_OK;
}

struct change {
    mmt_time time;
    const struct described_region *coming; /* NULL when one goes */
};

static int compare_changes(const void *first, const void *second)
{
    const struct change *a = first, *b = second;
    return a->time != b->time ? compare(a->time, b->time) : compare(!!a->coming, !!b->coming);
}

static size_t count_groups(const struct service_document *document)
{
    size_t count = 0;
    for (size_t id = 0; id <= UINT8_MAX; id++)
        count += document->groups[id].listed;
    return count;
}

static int check_message_size(struct service_document *document, mmt_error *error)
{
    size_t size = MESSAGE_FIELDS_SIZE + count_groups(document) * GROUP_SIZE;
    size_t count = 2 * document->region_count;
    struct change *changes = arena_take(&document->arena, count, sizeof *changes);
    if (!changes)
        return fail_memory(error);
    for (size_t i = 0; i < document->region_count; i++) {
        changes[2 * i] = (struct change){document->regions[i].start, &document->regions[i]};
        changes[2 * i + 1] = (struct change){document->regions[i].end, NULL};
    }
    qsort(changes, count, sizeof *changes, compare_changes);
    for (size_t i = 0; i < count; i++) {
        size = changes[i].coming ? size + REGION_SIZE : size - REGION_SIZE;
        if (changes[i].coming && size > UINT16_MAX)
            return document_fail(error, document, changes[i].coming->line,
                                 "<region>: the asset_group_message is over its limit of %d bytes; "
                                 "expected fewer regions at one time",
                                 UINT16_MAX);
    }
    return MMT_OK;
}

/* Millimetres from a corner in whole metres, with the unit doubled until the scene fits. */
static struct scene_mapping choose_mapping(const struct service_document *document)
{
    double low[3] = {INFINITY, INFINITY, INFINITY}, high[3] = {-INFINITY, -INFINITY, -INFINITY};
    struct scene_mapping mapping = {.metres_per_unit = 0.001F};
    for (size_t i = 0; i < document->region_count; i++) {
        const struct described_region *region = &document->regions[i];
        if (!region->in_metres)
            return mapping;
        for (size_t axis = 0; axis < 3; axis++) {
            low[axis] = fmin(low[axis], floor(region->low[axis]));
            high[axis] = fmax(high[axis], region->high[axis]);
        }
    }
    for (size_t axis = 0; axis < 3; axis++)
        while ((high[axis] - low[axis]) / mapping.metres_per_unit > UINT16_MAX)
            mapping.metres_per_unit *= 2;
    mapping.origin_x = (float)low[0];
    mapping.origin_y = (float)low[1];
    mapping.origin_z = (float)low[2];
    return mapping;
}

bool region_map(struct described_region *region, const struct scene_mapping *mapping)
{
    const double origin[3] = {mapping->origin_x, mapping->origin_y, mapping->origin_z};
    struct spatial_region *wire = &region->wire;
    uint16_t *corner[] = {&wire->x, &wire->y, &wire->z};
    uint16_t *size[] = {&wire->cuboid_dx, &wire->cuboid_dy, &wire->cuboid_dz};
    bool fits = true;
    for (size_t axis = 0; axis < 3; axis++) {
        double low = round((region->low[axis] - origin[axis]) / mapping->metres_per_unit);
        double high = round((region->high[axis] - origin[axis]) / mapping->metres_per_unit);
        fits = fits && low >= 0 && high >= low && high <= UINT16_MAX;
        low = fmin(fmax(low, 0), UINT16_MAX);
        high = fmin(fmax(high, low), UINT16_MAX);
        *corner[axis] = (uint16_t)low;
        *size[axis] = (uint16_t)(high - low);
    }
    return fits;
}

struct spatial_region document_place_region(const struct service_document *document,
                                            const struct described_group *group,
                                            const struct spatial_region *content)
{
    const struct scene_mapping *mapping =
        SYNTAX_FIND(scene_mapping, document->descriptors, document->descriptor_count);
    const double corner[] = {content->x, content->y, content->z};
    const double size[] = {content->cuboid_dx, content->cuboid_dy, content->cuboid_dz};
    struct described_region region = {.wire = *content};
    for (size_t axis = 0; axis < 3; axis++) {
        region.low[axis] = group->origin[axis] + corner[axis] * group->scale[axis];
        region.high[axis] = region.low[axis] + size[axis] * group->scale[axis];
    }
    if (group->in_metres && mapping)
        region_map(&region, mapping);
    return region.wire;
}

static int map_regions(struct service_document *document, mmt_error *error)
{
    const struct scene_mapping *mapping =
        SYNTAX_FIND(scene_mapping, document->descriptors, document->descriptor_count);
    if (!mapping) {
        size_t count = document->descriptor_count;
        struct syntax_item *items = arena_take(&document->arena, count + 1, sizeof *items);
        mapping = document->own_mapping = arena_take(&document->arena, 1, sizeof *mapping);
        if (!items || !mapping)
            return fail_memory(error);
        for (size_t i = 0; i < count; i++)
            items[i] = document->descriptors[i];
        items[document->descriptor_count++] =
            (struct syntax_item){SYNTAX_ITEM(scene_mapping, mapping)};
        document->descriptors = items;
    }
    if (document->own_mapping)
        *document->own_mapping = choose_mapping(document);
    for (size_t i = 0; i < document->region_count; i++) {
        struct described_region *region = &document->regions[i];
        if (region->in_metres && !region_map(region, mapping))
            return document_fail(
                error, document, region->line,
                "<region>: it does not fit 16 bits; expected it within 65535 units "
                "of %g m from %g %g %g, or another <scene_mapping>",
                mapping->metres_per_unit, mapping->origin_x, mapping->origin_y, mapping->origin_z);
    }
    return MMT_OK;
}

int document_settle_regions(struct service_document *document, mmt_error *error)
{
    int status = put_in_order(document, error);
    if (status >= 0)
        status = check_message_size(document, error);
    return status < 0 ? status : map_regions(document, error);
}

void read_groups(struct service_document *document, const struct element *root)
{
    struct loader *loader = root->loader;
    size_t count = 0;
    FOR_EACH_CHILD (root, child)
        count += element_is(&child, "group") ? element_count(&child, NULL) : 0;
    document->regions = element_take(root, count, sizeof *document->regions);
    for (size_t i = 0; i < document->asset_count && !document->raw_groups; i++)
        if (document->assets[i].group >= 0)
            document->groups[document->assets[i].group] =
                (struct described_group){.listed = true, .ready = true};
    FOR_EACH_CHILD (root, child)
        if (element_is(&child, "group"))
            read_group(document, &child);
    if (count_groups(document) > UINT8_MAX)
        element_fail(root, "over the limit of %d groups in an asset_group_message", UINT8_MAX);
    if (loader->status >= 0 && count)
        loader->status = document_settle_regions(document, loader->error);
}
