#include "common/items/stand_in.h"

#include "common/boxes/items.h"
#include "common/isobmff/box.h"
#include "common/volumetric/entry.h"

enum {
    SAMPLE_ENTRY_FIELDS = 8,
    TIMESCALE = 1000,
};

/* The one that `pitm` names, or else the first. NULL if none is described. */
static const struct item_info *primary_item(const struct syntax_item *meta)
{
    const struct item_info *named = box_body_at(meta, "pitm", &box_pitm);
    const struct box_list *infos = box_body_at(meta, "iinf", &box_iinf);
    for (size_t i = 0; infos && i < infos->count; i++) {
        const struct item_info *info = syntax_body(&infos->items[i], &box_infe);
        if (info && (!named || named->item_id == info->item_id))
            return info;
    }
    return NULL;
}

/* Each type once, which is all that a reader takes, and bounds the copy. */
static void put_properties(struct buffer *out, const struct item_links *links,
                           const struct box_list *all)
{
    size_t start = out->size;
    for (size_t i = 0; i < links->association_count && !out->failed; i++) {
        size_t index = links->associations[i].property_index;
        const struct syntax_item *box =
            index && index <= all->count ? &all->items[index - 1] : NULL;
        struct bytes so_far = {out->data + start, out->size - start};
        if (box && !box_find(so_far, fourcc_text(box->id).text).data)
            box_write(box, out, NULL);
    }
}

static void put_primary_properties(struct buffer *out, const struct syntax_item *meta, uint32_t id)
{
    const struct box_list *all = box_body_at(meta, "iprp/ipco", &box_ipco);
    const struct box_list *iprp = box_body_at(meta, "iprp", &box_iprp);
    for (size_t i = 0; all && iprp && i < iprp->count; i++) {
        const struct property_associations *ipma = syntax_body(&iprp->items[i], &box_ipma);
        for (size_t j = 0; ipma && j < ipma->entry_count; j++) {
            if (ipma->entries[j].item_id == id) {
                put_properties(out, &ipma->entries[j], all);
                return;
            }
        }
    }
}

static int write_entry(struct buffer *entry, struct bytes ftyp, struct bytes whole_meta,
                       struct arena *arena, mmt_error *error)
{
    struct syntax_item meta;
    int status = box_read(&box_family, whole_meta, arena, &meta, error);
    if (status < 0)
        return status;
    const struct item_info *primary = primary_item(&meta);
    if (!primary)
        return fail_with(error, MMT_ERR_FORMAT, "its `iinf` does not describe the primary item");
    size_t start = box_begin(entry, "mime");
    if (primary->item_type)
        buffer_patch32(entry, start + 4, primary->item_type);
    buffer_u64(entry, 1); /* data_reference_index */
    box_put(entry, fourcc("ftyp"), ftyp);
    buffer_put(entry, whole_meta.data, whole_meta.size);
    size_t ipco = box_begin(entry, "ipco");
    put_primary_properties(entry, &meta, primary->item_id);
    box_end(entry, ipco);
    box_end(entry, start);
    return entry->failed ? fail_memory(error) : MMT_OK;
}

int stand_in_new(mmt_track **track, struct bytes ftyp, struct bytes meta, mmt_error *error)
{
    struct arena arena = {0};
    struct buffer whole = {0}, entry = {0};
    box_put(&whole, fourcc("meta"), meta);
    int status = whole.failed ? fail_memory(error)
                              : write_entry(&entry, ftyp, buffer_bytes(&whole), &arena, error);
    if (status >= 0)
        status = mmt_track_new(track, ITEMS_HANDLER, TIMESCALE, entry.data, entry.size, error);
    arena_free(&arena);
    buffer_free(&whole);
    buffer_free(&entry);
    return status;
}

struct bytes stand_in_box(const mmt_track *track, const char *type)
{
    struct bytes entry;
    entry.data = mmt_track_sample_entry(track, 1, &entry.size);
    struct cursor boxes = cursor_over(entry);
    cursor_skip(&boxes, BOX_HEADER_SIZE + SAMPLE_ENTRY_FIELDS);
    return box_find(cursor_rest(&boxes), type);
}

bool stand_in_is_volumetric(const mmt_track *track)
{
    return track_stands_for_items(track) && entry_is_one_of(track, "v3c1 v3cb v3a1 apce apcc apec");
}

bool track_has_picture(const mmt_track *track)
{
    if (track_stands_for_items(track))
        return box_find(stand_in_box(track, "ipco"), "ispe").data != NULL;
    return mmt_track_handler(track) == fourcc("vide");
}
