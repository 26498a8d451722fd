#include "common/isobmff/edit_list.h"

#include "common/time/time.h"

enum {
    NORMAL_RATE = 0x10000
};

struct edit {
    int64_t duration;   /* in the movie's timescale; in a fragmented file 0 means "to the end" */
    int64_t media_time; /* negative in an empty edit */
    uint32_t rate;
};

struct edits {
    struct full_box box;
    uint32_t left;
};

static struct edits edits_of(struct bytes elst)
{
    struct edits edits = {.box = full_box_of(elst)};
    edits.left = cursor_u32(&edits.box.fields);
    return edits;
}

static bool next_edit(struct edits *edits, struct edit *edit)
{
    if (!edits->left)
        return false;
    edits->left--;
    struct cursor *fields = &edits->box.fields;
    bool wide = edits->box.version == 1;
    uint64_t duration = wide ? cursor_u64(fields) : cursor_u32(fields);
    edit->duration = duration > TIME_LIMIT ? TIME_LIMIT : (int64_t)duration;
    edit->media_time = wide ? (int64_t)cursor_u64(fields) : (int32_t)cursor_u32(fields);
    edit->rate = cursor_u32(fields);
    return !fields->overrun;
}

static void put_edit(struct buffer *out, const struct edit *edit, bool wide)
{
    if (wide) {
        buffer_u64(out, (uint64_t)edit->duration);
        buffer_u64(out, (uint64_t)edit->media_time);
    } else {
        buffer_u32(out, (uint32_t)edit->duration);
        buffer_u32(out, (uint32_t)edit->media_time);
    }
    buffer_u32(out, edit->rate);
}

int edit_list_read(mmt_track *track, struct bytes elst, mmt_error *error)
{
    struct edits edits = edits_of(elst);
    if (!edits.left)
        return MMT_OK;
    for (struct edit edit; next_edit(&edits, &edit);)
        continue;
    if (edits.box.fields.overrun)
        return fail_box(error, "elst");
    buffer_put(&track->edit_list, elst.data, elst.size - edits.box.fields.left);
    return track->edit_list.failed ? fail_memory(error) : MMT_OK;
}

void edit_list_write(struct buffer *out, const mmt_track *track, uint32_t movie_timescale)
{
    struct edits edits = edits_of(buffer_bytes(&track->edit_list));
    if (!edits.left)
        return;
    struct edit edit;
    bool wide = edits.box.version == 1;
    for (struct edits ahead = edits; !wide && next_edit(&ahead, &edit);)
        wide = rescale(edit.duration, track->movie_timescale, movie_timescale) > UINT32_MAX;

    size_t edts = box_begin(out, "edts");
    size_t elst = box_begin_full(out, "elst", wide, edits.box.flags);
    buffer_u32(out, edits.left);
    while (next_edit(&edits, &edit)) {
        edit.duration = rescale(edit.duration, track->movie_timescale, movie_timescale);
        put_edit(out, &edit, wide);
    }
    box_end(out, elst);
    box_end(out, edts);
}

/* Finds the first edit that shows media, and how long the empty ones before it last. */
static bool first_media_edit(const mmt_track *track, struct edit *edit, int64_t *delay)
{
    struct edits edits = edits_of(buffer_bytes(&track->edit_list));
    *delay = 0;
    while (next_edit(&edits, edit)) {
        if (edit->media_time >= 0)
            return true;
        *delay = time_clamp(*delay + edit->duration);
    }
    return false;
}

int64_t track_edit_shift(const mmt_track *track)
{
    struct edit edit;
    int64_t delay;
    int64_t skipped = first_media_edit(track, &edit, &delay) ? time_clamp(edit.media_time) : 0;
    return rescale(delay, track->movie_timescale, track->timescale) - skipped;
}

int track_make_endless(mmt_track *track, mmt_error *error)
{
    if (!track->edit_list.size)
        return MMT_OK;
    struct edit shown;
    struct edit empty = {.media_time = -1, .rate = NORMAL_RATE};
    if (!first_media_edit(track, &shown, &empty.duration))
        shown.media_time = 0;
    shown.duration = 0;
    shown.rate = NORMAL_RATE;

    bool wide = empty.duration > UINT32_MAX || shown.media_time > INT32_MAX;
    struct buffer elst = {0};
    buffer_u32(&elst, (uint32_t)wide << 24);
    buffer_u32(&elst, empty.duration ? 2 : 1);
    if (empty.duration)
        put_edit(&elst, &empty, wide);
    put_edit(&elst, &shown, wide);
    if (elst.failed) {
        buffer_free(&elst);
        return fail_memory(error);
    }
    buffer_free(&track->edit_list);
    track->edit_list = elst;
    return MMT_OK;
}
