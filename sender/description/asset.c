/* <asset> and its children. */
#include <inttypes.h>
#include <stdio.h>

#include "common/net/address.h"
#include "common/omaf/coverage.h"
#include "sender/description/parts.h"
#include "signalling/families.h"

enum {
    LONGEST_ID = 240,
    FIRST_FREE_PACKET_ID = 0x0001,
    REPAIR_PACKET_ID = 0x00FF,
};

static void read_projection(struct described_asset *asset, struct element *element)
{
    static const char *const types[] = {"none", "equirectangular", "cubemap", "erp", NULL};
    static const enum mmt_projection projections[] = {
        MMT_PROJECTION_NONE, MMT_PROJECTION_EQUIRECTANGULAR, MMT_PROJECTION_CUBEMAP,
        MMT_PROJECTION_EQUIRECTANGULAR};
    static const char *const modes[] = {"mono", "top-bottom", "side-by-side", NULL};
    int type = attribute_choice(element, "type", types);
    int mode = attribute_choice(element, "stereo", modes);
    asset->has_projection = type >= 0;
    asset->has_stereo = mode >= 0;
    asset->picture.projection = type < 0 ? MMT_PROJECTION_NONE : projections[type];
    asset->picture.stereo = mode < 0 ? MMT_STEREO_NONE : (enum mmt_stereo)mode;
}

/* The array for all the elements like this one, which is made for the first of them. */
static void *room_for(const struct element *element, const void *array, size_t count, size_t size)
{
    if (count == UINT8_MAX) {
        element_fail(element, "over the limit of %d in an asset", UINT8_MAX);
        return NULL;
    }
    return array ? (void *)array : element_take(element, UINT8_MAX, size);
}

static void read_coverage(struct described_asset *asset, struct element *element)
{
    struct content_coverage *coverage = &asset->picture.coverage;
    mmt_sphere_region region = attribute_region(element, MMT_SHAPE_AZIMUTH_ELEVATION, REQUIRED);
    if (coverage->num_regions && coverage->coverage_shape_type != region.shape)
        element_fail(element, "expected the shape of the asset's other <coverage>");
    struct coverage_region *regions =
        room_for(element, coverage->regions, coverage->num_regions, sizeof *regions);
    if (!regions)
        return;
    coverage->coverage_shape_type = (uint8_t)region.shape;
    coverage->regions = regions;
    regions[coverage->num_regions++].sphere_region = wire_of_region(&region);
}

static void read_placement(struct described_asset *asset, struct element *element)
{
    struct region_wise_packing *packing = &asset->picture.packing;
    uint32_t width = attribute_integer(element, "picture-width", 1, UINT32_MAX, REQUIRED);
    uint32_t height = attribute_integer(element, "picture-height", 1, UINT32_MAX, REQUIRED);
    if (packing->num_regions &&
        (packing->proj_picture_width != width || packing->proj_picture_height != height))
        element_fail(element, "expected the picture size of the asset's other <placement>");
    struct packed_region *regions =
        room_for(element, packing->regions, packing->num_regions, sizeof *regions);
    if (!regions)
        return;
    packing->proj_picture_width = width;
    packing->proj_picture_height = height;
    packing->regions = regions;
    asset->placement_line = asset->placement_line ? asset->placement_line : xml_line(element->node);

    struct packed_region *region = &regions[packing->num_regions++];
    region->proj_reg_left = attribute_integer(element, "left", 0, width - 1, 0);
    region->proj_reg_top = attribute_integer(element, "top", 0, height - 1, 0);
    region->proj_reg_width = attribute_integer(element, "width", 1, width, REQUIRED);
    region->proj_reg_height =
        attribute_integer(element, "height", 1, height - region->proj_reg_top, REQUIRED);
    region->transform_type = (uint8_t)attribute_integer(element, "transform", 0, 7, 0);
    region->packed_reg_left = (uint16_t)attribute_integer(element, "packed-left", 0, UINT16_MAX, 0);
    region->packed_reg_top = (uint16_t)attribute_integer(element, "packed-top", 0, UINT16_MAX, 0);
    region->packed_reg_width =
        (uint16_t)attribute_integer(element, "packed-width", 1, UINT16_MAX, 0);
    region->packed_reg_height =
        (uint16_t)attribute_integer(element, "packed-height", 1, UINT16_MAX, 0);
}

static void read_initial_orientation(struct described_asset *asset, struct element *element)
{
    mmt_sphere_region direction = attribute_direction(element);
    asset->has_initial_orientation = true;
    asset->picture.initial_orientation.centre = wire_of_region(&direction);
    asset->picture.initial_orientation.refresh_flag = attribute_flag(element, "refresh", false);
}

