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

/* Fills `value` only from a box that is there and sound. */
static bool read_box(struct reading *reading, const char *path, const struct syntax *syntax,
                     void *value)
{
    struct cursor fields = fields_of(reading, path);
    void *read = fields.left ? arena_take(reading->arena, 1, syntax->size) : NULL;
    reading->out_of_memory |= fields.left && !read;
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

/* A box of several layouts, as the one that it has. Its syntax is NULL unless it can be read. */
static struct syntax_item read_any_layout(struct reading *reading, const char *type)
{
    for (size_t i = 0; i < COUNT_OF(reading->places); i++) {
        struct cursor boxes = cursor_over(reading->places[i]);
        struct syntax_item item;
        struct box box;
        if (!box_next_of(&boxes, type, &box))
            continue;
        int status = box_read(&box_family, box.whole, reading->arena, &item, NULL);
        reading->out_of_memory |= status == MMT_ERR_MEMORY;
        if (status >= 0 && item.syntax && !item.fault)
            return item;
        reading->spherical->unread = type;
        break;
    }
    return (struct syntax_item){0};
}

static void read_projection(struct reading *reading)
{
    struct syntax_item box = read_any_layout(reading, "prfr");
    const struct projection_format *format = box.body;
    if (format && format->projection_type == PROJECTION_TYPE_EQUIRECTANGULAR) {
        reading->spherical->projection = MMT_PROJECTION_EQUIRECTANGULAR;
    } else if (format && format->projection_type == PROJECTION_TYPE_CUBEMAP) {
        reading->spherical->projection = MMT_PROJECTION_CUBEMAP;
    } else {
        reading->spherical->projection = MMT_PROJECTION_OTHER;
        reading->spherical->unread = "prfr";
    }
}

static struct rotation rotation_of_box(const struct typed_rotation *box)
{
    if (box->rotation_type)
        return rotation_of_quaternion(quaternion_of_xyz(box->rotation_quat_x / 0x1p30,
                                                        box->rotation_quat_y / 0x1p30,
                                                        box->rotation_quat_z / 0x1p30));
    return rotation_of_yaw_pitch_roll(degrees_of_wire(box->angles.rotation_yaw),
                                      degrees_of_wire(box->angles.rotation_pitch),
                                      degrees_of_wire(box->angles.rotation_roll));
}

static void read_rotation(struct reading *reading)
{
    struct syntax_item box = read_any_layout(reading, "rotn");
    if (box.syntax)
        reading->spherical->pose = orientation_of_rotation(rotation_of_box(box.body));
}

static void read_coverage(struct reading *reading)
{
    struct content_coverage *coverage = &reading->spherical->coverage;
    if (!is_draft_covi(find(reading, "covi"))) {
        read_box(reading, "covi", &content_coverage_syntax, coverage);
        return;
    }
    struct syntax_item draft = read_any_layout(reading, "covi");
    if (!draft.syntax)
        return;
    mmt_sphere_region region = region_of_wire(draft.body, SPHERE_SHAPE_AZIMUTH_ELEVATION);
    reading->out_of_memory |= !coverage_of_regions(coverage, &region, 1, reading->arena);
}

/* A draft's does not give the size of the packed picture. */
static void read_packing(struct reading *reading)
{
    struct spherical *spherical = reading->spherical;
    if (!is_draft_rwpk(find(reading, "rwpk"))) {
        read_box(reading, "rwpk", &region_wise_packing_syntax, &spherical->packing);
        return;
    }
    struct syntax_item draft = read_any_layout(reading, "rwpk");
    if (!draft.syntax || syntax_check_item(&box_codes, &box_family, &draft, NULL, NULL)) {
        spherical->unread = "rwpk";
        return;
    }
    spherical->packing = *(const struct region_wise_packing *)draft.body;
    spherical->packing.packed_picture_width = spherical->width;
    spherical->packing.packed_picture_height = spherical->height;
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
    if (fields_of(reading, "prfr").left)
        read_projection(reading);
    else if (read_box(reading, fisheye_path, &fisheye_video_syntax, &spherical->fisheye))
        spherical->projection = MMT_PROJECTION_FISHEYE;
    if (projection_is_mapped(spherical->projection))
        read_projected(reading);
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
    struct syntax_item ivop = read_any_layout(&reading, "ivop");
    if (ivop.syntax == &box_ivop)
        spherical->initial_orientation.centre = *(const struct sphere_region *)ivop.body;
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
