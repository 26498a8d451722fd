#include "common/omaf/standard.h"

#include "common/isobmff/box.h"
#include "common/isobmff/track.h"
#include "common/omaf/coverage.h"
#include "common/omaf/players.h"
#include "common/syntax/binary.h"

/* The boxes that are written afresh, wherever they were: drafts of OMAF put some further out. */
#define REWRITTEN "rinf frma schm csch schi povd prfr rotn covi rwpk stvi srqr 2dqr sv3d st3d"

bool track_can_be_standard(const mmt_track *track, const struct spherical *picture)
{
    struct bytes children = visual_entry_children(track, 1);
    struct cursor schm = full_box_of(box_find(children, "rinf/schm")).fields;
    return children.data && projection_is_mapped(picture->projection) &&
           (!schm.left || fourcc_is_one_of(cursor_u32(&schm), "podv povd erpv ercm"));
}

static bool is_rotated(const struct spherical *picture)
{
    return wire_of_azimuth(picture->pose.azimuth) || wire_of_elevation(picture->pose.elevation) ||
           wire_of_azimuth(picture->pose.tilt);
}

bool standard_forms_differ(const struct spherical *picture)
{
    return picture->projection == MMT_PROJECTION_CUBEMAP || is_rotated(picture);
}

static void put_described(struct buffer *out, const char *type, const struct syntax *syntax,
                          const void *value)
{
    size_t start = box_begin_full(out, type, 0, 0);
    out->failed |= syntax_write(NULL, syntax, value, out, NULL) < 0;
    box_end(out, start);
}

static void keep_others(struct buffer *out, struct bytes boxes)
{
    struct cursor rest = cursor_over(boxes);
    for (struct box box; box_next(&rest, &box);)
        if (!fourcc_is_one_of(box.type, REWRITTEN))
            box_put(out, box.type, box.body);
}

/* Solves the matrix of OMAF 5.3 for its angles. Straight up or down, yaw takes over the roll. */
static void put_rotation(struct buffer *out, struct orientation pose, enum track_form form)
{
    struct rotation matrix = rotation_of_orientation(pose);
    double level = hypot(matrix.up.y, matrix.up.z);
    bool locked = level < 1e-8;
    double yaw =
        locked ? atan2(matrix.forward.y, matrix.left.y) : atan2(-matrix.left.x, matrix.forward.x);
    double roll = locked ? 0 : atan2(-matrix.up.y, matrix.up.z);
    size_t rotn = box_begin_full(out, "rotn", 0, 0);
    if (form == FORM_TAI)
        buffer_u8(out, 0); /* 3D_rotation_type: angles */
    buffer_u32(out, (uint32_t)wire_of_azimuth(degrees_of_radians(yaw)));
    buffer_u32(out, (uint32_t)wire_of_elevation(degrees_of_radians(atan2(matrix.up.x, level))));
    buffer_u32(out, (uint32_t)wire_of_azimuth(degrees_of_radians(roll)));
    box_end(out, rotn);
}

static void put_projected(struct buffer *out, const struct spherical *picture, enum track_form form)
{
    struct projection_format format = {.projection_type =
                                           picture->projection == MMT_PROJECTION_CUBEMAP};
    put_described(out, "prfr",
                  form == FORM_TAI ? &tai_projection_format_syntax : &projection_format_syntax,
                  &format);
    if (picture->packing.num_regions)
        put_described(out, "rwpk", &region_wise_packing_syntax, &picture->packing);
    if (is_rotated(picture))
        put_rotation(out, picture->pose, form);
    if (!coverage_is_whole(&picture->coverage))
        put_described(out, "covi", &content_coverage_syntax, &picture->coverage);
}

/* OMAF 7.6.1.3: equirectangular, and no more than cropped. */
static bool is_plain_equirectangular(const struct spherical *picture)
{
    const struct region_wise_packing *packing = &picture->packing;
    size_t views = stereo_is_frame_packed(picture->stereo) ? 2 : 1;
    size_t regions = packing->num_regions << packing->constituent_picture_matching_flag;
    bool plain = !regions || regions == views;
    for (size_t i = 0; i < packing->num_regions; i++) {
        const struct packed_region *region = &packing->regions[i];
        plain &= !region->transform_type && region->packed_reg_width == region->proj_reg_width &&
                 region->packed_reg_height == region->proj_reg_height;
    }
    return plain && picture->projection == MMT_PROJECTION_EQUIRECTANGULAR;
}

static void put_scheme(struct buffer *out, const char *type, const char *scheme)
{
    size_t start = box_begin_full(out, type, 0, 0);
    buffer_u32(out, fourcc(scheme));
    buffer_u32(out, 0);
    box_end(out, start);
}

