#include "common/omaf/google.h"

#include "common/geometry/packing.h"
#include "common/isobmff/box.h"
#include "common/isobmff/track.h"
#include "common/omaf/coverage.h"
#include "common/text/number.h"
#include "common/text/xml_file.h"

/* `cbmp` has no value for OMAF's order of the faces, so our `svhd` says when that is meant. */
#define OUR_SOURCE      "mmtcast"
#define OUR_CUBE_SOURCE "mmtcast: faces in OMAF order"

static const uint8_t version_1_uuid[] = {0xFF, 0xCC, 0x82, 0x63, 0xF8, 0x55, 0x4A, 0x93,
                                         0x88, 0x14, 0x58, 0x7A, 0x02, 0x52, 0x1F, 0xDD};

static const enum mmt_stereo stereo_modes[] = {MMT_STEREO_NONE, MMT_STEREO_TOP_BOTTOM,
                                               MMT_STEREO_SIDE_BY_SIDE};

/* The shares of the whole equirectangular picture that are cut off. */
struct crop {
    double top, bottom, left, right;
};

/* Starts a packing whose projected picture is the coded one, and gives the size of a view. */
static struct picture_rectangle begin_packing(struct spherical *spherical,
                                              const struct packed_region *regions, size_t count)
{
    spherical->packing = (struct region_wise_packing){
        .constituent_picture_matching_flag = stereo_is_frame_packed(spherical->stereo),
        .proj_picture_width = spherical->width,
        .proj_picture_height = spherical->height,
        .packed_picture_width = spherical->width,
        .packed_picture_height = spherical->height,
        .regions = regions,
        .num_regions = count,
    };
    struct projected_picture picture = projected_picture_of(spherical);
    return picture_view(&picture, 0);
}

static struct packed_region region_of_rule(const struct packing_rule *rule)
{
    return (struct packed_region){
        .proj_reg_left = (uint32_t)llround(rule->projected.left),
        .proj_reg_top = (uint32_t)llround(rule->projected.top),
        .proj_reg_width = (uint32_t)rule->projected.width,
        .proj_reg_height = (uint32_t)rule->projected.height,
        .transform_type = (uint8_t)rule->transform,
        .packed_reg_left = (uint16_t)rule->packed.left,
        .packed_reg_top = (uint16_t)rule->packed.top,
        .packed_reg_width = (uint16_t)rule->packed.width,
        .packed_reg_height = (uint16_t)rule->packed.height,
    };
}

static bool take_crop(struct spherical *spherical, struct crop crop, const char *box,
                      struct arena *arena)
{
    double width = 1 - crop.left - crop.right, height = 1 - crop.top - crop.bottom;
    if (!(fmin(width, height) > 1e-4 &&
          fmin(fmin(crop.left, crop.right), fmin(crop.top, crop.bottom)) > -1e-9)) {
        spherical->unread = box;
        return true;
    }
    if (fmin(width, height) > 1 - 1e-6 || spherical->width < 2 || spherical->height < 2)
        return true;
    struct packed_region *region = arena_take(arena, 1, sizeof *region);
    if (!region)
        return false;
    struct picture_rectangle view = begin_packing(spherical, region, 1);
    double full_width = round(view.width / width), full_height = round(view.height / height);
    spherical->packing.proj_picture_width = (uint32_t)(full_width * spherical->width / view.width);
    spherical->packing.proj_picture_height =
        (uint32_t)(full_height * spherical->height / view.height);
    struct packing_rule rule = {.projected = view, .packed = view};
    rule.projected.left = fmin(crop.left * full_width, full_width - view.width);
    rule.projected.top = fmin(crop.top * full_height, full_height - view.height);
    *region = region_of_rule(&rule);
    return coverage_follow_packing(spherical, arena) >= 0;
}

/* Finds where a face lies in OMAF's picture, and which transform takes a point of it there. */
static void place_face(struct packing_rule *rule, const struct projected_picture *picture,
                       struct vector centre, struct vector up)
{
    struct vector right = vector_cross(centre, up);
    struct vector probe =
        vector_add(centre, vector_add(vector_scale(right, 0.6), vector_scale(up, 0.2)));
    struct picture_point wanted = point_of_direction(picture, 0, probe);
    double width = rule->projected.width, height = rule->projected.height;
    rule->projected.left = floor(wanted.x / width) * width;
    rule->projected.top = floor(wanted.y / height) * height;
    for (rule->transform = 0; rule->transform < 7; rule->transform++) {
        struct picture_point point = {rule->packed.left + 0.8 * rule->packed.width,
                                      rule->packed.top + 0.4 * rule->packed.height};
        if (packing_unpack(rule, picture, &point) &&
            fabs(point.x - wanted.x) / width + fabs(point.y - wanted.y) / height < 0.1)
            break;
    }
}