static void read_head_limits(struct described_asset *asset, struct element *element)
{
    double least[3], most[3];
    attribute_point(element, "min", least);
    attribute_point(element, "max", most);
    asset->has_head_limits = true;
    for (size_t axis = 0; axis < 3; axis++) {
        double behind = round(-least[axis] * 1000), ahead = round(most[axis] * 1000);
        if (fmin(behind, ahead) < 0 || fmax(behind, ahead) > UINT16_MAX) {
            element_fail(element, "expected metres from -65.535 to 0 in min, and from 0 to 65.535 "
                                  "in max");
            return;
        }
        asset->head_behind[axis] = (uint16_t)behind;
        asset->head_ahead[axis] = (uint16_t)ahead;
    }
}

static void read_quality(struct described_asset *asset, struct element *element)
{
    asset->quality = (uint8_t)attribute_integer(element, "ranking", 1, UINT8_MAX, REQUIRED);
}

static void read_camera(struct described_asset *asset, struct element *element)
{
    struct avs_freeview_camera_descriptor *camera = element_take(element, 1, sizeof *camera);
    if (!camera)
        return;
    double position[3];
    camera->camera_id = (uint16_t)attribute_integer(element, "id", 0, UINT16_MAX, REQUIRED);
    attribute_point(element, "position", position);
    camera->camera_pos_x = (float)position[0];
    camera->camera_pos_y = (float)position[1];
    camera->camera_pos_z = (float)position[2];
    camera->related_camera_id = attribute_ids(element, "from", &camera->num_related_camera);
    camera->virtual_flag = camera->related_camera_id != NULL;
    if (camera->num_related_camera > UINT8_MAX)
        element_fail(element, "from is over the limit of %d cameras", UINT8_MAX);
    asset->camera = camera;
}

static void read_volumetric(struct described_asset *asset, struct element *element)
{
    static const char *const types[] = {"all",       "atlas",          "occupancy", "geometry",
                                        "attribute", "timed-metadata", NULL};
    struct volumetric_media_descriptor *volumetric = element_take(element, 1, sizeof *volumetric);
    if (!volumetric)
        return;
    int type = attribute_choice(element, "type", types);
    volumetric->data_type = type < 0 ? VOLUMETRIC_ALL : (uint8_t)type;
    volumetric->tile_slice_id = attribute_ids(element, "tiles", &volumetric->num_tiles_slices);
    volumetric->all_tiles_slices_present_flag = !volumetric->tile_slice_id;
    asset->volumetric = volumetric;
}

static void read_relation(struct described_asset *asset, struct element *element,
                          enum mmt_relation_type type)
{
    struct described_relation *relation = &asset->relations[type];
    relation->line = xml_line(element->node);
    relation->ids = attribute_words(element, "assets", &relation->count);
    if (type == MMT_RELATION_EQUIVALENCE || type == MMT_RELATION_SIMILARITY)
        relation->level = (uint8_t)attribute_integer(element, "level", 0, UINT8_MAX, 0);
    if (type == MMT_RELATION_COMBINED_QUALITY)
        relation->level = (uint8_t)attribute_integer(element, "ranking", 0, UINT8_MAX, REQUIRED);
    if (type == MMT_RELATION_COMPOSITION) {
        uint32_t group = attribute_integer(element, "group", 0, UINT8_MAX, UINT8_MAX + 1);
        asset->group = group > UINT8_MAX ? -1 : (int32_t)group;
    }
    if (!relation->count && (type != MMT_RELATION_COMPOSITION || asset->group < 0))
        element_fail(element, "assets is missing; expected ids with spaces between them");
}

static const struct child {
    const char *name;
    void (*read)(struct described_asset *asset, struct element *element);
    enum mmt_relation_type relation; /* if it has no reader */
    bool repeats, of_picture, of_one_track, has_children;
} children[] = {
    {"projection", read_projection, .of_picture = true},
    {"coverage", read_coverage, .repeats = true, .of_picture = true, .of_one_track = true},
    {"placement", read_placement, .repeats = true, .of_picture = true, .of_one_track = true},
    {"initial-orientation", read_initial_orientation, .of_picture = true},
    {"head-limits", read_head_limits, .of_picture = true},
    {"quality", read_quality, .of_picture = true},
    {"camera", .read = read_camera},
    {"volumetric", read_volumetric, .of_one_track = true},
    {"object", .read = read_object},
    {"stream", .read = read_stream},
    {"viewpoint", .read = read_viewpoint},
    {"attach", read_attach, .repeats = true, .of_one_track = true, .has_children = true},
    {"dependency", .relation = MMT_RELATION_DEPENDENCY},
    {"composition", .relation = MMT_RELATION_COMPOSITION},
    {"equivalence", .relation = MMT_RELATION_EQUIVALENCE},
    {"similarity", .relation = MMT_RELATION_SIMILARITY},
    {"combined-quality", .relation = MMT_RELATION_COMBINED_QUALITY},
    {"library", .relation = MMT_RELATION_LIBRARY},
};