/* A closed scheme allows no other boxes, so with those only the schemes that were there stay. */
static void put_closed_schemes(struct buffer *out, struct bytes rinf, bool has_others,
                               const struct spherical *picture)
{
    bool packed_plainly = true;
    for (size_t i = 0; i < picture->packing.num_regions; i++)
        packed_plainly &= !picture->packing.regions[i].packing_type;
    if (!has_others && packed_plainly)
        put_scheme(out, "csch", is_plain_equirectangular(picture) ? "erpv" : "ercm");
    struct cursor rest = cursor_over(rinf);
    for (struct box box; box_next_of(&rest, "csch", &box);) {
        struct cursor fields = full_box_of(box.body).fields;
        if (!fourcc_is_one_of(cursor_u32(&fields), "erpv ercm"))
            box_put(out, box.type, box.body);
    }
}

static void put_restriction(struct buffer *out, struct bytes old, uint32_t format,
                            const struct spherical *picture, enum track_form form)
{
    struct buffer in_povd = {0}, in_schi = {0};
    keep_others(&in_povd, box_find(old, "schi/povd"));
    keep_others(&in_povd, box_find(old, "povd"));
    keep_others(&in_schi, box_find(old, "schi"));
    struct stereo_video stereo = picture->stereo_box;
    if (!stereo.length && stereo_is_frame_packed(picture->stereo))
        stereo = box_of_stereo(picture->stereo);

    size_t rinf = box_begin(out, "rinf");
    size_t frma = box_begin(out, "frma");
    buffer_u32(out, format);
    box_end(out, frma);
    put_scheme(out, "schm", "podv");
    put_closed_schemes(out, old, in_povd.size || in_schi.size, picture);
    size_t schi = box_begin(out, "schi");
    size_t povd = box_begin(out, "povd");
    put_projected(out, picture, form);
    buffer_put(out, in_povd.data, in_povd.size);
    box_end(out, povd);
    if (stereo.length)
        put_described(out, "stvi", &stereo_video_syntax, &stereo);
    buffer_put(out, in_schi.data, in_schi.size);
    box_end(out, schi);
    keep_others(out, old);
    box_end(out, rinf);
    out->failed |= in_povd.failed || in_schi.failed;
    buffer_free(&in_povd);
    buffer_free(&in_schi);
}

/* Encryption wraps the restriction, so there `sinf` is what names the format. */
static int restrict_entry(mmt_track *track, uint32_t index, const struct spherical *picture,
                          enum track_form form, mmt_error *error)
{
    struct bytes children = visual_entry_children(track, index);
    if (!children.data)
        return MMT_OK;
    struct buffer entry = {0};
    size_t start = box_begin(&entry, "resv");
    buffer_put(&entry, children.data - VISUAL_ENTRY_CHILDREN, VISUAL_ENTRY_CHILDREN);
    size_t children_at = entry.size;
    keep_others(&entry, children);
    if (picture->sphere_ranking.num_regions)
        put_described(&entry, "srqr", &sphere_quality_ranking_syntax, &picture->sphere_ranking);
    if (picture->picture_ranking.num_regions)
        put_described(&entry, "2dqr", &picture_quality_ranking_syntax, &picture->picture_ranking);

    uint32_t format = load32(mmt_track_sample_entry(track, index, NULL) + 4);
    if (format == fourcc("encv") && !entry.failed) {
        struct bytes kept = {entry.data + children_at, entry.size - children_at};
        struct bytes frma = box_find(kept, "sinf/frma");
        buffer_patch32(&entry, start + 4, format);
        if (frma.size >= 4) {
            format = load32(frma.data);
            buffer_patch32(&entry, (size_t)(frma.data - entry.data), fourcc("resv"));
        }
    }
    struct bytes original = box_find(children, "rinf/frma");
    put_restriction(&entry, box_find(children, "rinf"),
                    original.size >= 4 ? load32(original.data) : format, picture, form);
    box_end(&entry, start);
    int status = entry.failed ? fail_with(error, MMT_ERR_FORMAT,
                                          "the picture's place on the sphere cannot be written")
                              : track_replace_entry(track, index, buffer_bytes(&entry), error);
    buffer_free(&entry);
    return status;
}

int track_in_form(mmt_track **made, const mmt_track *track, const struct spherical *picture,
                  enum track_form form, mmt_error *error)
{
    *made = track_copy(track);
    if (!*made)
        return fail_memory(error);
    bool standard = track_can_be_standard(track, picture);
    if (form == FORM_PLAIN || !standard) {
        bool whole =
            coverage_is_whole(&picture->coverage) && !packing_rearranges(&picture->packing);
        struct plain_view view = {picture->projection, picture->stereo};
        return track_suit_players(*made, whole ? view : (struct plain_view){0}, standard, error);
    }
    int status = MMT_OK;
    for (uint32_t i = 1; status >= 0 && mmt_track_sample_entry(track, i, NULL); i++)
        status = restrict_entry(*made, i, picture, form, error);
    return status;
}