static bool take_cube(struct spherical *spherical, struct cursor cbmp, struct arena *arena)
{
    /* Right, left, up; down, front, back: each one's centre, and where its top edge is. */
    static const struct vector faces[6][2] = {{{0, -1, 0}, {0, 0, 1}}, {{0, 1, 0}, {0, 0, 1}},
                                              {{0, 0, 1}, {1, 0, 0}},  {{0, 0, -1}, {-1, 0, 0}},
                                              {{1, 0, 0}, {0, 0, 1}},  {{-1, 0, 0}, {0, 0, 1}}};
    uint32_t layout = cursor_u32(&cbmp);
    double padding = cursor_u32(&cbmp);
    struct packed_region *regions = arena_take(arena, COUNT_OF(faces), sizeof *regions);
    if (!regions)
        return false;
    struct picture_rectangle view = begin_packing(spherical, regions, COUNT_OF(faces));
    double width = floor(view.width / 3), height = floor(view.height / 2);
    if (cbmp.overrun || layout || 2 * padding >= fmin(width, height)) {
        spherical->projection = MMT_PROJECTION_OTHER;
        spherical->packing = (struct region_wise_packing){0};
        spherical->unread = "cbmp";
        return true;
    }
    spherical->packing.proj_picture_width = (uint32_t)(3 * width * spherical->width / view.width);
    spherical->packing.proj_picture_height =
        (uint32_t)(2 * height * spherical->height / view.height);
    struct projected_picture picture = projected_picture_of(spherical);
    for (int i = 0; i < 6; i++) {
        struct packing_rule rule = {.projected = {0, 0, width, height},
                                    .packed = {i % 3 * width + padding, (i > 2) * height + padding,
                                               width - 2 * padding, height - 2 * padding}};
        place_face(&rule, &picture, faces[i][0], faces[i][1]);
        regions[i] = region_of_rule(&rule);
    }
    return true;
}

static bool read_version_2(struct spherical *spherical, struct bytes sv3d, struct arena *arena)
{
    struct cursor prhd = full_box_of(box_find(sv3d, "proj/prhd")).fields;
    spherical->pose.azimuth = degrees_of_wire((int32_t)cursor_u32(&prhd));
    spherical->pose.elevation = degrees_of_wire((int32_t)cursor_u32(&prhd));
    spherical->pose.tilt = degrees_of_wire((int32_t)cursor_u32(&prhd));

    struct bytes cbmp = box_find(sv3d, "proj/cbmp");
    if (cbmp.data) {
        struct cursor svhd = full_box_of(box_find(sv3d, "svhd")).fields;
        struct bytes ours = {(const uint8_t *)OUR_CUBE_SOURCE, sizeof OUR_CUBE_SOURCE};
        spherical->projection = MMT_PROJECTION_CUBEMAP;
        return bytes_equal(cursor_rest(&svhd), ours) ||
               take_cube(spherical, full_box_of(cbmp).fields, arena);
    }
    struct cursor equi = full_box_of(box_find(sv3d, "proj/equi")).fields;
    struct crop crop;
    crop.top = cursor_u32(&equi) / 0x1p32;
    crop.bottom = cursor_u32(&equi) / 0x1p32;
    crop.left = cursor_u32(&equi) / 0x1p32;
    crop.right = cursor_u32(&equi) / 0x1p32;
    if (equi.overrun) {
        spherical->projection = MMT_PROJECTION_OTHER;
        spherical->unread = "sv3d";
        return true;
    }
    spherical->projection = MMT_PROJECTION_EQUIRECTANGULAR;
    return take_crop(spherical, crop, "equi", arena);
}

/* The first word in the child with this name, whatever its prefix; empty if there is none. */
static struct number_text word_of(const xmlNode *root, const char *name)
{
    struct number_text word = {""};
    for (const xmlNode *child = root->children; child; child = child->next)
        if (child->type == XML_ELEMENT_NODE && xmlStrEqual(child->name, (const xmlChar *)name) &&
            child->children && child->children->content &&
            sscanf((const char *)child->children->content, "%47s", word.text) == 1)
            break;
    return word;
}

static double number_of(const xmlNode *root, const char *name, double otherwise)
{
    double number;
    return number_parse_real(word_of(root, name).text, &number) ? number : otherwise;
}

