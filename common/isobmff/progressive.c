/* The `moov` that fragments would get is copied, with durations, edits and tables filled in. */
#include "common/isobmff/progressive.h"

#include "common/isobmff/file_header.h"
#include "common/time/time.h"

#define CHUNK_TIME (500 * MMT_MILLISECOND)

enum {
    NORMAL_RATE = 0x10000
};

struct layout {
    struct progressive_track *tracks;
    size_t count;
    const struct file_notes *notes;
    struct buffer bare_movie;
    uint32_t movie_timescale;
    mmt_time origin; /* becomes time 0 */
    uint64_t media_at, media_size;
    bool wide;
};

static uint32_t timescale_of(const struct progressive_track *track)
{
    return mmt_track_timescale(track->table.track);
}

static mmt_time time_of_sample(const struct progressive_track *track, size_t index)
{
    if (index >= track->table.samples.count)
        return MMT_NEVER;
    int64_t ticks = sample_list_get(&track->table.samples, index).decode_time;
    return time_of_ticks(ticks + track_edit_shift(track->table.track), timescale_of(track)) +
           track->time_offset;
}

static void take_chunk(struct layout *layout, struct progressive_run *run, mmt_time until)
{
    struct progressive_track *track = &layout->tracks[run->track];
    const struct sample_list *samples = &track->table.samples;
    struct table_chunk chunk = {.first = run->first, .offset = layout->media_size};
    uint32_t entry = sample_list_get(samples, run->first).entry_index;
    for (size_t i = run->first;
         time_of_sample(track, i) < until && sample_list_get(samples, i).entry_index == entry;
         i++) {
        layout->media_size += sample_list_get(samples, i).size;
        chunk.count = ++run->count;
    }
    buffer_put(&track->table.chunks, &chunk, sizeof chunk);
}

static bool interleave(struct layout *layout, struct buffer *runs)
{
    size_t next[MMT_MAX_ASSETS] = {0};
    for (bool failed = false; !failed;) {
        mmt_time earliest = MMT_NEVER;
        for (size_t i = 0; i < layout->count; i++)
            earliest = min64(earliest, time_of_sample(&layout->tracks[i], next[i]));
        if (earliest == MMT_NEVER)
            return true;
        if (!runs->size)
            layout->origin = max64(earliest, 0);
        for (size_t i = 0; i < layout->count; i++) {
            while (time_of_sample(&layout->tracks[i], next[i]) < earliest + CHUNK_TIME) {
                struct progressive_run run = {.track = i, .first = next[i]};
                take_chunk(layout, &run, earliest + CHUNK_TIME);
                buffer_put(runs, &run, sizeof run);
                next[i] += run.count;
            }
            failed |= runs->failed || layout->tracks[i].table.chunks.failed;
        }
    }
    return false;
}

/* In the track's ticks. Its table starts at 0, whatever `start` was. */
struct extent {
    int64_t start, decoded, shown;
};

static struct extent extent_of(const struct sample_list *samples)
{
    struct extent extent = {.start = samples->count ? sample_list_get(samples, 0).decode_time : 0};
    for (size_t i = 0; i < samples->count; i++) {
        mmt_sample sample = sample_list_get(samples, i);
        extent.decoded = sample.decode_time - extent.start + sample.duration;
        extent.shown = max64(extent.shown, extent.decoded + sample.composition_offset);
    }
    return extent;
}

struct edit_row {
    int64_t duration, media_time;
    uint32_t rate;
};

static void keep_edits(struct buffer *rows, struct bytes elst)
{
    struct full_box box = full_box_of(elst);
    bool wide = box.version == 1;
    for (uint32_t left = cursor_u32(&box.fields); left && !box.fields.overrun; left--) {
        struct edit_row row;
        row.duration = (int64_t)((wide ? cursor_u64(&box.fields) : cursor_u32(&box.fields)));
        row.media_time = wide ? (int64_t)cursor_u64(&box.fields) : (int32_t)cursor_u32(&box.fields);
        row.rate = cursor_u32(&box.fields);
        buffer_put(rows, &row, sizeof row);
    }
}

