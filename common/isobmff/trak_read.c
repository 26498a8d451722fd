/* Copies a `trak` without its samples, then notes what the per-sample paths ask about. */
#include <stdlib.h>

#include "common/boxes/items.h"
#include "common/isobmff/descriptions.h"
#include "common/isobmff/edit_list.h"
#include "common/isobmff/trak.h"

enum {
    SELF_CONTAINED = 1, /* in the flags of a data reference */
    SAMPLE_ENTRY_FIELDS = 8,
};

struct bytes meta_children(struct bytes meta)
{
    struct cursor children = cursor_over(meta);
    if (meta.size >= 4 && load32(meta.data) == 0)
        cursor_skip(&children, 4);
    return cursor_rest(&children);
}

bool meta_is_portable(struct bytes meta)
{
    struct cursor children = cursor_over(meta_children(meta));
    if (!box_find(meta_children(meta), "iloc").data)
        return true;
    struct arena arena = {0};
    const struct item_locations *all = box_read_next(&children, "iloc", &box_iloc, &arena);
    bool portable = all != NULL;
    for (size_t i = 0; portable && i < all->item_count; i++)
        portable = all->items[i].construction_method || all->items[i].data_reference_index;
    arena_free(&arena);
    return portable;
}

/* `tkhd` and `mdhd`: two times, then `between` bytes, then the duration, which becomes 0. */
static int copy_header(struct buffer *out, const struct box *box, size_t between, mmt_error *error)
{
    size_t width = full_box_of(box->body).version == 1 ? 8 : 4;
    size_t duration_at = 4 + 2 * width + between;
    if (box->body.size < duration_at + width)
        return fail_box(error, fourcc_text(box->type).text);
    box_put(out, box->type, box->body);
    if (!out->failed)
        memset(out->data + out->size - box->body.size + duration_at, 0, width);
    return MMT_OK;
}

/* The field after the two times: track_ID in `tkhd`, timescale in `mdhd`. */
static const uint8_t *field_after_times(struct bytes header)
{
    return header.data + (full_box_of(header).version == 1 ? 20 : 12);
}

static struct cursor counted_children(struct bytes body, uint32_t *count)
{
    struct cursor children = full_box_of(body).fields;
    *count = cursor_u32(&children);
    return children;
}

/* Sample entries name data references by number, so there must be as many as before. */
static void copy_data_references(struct buffer *out, struct bytes dinf)
{
    uint32_t count;
    counted_children(box_find(dinf, "dref"), &count);
    trak_write_data_references(out, count >= 1 && count <= TRACK_MAX_ENTRIES ? count : 1);
}

static int copy_sample_table(struct buffer *out, struct bytes stbl, mmt_error *error)
{
    size_t start = box_begin(out, "stbl");
    box_put(out, fourcc("stsd"), box_find(stbl, "stsd"));
    trak_write_empty_tables(out);
    struct cursor children = cursor_over(stbl);
    for (struct box box; box_next_of(&children, "sgpd", &box);)
        box_put(out, box.type, box.body);
    box_end(out, start);
    return box_check_children(stbl, "stbl", error);
}

/* `path` is what remains of the way down to `stbl`. Other boxes are copied unopened. */
static int copy_children(struct buffer *out, struct bytes boxes, const char *parent,
                         const char *path, mmt_error *error)
{
    int status = box_check_children(boxes, parent, error);
    bool descended = false;
    struct cursor children = cursor_over(boxes);
    for (struct box box; status == MMT_OK && box_next(&children, &box);) {
        if (box_is(&box, path)) {
            if (descended)
                continue;
            descended = true;
            if (box_is(&box, "stbl")) {
                copy_data_references(out, box_find(boxes, "dinf"));
                status = copy_sample_table(out, box.body, error);
            } else {
                size_t start = box_begin(out, path);
                status = copy_children(out, box.body, fourcc_text(box.type).text, path + 5, error);
                box_end(out, start);
            }
        } else if (box_is(&box, "tkhd") || box_is(&box, "mdhd")) {
            status = copy_header(out, &box, box_is(&box, "tkhd") ? 8 : 4, error);
        } else {
            bool dropped = box.type == 0 || box_is(&box, "edts") || box_is(&box, "dinf") ||
                           box_is(&box, "free") || box_is(&box, "skip") ||
                           (box_is(&box, "meta") && !meta_is_portable(box.body));
            if (!dropped)
                box_put(out, box.type, box.body);
        }
    }
    return status;
}

/* Where an entry's child boxes start depends on its kind of media, so `sinf` is searched for. */
static struct bytes find_track_encryption(const struct box *entry)
{
    if (entry->type >> 8 != fourcc("encv") >> 8)
        return (struct bytes){0};
    for (size_t at = 0; at + BOX_HEADER_SIZE <= entry->body.size; at++) {
        struct cursor rest =
            cursor_over((struct bytes){entry->body.data + at, entry->body.size - at});
        struct box sinf;
        if (load32(rest.at + 4) != fourcc("sinf") || !box_next(&rest, &sinf))
            continue;
        struct bytes tenc = box_find(sinf.body, "schi/tenc");
        if (tenc.data)
            return tenc;
        at += sinf.whole.size - 1;
    }
    return (struct bytes){0};
}

