#include "common/omaf/spherical.h"

#include "common/boxes/panoramic.h"
#include "common/isobmff/box.h"
#include "common/items/stand_in.h"
#include "common/omaf/coverage.h"
#include "common/omaf/google.h"
#include "common/syntax/binary.h"
#include "common/syntax/check.h"

/* Schemes 1 (H.264) and 4 (ISO/IEC 23091-2) number these alike, at opposite ends of the field. */
enum {
    SIDE_BY_SIDE = 3,
    TOP_BOTTOM = 4,
};

/* The sizes in drafts of OMAF, whose files are still about. */
enum {
    DRAFT_COVERAGE_SIZE = 21,
    DRAFT_PACKING_HEADER = 5,
    DRAFT_PACKED_REGION = 18,
};

struct reading {
    struct spherical *spherical;
    struct arena *arena;
    struct bytes places[4]; /* where a box may be: drafts put them further out than OMAF does */
    bool out_of_memory;
};

enum mmt_stereo stereo_of_box(const struct stereo_video *box)
{
    if (!box->length || (box->stereo_scheme != 1 && box->stereo_scheme != 4))
        return MMT_STEREO_OTHER;
    uint8_t type = box->stereo_indication_type[box->stereo_scheme == 1 ? box->length - 1 : 0];
    if (type == TOP_BOTTOM)
        return MMT_STEREO_TOP_BOTTOM;
    return type == SIDE_BY_SIDE ? MMT_STEREO_SIDE_BY_SIDE : MMT_STEREO_OTHER;
}

struct stereo_video box_of_stereo(enum mmt_stereo stereo)
{
    static const uint8_t types[2][2] = {{SIDE_BY_SIDE, 0}, {TOP_BOTTOM, 0}};
    return (struct stereo_video){.stereo_scheme = 4,
                                 .stereo_indication_type = types[stereo == MMT_STEREO_TOP_BOTTOM],
                                 .length = 2};
}

struct bytes visual_entry_children(const mmt_track *track, uint32_t index)
{
    struct bytes whole;
    whole.data = mmt_track_sample_entry(track, index, &whole.size);
    struct cursor entries = cursor_over(whole);
    struct box entry;
    if (mmt_track_handler(track) != fourcc("vide") || !box_next(&entries, &entry) ||
        entry.body.size < VISUAL_ENTRY_CHILDREN)
        return (struct bytes){0};
    return (struct bytes){entry.body.data + VISUAL_ENTRY_CHILDREN,
                          entry.body.size - VISUAL_ENTRY_CHILDREN};
}

static struct bytes find(const struct reading *reading, const char *path)
{
    struct bytes body = {0};
    for (size_t i = 0; i < COUNT_OF(reading->places) && !body.data; i++)
        body = box_find(reading->places[i], path);
    return body;
}

/* Empty if there is no such full box. */
static struct cursor fields_of(const struct reading *reading, const char *path)
{
    return full_box_of(find(reading, path)).fields;
}

static void *take(struct reading *reading, size_t count, size_t size)
{
    void *taken = arena_take(reading->arena, count, size);
    reading->out_of_memory |= !taken;
    return taken;
}

/* Fills `value` only from a box that is there and sound. */
static bool read_box(struct reading *reading, const char *path, const struct syntax *syntax,
                     void *value)
{
    struct cursor fields = fields_of(reading, path);
    void *read = fields.left ? take(reading, 1, syntax->size) : NULL;
    if (!read)
        return false;
    int status = syntax_read(NULL, syntax, &fields, reading->arena, read, NULL);
    reading->out_of_memory |= status == MMT_ERR_MEMORY;
    if (status < 0 || syntax_check(NULL, syntax, read, NULL, NULL)) {
        reading->spherical->unread = path + strlen(path) - 4;
        return false;
    }
    memcpy(value, read, syntax->size);
    return true;
}

/* The type is the low five bits in OMAF, and the high five in T/AI 109.1. */
static void read_projection(struct reading *reading, struct cursor prfr)
{
    uint8_t byte = cursor_u8(&prfr);
    if (byte == PROJECTION_TYPE_EQUIRECTANGULAR) {
        reading->spherical->projection = MMT_PROJECTION_EQUIRECTANGULAR;
    } else if (byte == PROJECTION_TYPE_CUBEMAP || byte == PROJECTION_TYPE_CUBEMAP << 3) {
        reading->spherical->projection = MMT_PROJECTION_CUBEMAP;
    } else {
        reading->spherical->projection = MMT_PROJECTION_OTHER;
        reading->spherical->unread = "prfr";
    }
}

/* T/AI 109.1 8.1.1.2 puts a type first, and its type 1 is a quaternion in units of 2^-30. */
static void read_rotation(struct reading *reading)
{
    struct cursor fields = fields_of(reading, "rotn");
    if (!fields.left)
        return;
    uint8_t type = fields.left == 13 ? cursor_u8(&fields) : 0;
    double v[3];
    for (size_t i = 0; i < COUNT_OF(v); i++)
        v[i] = (int32_t)cursor_u32(&fields) / (type ? 0x1p30 : 0x1p16);
    if (fields.overrun || type > 1)
        reading->spherical->unread = "rotn";
    else
        reading->spherical->pose = orientation_of_rotation(
            type ? rotation_of_quaternion(quaternion_of_xyz(v[0], v[1], v[2]))
                 : rotation_of_yaw_pitch_roll(v[0], v[1], v[2]));
}

