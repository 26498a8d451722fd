#include "common/omaf/players.h"

#include "common/isobmff/box.h"
#include "common/isobmff/track.h"
#include "common/omaf/coverage.h"
#include "common/omaf/google.h"

struct plain_view plain_view_of(const mmt_description *description)
{
    bool whole = !description->coverage_count;
    for (size_t i = 0; i < description->coverage_count; i++)
        whole |= region_is_whole(&description->coverage[i]);
    if (!whole || description->rearranged)
        return (struct plain_view){0};
    return (struct plain_view){description->projection, description->stereo};
}

/* Google's boxes go after those that the codec needs, and before these. */
static bool comes_later(const struct box *box)
{
    return box_is(box, "sv3d") || box_is(box, "clap") || box_is(box, "pasp");
}

static int rewrite_entry(mmt_track *track, uint32_t index, struct bytes added, bool unwrap,
                         mmt_error *error)
{
    struct bytes children = visual_entry_children(track, index);
    if (!children.data)
        return MMT_OK;
    uint32_t type = load32(mmt_track_sample_entry(track, index, NULL) + 4);
    struct bytes original = box_find(children, "rinf/frma");
    unwrap = unwrap && type == fourcc("resv") && original.size >= 4;
    if (!unwrap && !added.size)
        return MMT_OK;

    struct buffer entry = {0};
    buffer_u32(&entry, 0);
    buffer_u32(&entry, unwrap ? load32(original.data) : type);
    buffer_put(&entry, children.data - VISUAL_ENTRY_CHILDREN, VISUAL_ENTRY_CHILDREN);
    size_t walked = 0;
    struct cursor boxes = cursor_over(children);
    for (struct box box; box_next(&boxes, &box); walked += box.whole.size) {
        if (comes_later(&box)) {
            buffer_put(&entry, added.data, added.size);
            added.size = 0;
        }
        if (unwrap && box_is(&box, "rinf"))
            unwrap = false;
        else
            box_put(&entry, box.type, box.body);
    }
    buffer_put(&entry, added.data, added.size);
    buffer_put(&entry, children.data + walked, children.size - walked);
    box_end(&entry, 0);
    int status = entry.failed ? fail_memory(error)
                              : track_replace_entry(track, index, buffer_bytes(&entry), error);
    buffer_free(&entry);
    return status;
}

static int rewrite_entries(mmt_track *track, struct bytes added, bool unwrap, mmt_error *error)
{
    int status = MMT_OK;
    for (uint32_t i = 1; status >= 0 && mmt_track_sample_entry(track, i, NULL); i++)
        status = rewrite_entry(track, i, added, unwrap, error);
    return status;
}

/* The track's own word counts over the signalling's. */
static struct plain_view view_to_keep(const struct spherical *own, struct plain_view signalled)
{
    if (!coverage_is_whole(&own->coverage) || packing_rearranges(&own->packing))
        return (struct plain_view){0};
    return (struct plain_view){own->projection ? own->projection : signalled.projection,
                               own->stereo ? own->stereo : signalled.stereo};
}

static int suit(mmt_track *track, struct plain_view view, bool unwrap, struct arena *arena,
                struct buffer *added, mmt_error *error)
{
    struct spherical own;
    int status = spherical_read(&own, track, arena, error);
    if (status < 0 || !visual_entry_children(track, 1).data)
        return status;
    view = view_to_keep(&own, view);
    struct orientation pose = own.pose;
    if (unwrap && ((status = rewrite_entries(track, (struct bytes){0}, true, error)) < 0 ||
                   (status = spherical_read(&own, track, arena, error)) < 0))
        return status;
    if (track_entry_type(track) == fourcc("resv"))
        return MMT_OK;

    bool add_projection = !own.projection && projection_is_mapped(view.projection);
    if (!own.stereo && stereo_is_frame_packed(view.stereo) &&
        !box_find(visual_entry_children(track, 1), "st3d").data)
        google_put_stereo(added, view.stereo);
    if (add_projection)
        google_put_projection(added, view.projection, pose);
    status = added->failed ? fail_memory(error)
                           : rewrite_entries(track, buffer_bytes(added), false, error);
    return status >= 0 && add_projection ? (int)view.projection : status;
}

int track_suit_players(mmt_track *track, struct plain_view view, bool unwrap, mmt_error *error)
{
    struct arena arena = {0};
    struct buffer added = {0};
    int result = suit(track, view, unwrap, &arena, &added, error);
    arena_free(&arena);
    buffer_free(&added);
    return result;
}