static void note_first(long *line, bool applies, const struct element *element)
{
    if (applies && !*line)
        *line = xml_line(element->node);
}

/* `seen` has a flag for each of `children`. */
static void read_child(struct described_asset *asset, struct element *element, bool *seen)
{
    char expected[256] = "";
    for (size_t i = 0; i < COUNT_OF(children); i++) {
        const struct child *child = &children[i];
        size_t used = strlen(expected);
        snprintf(expected + used, sizeof expected - used, "%s, ", child->name);
        if (!element_is(element, child->name))
            continue;
        if (seen[i] && !child->repeats)
            element_fail(element, "expected only one in an asset");
        seen[i] = true;
        note_first(&asset->picture_line, child->of_picture, element);
        note_first(&asset->one_track_line, child->of_one_track, element);
        if (child->read)
            child->read(asset, element);
        else
            read_relation(asset, element, child->relation);
        if (!child->has_children)
            element_finish_empty(element);
        return;
    }
    element_fail(element, "unexpected in <asset>; expected %sor a descriptor", expected);
}

/* The file's name without its folder and extension, and the track if one is named. */
static const char *default_id(const struct described_asset *asset, const struct element *element)
{
    const char *name = strrchr(asset->file, '/') ? strrchr(asset->file, '/') + 1 : asset->file;
    const char *dot = strrchr(name, '.');
    int length = (int)(dot && dot != name ? (size_t)(dot - name) : strlen(name));
    size_t size = (size_t)length + sizeof "/4294967295";
    char *id = element_take(element, size, 1);
    if (id)
        snprintf(id, size, asset->track ? "%.*s/%" PRIu32 : "%.*s", length, name, asset->track);
    return id;
}

/* The last of its attributes. */
static void read_delivery(struct described_asset *asset, struct element *element)
{
    asset->line = xml_line(element->node);
    asset->group = -1;
    asset->packet_id =
        (uint16_t)attribute_integer(element, "packet-id", FIRST_FREE_PACKET_ID, UINT16_MAX, 0);
    const char *flow = attribute_text(element, "flow");
    element_finish(element);

    mmt_error cause;
    if (flow && mmt_address_parse(&asset->flow, flow, &cause) < 0)
        element_fail(element, "flow: %s", cause.message);
    if (flow && (!address_is_multicast(&asset->flow) || !asset->flow.port))
        element_fail(element, "flow is %s; expected a multicast GROUP:PORT",
                     address_format(&asset->flow).text);
    if (asset->packet_id == REPAIR_PACKET_ID)
        element_fail(element, "packet-id 255 is kept for repair packets; expected another");
    if (!asset->id && asset->file)
        asset->id = default_id(asset, element);
    if (!asset->id || !*asset->id || strlen(asset->id) > LONGEST_ID)
        element_fail(element, "expected a file, or an id of 1 to %d bytes", LONGEST_ID);
}

void read_made_identity(struct described_asset *asset, struct element *element,
                        const char *otherwise)
{
    asset->id = attribute_text(element, "id");
    asset->id = asset->id ? asset->id : otherwise;
    read_delivery(asset, element);
}

void read_asset(struct described_asset *asset, struct element *element)
{
    asset->id = attribute_text(element, "id");
    asset->file = attribute_text(element, "file");
    asset->track = attribute_integer(element, "track", 1, UINT32_MAX, 0);
    read_delivery(asset, element);
    asset->descriptors =
        element_take(element, element_count(element, NULL), sizeof *asset->descriptors);
    bool seen[COUNT_OF(children)] = {0};
    FOR_EACH_CHILD (element, child) {
        bool is_raw = element_family(&child) == &descriptor_family;
        note_first(&asset->one_track_line, is_raw, &child);
        if (is_raw)
            element_read_item(&child, &asset->descriptors[asset->descriptor_count++]);
        else
            read_child(asset, &child, seen);
    }
}