static int index_entries(mmt_track *track, struct bytes stsd, mmt_error *error)
{
    uint32_t count;
    struct cursor children = counted_children(stsd, &count);
    if (count > TRACK_MAX_ENTRIES)
        return fail_with(error, MMT_ERR_LIMIT, "a track has more than %u sample entries",
                         TRACK_MAX_ENTRIES);
    if (count == 0)
        return fail_with(error, MMT_ERR_FORMAT, "a track has no sample entry");
    for (uint32_t i = 0; i < count; i++) {
        struct box box;
        if (!box_next(&children, &box) || box.body.size < SAMPLE_ENTRY_FIELDS)
            return fail_box(error, "stsd");
        struct bytes tenc = find_track_encryption(&box);
        struct track_entry entry = {
            .at = (uint32_t)(box.whole.data - track->boxes.data),
            .size = (uint32_t)box.whole.size,
            .iv_size = tenc.size >= 8 ? tenc.data[7] : 0,
        };
        track->encrypted |= tenc.size >= 8;
        buffer_put(&track->entries, &entry, sizeof entry);
    }
    return track->entries.failed ? fail_memory(error) : MMT_OK;
}

static bool uses_external_media(const mmt_track *track, struct bytes dref)
{
    uint32_t count;
    struct cursor references = counted_children(dref, &count);
    struct box box;
    for (uint32_t number = 1; number <= TRACK_MAX_ENTRIES && box_next(&references, &box);
         number++) {
        struct full_box reference = full_box_of(box.body);
        if (reference.flags & SELF_CONTAINED || reference.fields.left <= 1)
            continue;
        for (uint32_t i = 1; i <= track_entry_count(track); i++) {
            if (load16(track->boxes.data + track_entry(track, i)->at + 14) == number)
                return true;
        }
    }
    return false;
}

static int index_iv_sizes(mmt_track *track, struct descriptions *seig, mmt_error *error)
{
    struct buffer offsets = {0};
    int status = descriptions_index(seig, &offsets, error);
    for (uint32_t i = 1; status == MMT_OK && i <= seig->count && i <= seig->entries.size; i++)
        buffer_u8(&track->group_iv_sizes, seig_iv_size(descriptions_get(seig, &offsets, i)));
    buffer_free(&offsets);
    return status;
}

static int index_groups(mmt_track *track, struct bytes stbl, mmt_error *error)
{
    int status = MMT_OK;
    size_t count = 0;
    struct cursor children = cursor_over(stbl);
    for (struct box box; status == MMT_OK && box_next_of(&children, "sgpd", &box);) {
        struct descriptions descriptions;
        if (!descriptions_read(&descriptions, box.body))
            return fail_box(error, "sgpd");
        if (++count > TRACK_MAX_GROUPINGS)
            return fail_with(error, MMT_ERR_LIMIT, "a track has more than %u `sgpd` boxes",
                             TRACK_MAX_GROUPINGS);
        struct group_default group = {descriptions.grouping_type, descriptions.default_index};
        if (group.index)
            buffer_put(&track->group_defaults, &group, sizeof group);
        if (group.grouping_type == fourcc("seig") && !track->group_iv_sizes.size)
            status = index_iv_sizes(track, &descriptions, error);
    }
    bool failed = track->group_defaults.failed || track->group_iv_sizes.failed;
    return failed ? fail_memory(error) : status;
}

static int read_headers(mmt_track *track, mmt_error *error)
{
    struct bytes boxes = buffer_bytes(&track->boxes);
    struct cursor hdlr = full_box_of(box_find(boxes, "mdia/hdlr")).fields;
    track->quicktime = cursor_u32(&hdlr) == fourcc("mhlr");
    track->handler = cursor_u32(&hdlr);
    if (hdlr.overrun)
        return fail_box(error, "hdlr");
    track->id_at = (size_t)(field_after_times(box_find(boxes, "tkhd")) - boxes.data);
    track->timescale = load32(field_after_times(box_find(boxes, "mdia/mdhd")));
    if (!track->timescale)
        return fail_with(error, MMT_ERR_FORMAT, "a track's timescale is 0");
    return MMT_OK;
}

static int fill(mmt_track *track, struct bytes trak, mmt_error *error)
{
    static const char *const required[] = {"tkhd", "mdia/mdhd", "mdia/hdlr", (STBL_PATH "/stsd")};
    int status = copy_children(&track->boxes, trak, "trak", STBL_PATH, error);
    if (status < 0)
        return status;
    if (track->boxes.failed)
        return fail_memory(error);
    for (size_t i = 0; i < COUNT_OF(required); i++) {
        if (!box_find(trak, required[i]).data)
            return fail_with(error, MMT_ERR_FORMAT, "a track has no `%s` box", required[i]);
    }
    struct bytes stbl = box_find(buffer_bytes(&track->boxes), STBL_PATH);
    if ((status = read_headers(track, error)) < 0 ||
        (status = index_entries(track, box_find(stbl, "stsd"), error)) < 0 ||
        (status = index_groups(track, stbl, error)) < 0)
        return status;
    track->external = uses_external_media(track, box_find(trak, "mdia/minf/dinf/dref"));
    return edit_list_read(track, box_find(trak, "edts/elst"), error);
}

int trak_read(mmt_track **track, struct bytes trak, uint32_t movie_timescale, mmt_error *error)
{
    *track = calloc(1, sizeof **track);
    if (!*track)
        return fail_memory(error);
    (*track)->movie_timescale = movie_timescale;
    (*track)->defaults.entry_index = 1;
    int status = fill(*track, trak, error);
    if (status < 0) {
        mmt_track_free(*track);
        *track = NULL;
    }
    return status;
}