/* Its headings are a compass's, which grow to the right. */
static bool take_version_1(struct spherical *spherical, const xmlNode *root, struct arena *arena)
{
    if (strcasecmp(word_of(root, "Spherical").text, "true") != 0)
        return true;
    if (strcasecmp(word_of(root, "ProjectionType").text, "equirectangular") != 0) {
        spherical->unread = "uuid";
        return true;
    }
    spherical->projection = MMT_PROJECTION_EQUIRECTANGULAR;
    struct number_text mode = word_of(root, "StereoMode");
    if (!spherical->stereo && strcasecmp(mode.text, "top-bottom") == 0)
        spherical->stereo = MMT_STEREO_TOP_BOTTOM;
    if (!spherical->stereo && strcasecmp(mode.text, "left-right") == 0)
        spherical->stereo = MMT_STEREO_SIDE_BY_SIDE;
    spherical->initial_orientation.centre = wire_of_region(
        &(mmt_sphere_region){.azimuth = -number_of(root, "InitialViewHeadingDegrees", 0),
                             .elevation = number_of(root, "InitialViewPitchDegrees", 0),
                             .tilt = number_of(root, "InitialViewRollDegrees", 0)});

    double width = fmax(1, number_of(root, "FullPanoWidthPixels", spherical->width));
    double height = fmax(1, number_of(root, "FullPanoHeightPixels", spherical->height));
    struct crop crop = {.left = number_of(root, "CroppedAreaLeftPixels", 0) / width,
                        .top = number_of(root, "CroppedAreaTopPixels", 0) / height};
    crop.right = 1 - crop.left - number_of(root, "CroppedAreaImageWidthPixels", width) / width;
    crop.bottom = 1 - crop.top - number_of(root, "CroppedAreaImageHeightPixels", height) / height;
    return take_crop(spherical, crop, "uuid", arena);
}

static bool read_version_1(struct spherical *spherical, struct bytes text, struct arena *arena)
{
    while (text.size && !text.data[text.size - 1])
        text.size--;
    xmlDoc *document;
    int status = xml_parse(text, "uuid", &document, NULL);
    if (status < 0) {
        spherical->unread = "uuid";
        return status != MMT_ERR_MEMORY;
    }
    bool taken = take_version_1(spherical, xmlDocGetRootElement(document), arena);
    xmlFreeDoc(document);
    return taken;
}

bool google_read(struct spherical *spherical, const mmt_track *track, struct arena *arena)
{
    struct bytes children = visual_entry_children(track, 1);
    struct cursor st3d = full_box_of(box_find(children, "st3d")).fields;
    uint8_t mode = cursor_u8(&st3d);
    if (mode && !spherical->stereo) {
        spherical->stereo = mode < COUNT_OF(stereo_modes) ? stereo_modes[mode] : MMT_STEREO_OTHER;
        spherical->unread = mode < COUNT_OF(stereo_modes) ? spherical->unread : "st3d";
    }
    struct bytes sv3d = box_find(children, "sv3d");
    if (sv3d.data)
        return read_version_2(spherical, sv3d, arena);

    struct cursor boxes = cursor_over(track_boxes(track));
    for (struct box box; box_next_of(&boxes, "uuid", &box);) {
        struct cursor body = cursor_over(box.body);
        if (bytes_equal(cursor_take(&body, sizeof version_1_uuid),
                        (struct bytes){version_1_uuid, sizeof version_1_uuid}))
            return read_version_1(spherical, cursor_rest(&body), arena);
    }
    return true;
}

void google_put_stereo(struct buffer *out, enum mmt_stereo stereo)
{
    size_t st3d = box_begin_full(out, "st3d", 0, 0);
    buffer_u8(out, stereo == stereo_modes[1] ? 1 : 2);
    box_end(out, st3d);
}

void google_put_projection(struct buffer *out, enum mmt_projection projection,
                           struct orientation pose)
{
    bool cube = projection == MMT_PROJECTION_CUBEMAP;
    const char *source = cube ? OUR_CUBE_SOURCE : OUR_SOURCE;
    size_t sv3d = box_begin(out, "sv3d");
    size_t svhd = box_begin_full(out, "svhd", 0, 0);
    buffer_put(out, source, strlen(source) + 1);
    box_end(out, svhd);

    size_t proj = box_begin(out, "proj");
    size_t prhd = box_begin_full(out, "prhd", 0, 0);
    buffer_u32(out, (uint32_t)wire_of_azimuth(pose.azimuth));
    buffer_u32(out, (uint32_t)wire_of_elevation(pose.elevation));
    buffer_u32(out, (uint32_t)wire_of_azimuth(pose.tilt));
    box_end(out, prhd);
    box_put_blank(out, cube ? "cbmp" : "equi", 0, cube ? 8 : 16);
    box_end(out, proj);
    box_end(out, sv3d);
}