/* A track that does not move keeps its edits. Returns how long it is in the movie's timescale. */
static int64_t plan_edits(const struct layout *layout, const struct progressive_track *track,
                          struct bytes trak, struct buffer *rows)
{
    uint32_t own = timescale_of(track), movie = layout->movie_timescale;
    struct extent extent = extent_of(&track->table.samples);
    int64_t move =
        time_clamp(extent.start + ticks_of_time(track->time_offset - layout->origin, own));
    int64_t shift = move + track_edit_shift(track->table.track);
    struct edit_row empty = {rescale(shift, own, movie), -1, NORMAL_RATE};
    struct edit_row shown = {0, max64(-shift, 0), NORMAL_RATE};
    if (!track->table.samples.count)
        return 0;
    if (!move && !extent.start) {
        keep_edits(rows, box_find(trak, "edts/elst"));
    } else if (shift) {
        if (empty.duration > 0)
            buffer_put(rows, &empty, sizeof empty);
        buffer_put(rows, &shown, sizeof shown);
    }
    struct edit_row *edits = (struct edit_row *)rows->data;
    size_t count = rows->size / sizeof *edits;
    if (!count)
        return rescale(extent.decoded, own, movie);
    /* Among fragments a last edit of no length runs to the end; here it has to say so. */
    struct edit_row *last = &edits[count - 1];
    if (!last->duration && last->media_time >= 0) {
        int64_t ticks = max64(extent.shown - last->media_time, 0);
        last->duration = rescale(ticks, own, movie);
        last->duration += rescale(last->duration, movie, own) < ticks;
    }
    int64_t total = 0;
    for (size_t i = 0; i < count; i++)
        total = time_clamp(total + time_clamp(edits[i].duration));
    return total;
}

static void put_time(struct buffer *out, uint64_t value, bool wide)
{
    if (wide)
        buffer_u64(out, value);
    else
        buffer_u32(out, (uint32_t)value);
}

static void write_edits(struct buffer *out, const struct buffer *rows)
{
    const struct edit_row *edits = (const struct edit_row *)rows->data;
    size_t count = rows->size / sizeof *edits;
    bool wide = false;
    for (size_t i = 0; i < count; i++)
        wide |= edits[i].duration > INT32_MAX || edits[i].media_time > INT32_MAX;
    out->failed |= rows->failed;
    if (!count)
        return;
    size_t edts = box_begin(out, "edts");
    size_t elst = box_begin_full(out, "elst", wide, 0);
    buffer_u32(out, (uint32_t)count);
    for (size_t i = 0; i < count; i++) {
        put_time(out, (uint64_t)edits[i].duration, wide);
        put_time(out, (uint64_t)edits[i].media_time, wide);
        buffer_u32(out, edits[i].rate);
    }
    box_end(out, elst);
    box_end(out, edts);
}

/* `mvhd`, `tkhd` or `mdhd`: two times, a field or two, the duration, and the rest. */
static void write_with_duration(struct buffer *out, const struct box *header, int64_t duration)
{
    struct full_box box = full_box_of(header->body);
    bool was_wide = box.version == 1, wide = was_wide || duration > INT32_MAX;
    size_t start = box_begin_full(out, fourcc_text(header->type).text, wide, box.flags);
    for (int i = 0; i < 2; i++)
        put_time(out, was_wide ? cursor_u64(&box.fields) : cursor_u32(&box.fields), wide);
    struct bytes between = cursor_take(&box.fields, box_is(header, "tkhd") ? 8 : 4);
    buffer_put(out, between.data, between.size);
    cursor_skip(&box.fields, was_wide ? 8 : 4);
    put_time(out, (uint64_t)duration, wide);
    struct bytes rest = cursor_rest(&box.fields);
    buffer_put(out, rest.data, rest.size);
    box_end(out, start);
}

/* `path` is what remains of the way down to `stbl`. */
static int write_media(struct buffer *out, const struct layout *layout,
                       const struct table_draft *table, const struct box *parent, const char *path,
                       mmt_error *error)
{
    if (box_is(parent, "stbl"))
        return table_write(out, table, layout->media_at, layout->wide, error);
    int status = MMT_OK;
    size_t start = box_begin(out, path);
    struct cursor children = cursor_over(parent->body);
    for (struct box box; status >= 0 && box_next(&children, &box);) {
        if (box_is(&box, path + 5))
            status = write_media(out, layout, table, &box, path + 5, error);
        else if (box_is(&box, "mdhd"))
            write_with_duration(out, &box, extent_of(&table->samples).decoded);
        else
            box_put(out, box.type, box.body);
    }
    box_end(out, start);
    return status;
}

static int write_track(struct buffer *out, const struct layout *layout,
                       const struct progressive_track *track, struct bytes trak, mmt_error *error)
{
    struct buffer edits = {0};
    int64_t duration = plan_edits(layout, track, trak, &edits);
    int status = MMT_OK;
    size_t start = box_begin(out, "trak");
    struct cursor children = cursor_over(trak);
    for (struct box box; status >= 0 && box_next(&children, &box);) {
        if (box_is(&box, "tkhd")) {
            write_with_duration(out, &box, duration);
        } else if (box_is(&box, "mdia")) {
            write_edits(out, &edits);
            status = write_media(out, layout, &track->table, &box, STBL_PATH, error);
        } else if (!box_is(&box, "edts")) {
            box_put(out, box.type, box.body);
        }
    }
    box_end(out, start);
    buffer_free(&edits);
    return status;
}