static void read_coverage(struct reading *reading)
{
    struct cursor fields = fields_of(reading, "covi");
    if (fields.left != DRAFT_COVERAGE_SIZE) {
        read_box(reading, "covi", &content_coverage_syntax, &reading->spherical->coverage);
        return;
    }
    mmt_sphere_region region = {.shape = MMT_SHAPE_AZIMUTH_ELEVATION};
    double *angles[] = {&region.azimuth, &region.elevation, &region.tilt, &region.azimuth_range,
                        &region.elevation_range};
    for (size_t i = 0; i < COUNT_OF(angles); i++)
        *angles[i] = degrees_of_wire((int32_t)cursor_u32(&fields));
    reading->out_of_memory |=
        !coverage_of_regions(&reading->spherical->coverage, &region, 1, reading->arena);
}

static void read_draft_region(struct packed_region *region, struct cursor *fields)
{
    cursor_skip(fields, 1); /* packing_type */
    region->proj_reg_width = cursor_u16(fields);
    region->proj_reg_height = cursor_u16(fields);
    region->proj_reg_top = cursor_u16(fields);
    region->proj_reg_left = cursor_u16(fields);
    region->transform_type = cursor_u8(fields) & 7;
    region->packed_reg_width = cursor_u16(fields);
    region->packed_reg_height = cursor_u16(fields);
    region->packed_reg_top = cursor_u16(fields);
    region->packed_reg_left = cursor_u16(fields);
}

/* A draft's starts with the number of regions, where OMAF's has 0 or 0x80. */
static void read_packing(struct reading *reading)
{
    struct spherical *spherical = reading->spherical;
    struct cursor fields = fields_of(reading, "rwpk");
    size_t size = fields.left;
    size_t count = cursor_u8(&fields);
    if (!(count & 0x7F) || size != DRAFT_PACKING_HEADER + count * DRAFT_PACKED_REGION) {
        read_box(reading, "rwpk", &region_wise_packing_syntax, &spherical->packing);
        return;
    }
    struct packed_region *regions = take(reading, count, sizeof *regions);
    if (!regions)
        return;
    spherical->packing = (struct region_wise_packing){.packed_picture_width = spherical->width,
                                                      .packed_picture_height = spherical->height,
                                                      .regions = regions,
                                                      .num_regions = count};
    spherical->packing.proj_picture_width = cursor_u16(&fields);
    spherical->packing.proj_picture_height = cursor_u16(&fields);
    for (size_t i = 0; i < count; i++)
        read_draft_region(&regions[i], &fields);
}

static void read_projected(struct reading *reading)
{
    struct spherical *spherical = reading->spherical;
    read_rotation(reading);
    read_coverage(reading);
    read_packing(reading);
    read_box(reading, "srqr", &sphere_quality_ranking_syntax, &spherical->sphere_ranking);
    read_box(reading, "2dqr", &picture_quality_ranking_syntax, &spherical->picture_ranking);
    if (!spherical->coverage.num_regions)
        reading->out_of_memory |= coverage_follow_packing(spherical, reading->arena) < 0;
}

static void read_kind(struct reading *reading, const char *fisheye_path)
{
    struct spherical *spherical = reading->spherical;
    if (read_box(reading, "stvi", &stereo_video_syntax, &spherical->stereo_box))
        spherical->stereo = stereo_of_box(&spherical->stereo_box);
    struct cursor prfr = fields_of(reading, "prfr");
    if (prfr.left)
        read_projection(reading, prfr);
    else if (read_box(reading, fisheye_path, &fisheye_video_syntax, &spherical->fisheye))
        spherical->projection = MMT_PROJECTION_FISHEYE;
    if (projection_is_mapped(spherical->projection))
        read_projected(reading);
}

static void read_tai_orientation(struct reading *reading, struct bytes properties)
{
    struct cursor boxes = cursor_over(properties);
    struct syntax_item item;
    struct box box;
    if (box_next_of(&boxes, "ivop", &box) &&
        box_read(&box_family, box.whole, reading->arena, &item, NULL) >= 0 &&
        item.syntax == &box_ivop)
        reading->spherical->initial_orientation.centre = *(const struct sphere_region *)item.body;
}

/* OMAF 7.9: an image item's properties are the boxes of a track, less their containers. */
static int read_item(struct spherical *spherical, struct bytes properties, struct arena *arena,
                     mmt_error *error)
{
    struct reading reading = {.spherical = spherical, .arena = arena, .places = {properties}};
    struct cursor ispe = fields_of(&reading, "ispe");
    uint32_t width = cursor_u32(&ispe), height = cursor_u32(&ispe);
    spherical->width = width < UINT16_MAX ? (uint16_t)width : UINT16_MAX;
    spherical->height = height < UINT16_MAX ? (uint16_t)height : UINT16_MAX;
    read_kind(&reading, "fovi");
    read_box(&reading, "iivo", &initial_orientation_syntax, &spherical->initial_orientation);
    read_tai_orientation(&reading, properties);
    return reading.out_of_memory ? fail_memory(error) : MMT_OK;
}

int spherical_read(struct spherical *spherical, const mmt_track *track, struct arena *arena,
                   mmt_error *error)
{
    *spherical = (struct spherical){0};
    if (track_stands_for_items(track))
        return read_item(spherical, stand_in_box(track, "ipco"), arena, error);
    struct bytes children = visual_entry_children(track, 1);
    if (!children.data)
        return MMT_OK;
    const uint8_t *size = children.data - VISUAL_ENTRY_CHILDREN + VISUAL_ENTRY_WIDTH;
    spherical->width = load16(size);
    spherical->height = load16(size + 2);

    struct reading reading = {
        .spherical = spherical,
        .arena = arena,
        .places = {{0}, box_find(children, "rinf/schi"), box_find(children, "rinf"), children}};
    reading.places[0] = find(&reading, "povd");
    read_kind(&reading, "fovd/fovi");
    if (!spherical->projection)
        reading.out_of_memory |= !google_read(spherical, track, arena);
    return reading.out_of_memory ? fail_memory(error) : MMT_OK;
}