static int64_t movie_duration(const struct layout *layout, struct bytes moov)
{
    int64_t longest = 0;
    struct cursor children = cursor_over(moov);
    struct box trak;
    for (size_t i = 0; box_next_of(&children, "trak", &trak); i++) {
        struct buffer edits = {0};
        longest = max64(longest, plan_edits(layout, &layout->tracks[i], trak.body, &edits));
        buffer_free(&edits);
    }
    return longest;
}

/* Adds the `pssh` boxes of the fragments that the `moov`, which starts here, does not have yet. */
static void write_protection(struct buffer *out, size_t start, const struct layout *layout)
{
    for (size_t i = 0; i < layout->count; i++) {
        struct cursor boxes = cursor_over(buffer_bytes(&layout->tracks[i].table.pssh));
        for (struct box box; !out->failed && box_next(&boxes, &box);)
            if (!memmem(out->data + start, out->size - start, box.whole.data, box.whole.size))
                buffer_put(out, box.whole.data, box.whole.size);
    }
}

static int write_movie(struct buffer *out, const struct layout *layout, mmt_error *error)
{
    struct bytes moov = box_find(buffer_bytes(&layout->bare_movie), "moov");
    const struct progressive_track *track = layout->tracks;
    int status = MMT_OK;
    size_t start = box_begin(out, "moov"), after_tracks = start;
    struct cursor children = cursor_over(moov);
    for (struct box box; status >= 0 && box_next(&children, &box);) {
        if (box_is(&box, "mvhd"))
            write_with_duration(out, &box, movie_duration(layout, moov));
        else if (box_is(&box, "trak"))
            status = write_track(out, layout, track++, box.body, error);
        else if (box_is(&box, "mvex"))
            after_tracks = out->size;
        else
            box_put(out, box.type, box.body);
    }
    write_protection(out, after_tracks, layout);
    if (status >= 0 && out->size - start > MOOV_MAX_SIZE)
        return fail_with(error, MMT_ERR_UNSUPPORTED,
                         "`moov` would be over the limit of %u MiB; a fragmented file has none",
                         MOOV_MAX_SIZE >> 20);
    box_end(out, start);
    return status;
}

static int write_header(struct buffer *out, const struct layout *layout,
                        const mmt_track *const *tracks, mmt_error *error)
{
    buffer_clear(out);
    brands_write(out, FILE_PROGRESSIVE, tracks, layout->count,
                 buffer_bytes(&layout->notes->profiles));
    int status = write_movie(out, layout, error);
    buffer_put(out, layout->notes->meta.data, layout->notes->meta.size);
    buffer_u32(out, layout->wide ? 1 : (uint32_t)layout->media_size + BOX_HEADER_SIZE);
    buffer_u32(out, fourcc("mdat"));
    if (layout->wide)
        buffer_u64(out, layout->media_size + BOX_LARGE_HEADER_SIZE);
    return status >= 0 && out->failed ? fail_memory(error) : status;
}

/* The offsets depend on the size of the header, and their width on the size of the file. */
static int settle_header(struct buffer *out, struct layout *layout, const mmt_track *const *tracks,
                         mmt_error *error)
{
    int status;
    while ((status = write_header(out, layout, tracks, error)) >= 0 &&
           layout->media_at != out->size) {
        layout->media_at = out->size;
        layout->wide |= layout->media_at + layout->media_size > UINT32_MAX;
    }
    return status;
}

int progressive_lay_out(struct progressive_track *tracks, size_t count,
                        const struct file_notes *notes, struct buffer *header, struct buffer *runs,
                        mmt_error *error)
{
    struct layout layout = {.tracks = tracks, .count = count, .notes = notes};
    const mmt_track *bare[MMT_MAX_ASSETS] = {0};
    for (size_t i = 0; i < count; i++)
        bare[i] = tracks[i].table.track;
    file_header_write_movie(&layout.bare_movie, bare, count);
    struct cursor mvhd =
        full_box_of(box_find(buffer_bytes(&layout.bare_movie), "moov/mvhd")).fields;
    cursor_skip(&mvhd, 8); /* times */
    layout.movie_timescale = cursor_u32(&mvhd);
    int status = layout.bare_movie.failed || !interleave(&layout, runs)
                     ? fail_memory(error)
                     : settle_header(header, &layout, bare, error);
    buffer_free(&layout.bare_movie);
    return status;
}
