#include "common/isobmff/file_index.h"

#include <inttypes.h>

#include "common/isobmff/movie.h"
#include "common/isobmff/mpu.h"
#include "common/isobmff/output.h"
#include "common/isobmff/traf.h"

struct top_box {
    uint32_t type;
    uint64_t position;
    uint64_t body_at;
    uint64_t size; /* as claimed; 0 if the header is cut short or impossible */
};

struct scan {
    struct file_index *index;
    struct input *input;
    struct buffer body;
    size_t last_found;
    uint64_t hint_samples; /* in the last `moof` */
    bool has_moov;
    bool has_moof;
    struct top_box meta; /* the file's own; its size is 0 if there is none */
};

void file_index_free(struct file_index *index)
{
    for (size_t i = 0; i < file_index_count(index); i++) {
        mmt_track_free(file_index_track(index, i)->track);
        buffer_free(&file_index_track(index, i)->trafs);
    }
    buffer_free(&index->tracks);
    buffer_free(&index->moov);
    buffer_free(&index->pssh);
}

static int add_track(struct file_index *index, const struct movie *movie, struct bytes trak,
                     mmt_error *error)
{
    struct indexed_track added = {.stbl = box_find(trak, STBL_PATH)};
    int status = movie_read_track(movie, trak, &added.track, error);
    if (status < 0)
        return fail_within(error, status, "track %zu", file_index_count(index) + 1);
    buffer_put(&index->tracks, &added, sizeof added);
    if (!index->tracks.failed)
        return MMT_OK;
    mmt_track_free(added.track);
    return fail_memory(error);
}

static int read_tracks(struct file_index *index, struct bytes moov, mmt_error *error)
{
    struct movie movie;
    struct bytes trak;
    int status = movie_open(&movie, moov, error);
    while (status == MMT_OK && (status = movie_next_trak(&movie, &trak, error)) > 0)
        status = trak_is_mmt_hint(trak) ? MMT_OK : add_track(index, &movie, trak, error);
    movie_close(&movie);
    return status;
}

static bool continues(const struct indexed_track *first, const struct indexed_track *later)
{
    struct cursor stsz = full_box_of(box_find(later->stbl, "stsz")).fields;
    cursor_skip(&stsz, 4);
    return cursor_u32(&stsz) == 0 && track_id(first->track) == track_id(later->track) &&
           track_interchangeable(first->track, later->track) &&
           !memcmp(&first->track->defaults, &later->track->defaults, sizeof first->track->defaults);
}

/* MPUs laid end to end repeat their `moov`, in which durations may differ. */
static int check_later_moov(const struct scan *scan, mmt_error *error)
{
    struct file_index later = {0};
    int status = read_tracks(&later, buffer_bytes(&scan->body), error);
    bool same = file_index_count(&later) == file_index_count(scan->index);
    for (size_t i = 0; same && i < file_index_count(&later); i++)
        same = continues(file_index_track(scan->index, i), file_index_track(&later, i));
    file_index_free(&later);
    if (status == MMT_OK && !same)
        return fail_with(error, MMT_ERR_UNSUPPORTED,
                         "it is a second one, with other tracks or samples of its own");
    return status;
}

static int load_body(struct scan *scan, const struct top_box *box, uint32_t limit,
                     struct buffer *out, mmt_error *error)
{
    if (box->size > limit)
        return fail_with(error, MMT_ERR_LIMIT, "it is above the limit of %" PRIu32 " MiB",
                         limit >> 20);
    size_t size = (size_t)(box->position + box->size - box->body_at);
    return input_load(scan->input, box->body_at, size, out, error);
}

static int read_moov(struct scan *scan, const struct top_box *box, mmt_error *error)
{
    bool first = !scan->has_moov;
    scan->has_moov = true;
    int status =
        load_body(scan, box, MOOV_MAX_SIZE, first ? &scan->index->moov : &scan->body, error);
    if (status < 0)
        return status;
    return first ? read_tracks(scan->index, buffer_bytes(&scan->index->moov), error)
                 : check_later_moov(scan, error);
}

/* Fragments mostly take the tracks in turn, so the search starts where the last one ended. */
static struct indexed_track *find_track(struct scan *scan, uint32_t id)
{
    size_t count = file_index_count(scan->index);
    for (size_t i = 0; i < count; i++) {
        size_t place = (scan->last_found + i) % count;
        if (track_id(file_index_track(scan->index, place)->track) == id) {
            scan->last_found = place;
            return file_index_track(scan->index, place);
        }
    }
    return NULL;
}

static int read_moof(struct scan *scan, const struct top_box *box, mmt_error *error)
{
    if (!scan->has_moov)
        return fail_with(error, MMT_ERR_FORMAT,
                         "no `moov` comes before it; a media segment needs its initialisation "
                         "segment in front");
    struct buffer *pssh = &scan->index->pssh;
    size_t pssh_at = pssh->size;
    int status;
    if ((status = load_body(scan, box, MOOF_MAX_SIZE, &scan->body, error)) < 0 ||
        (status = box_check_children(buffer_bytes(&scan->body), "moof", error)) < 0 ||
        (status = collect_pssh(pssh, buffer_bytes(&scan->body), error)) < 0)
        return status;
    scan->has_moof = true;
    scan->hint_samples = 0;

    struct moof_layout layout = {box->position, box->position};
    struct cursor children = cursor_over(buffer_bytes(&scan->body));
    for (struct box traf; box_next_of(&children, "traf", &traf);) {
        struct indexed_track *owner = find_track(scan, traf_track_id(traf.body));
        struct traf_extent extent;
        status = traf_measure(traf.body, owner ? owner->track : NULL, &layout, &extent, error);
        if (status < 0)
            return status;
        if (!owner) {
            scan->hint_samples += extent.samples;
            continue;
        }
        if (extent.samples > scan->input->size)
            return fail_with(error, MMT_ERR_LIMIT,
                             "it claims more samples than the file has bytes");
        struct traf_place place = {
            .position = box->body_at + (uint64_t)(traf.body.data - scan->body.data),
            .base = extent.base,
            .pssh_at = pssh_at,
            .pssh_size = owner->last_moof == box->position ? 0 : (uint32_t)(pssh->size - pssh_at),
            .size = (uint32_t)traf.body.size,
        };
        if (extent.samples)
            owner->last_moof = box->position;
        buffer_put(&owner->trafs, &place, sizeof place);
        if (owner->trafs.failed)
            return fail_memory(error);
    }
    return MMT_OK;
}

static int read_header(struct scan *scan, uint64_t position, struct top_box *box, mmt_error *error)
{
    uint8_t data[BOX_LARGE_HEADER_SIZE];
    uint64_t left = scan->input->size - position;
    struct bytes start = {data, left < sizeof data ? (size_t)left : sizeof data};
    int status = input_read(scan->input, position, data, start.size, error);
    if (status < 0)
        return status;
    struct cursor header = cursor_over(start);
    *box = (struct top_box){.position = position, .size = cursor_u32(&header)};
    box->type = cursor_u32(&header);
    if (box->size == 1)
        box->size = cursor_u64(&header);
    else if (box->size == 0)
        box->size = left;
    box->body_at = position + start.size - header.left;
    if (header.overrun || box->size < box->body_at - position)
        box->size = 0;
    if (start.size < BOX_HEADER_SIZE && memcmp(data, OUTPUT_DISGUISE, start.size) == 0)
        *box = (struct top_box){fourcc("free"), position, position + left, left};
    return MMT_OK;
}

/* Some receivers save an MPU without the hint samples that `mdat` counts. More may follow. */
static void discount_missing_hints(struct scan *scan, struct top_box *mdat)
{
    uint64_t header_size = mdat->body_at - mdat->position;
    if (!scan->hint_samples || !mdat->size ||
        scan->hint_samples > (mdat->size - header_size) / MPU_HINT_SIZE)
        return;
    uint64_t size = mdat->size - scan->hint_samples * MPU_HINT_SIZE;
    struct top_box next;
    if (size < scan->input->size - mdat->position &&
        read_header(scan, mdat->position + size, &next, NULL) == MMT_OK &&
        (next.type == fourcc("ftyp") || next.type == fourcc("moof")))
        mdat->size = size;
}

/*
 * At a box that does not fit in the file. That is harmless where it cannot hide samples: any that
 * are missing from an `mdat` are found out one by one, and an unfragmented `moov` lists them all.
 */
static int check_ragged_end(const struct scan *scan, const struct top_box *box, mmt_error *error)
{
    bool fragmented = scan->has_moof || box_find(buffer_bytes(&scan->index->moov), "mvex").data;
    bool holds_no_index =
        box->type == fourcc("mdat") || box->type == fourcc("free") || box->type == fourcc("mfra");
    if (scan->has_moov && (!fragmented || (box->size && holds_no_index)))
        return MMT_OK;
    if (!box->size && scan->input->size - box->position >= BOX_LARGE_HEADER_SIZE)
        return fail_with(error, MMT_ERR_FORMAT,
                         "the box at byte %" PRIu64 " has an impossible size", box->position);
    return fail_with(error, MMT_ERR_FORMAT,
                     "the file is truncated: it ends at byte %" PRIu64
                     ", inside the `%s` box at byte %" PRIu64 "%s",
                     scan->input->size, fourcc_text(box->type).text, box->position,
                     scan->has_moov || box->type == fourcc("moov") ? "" : ", before any `moov`");
}

static int scan_boxes(struct scan *scan, mmt_error *error)
{
    for (uint64_t position = 0; position < scan->input->size;) {
        struct top_box box;
        int status = read_header(scan, position, &box, error);
        if (status < 0)
            return status;
        if (box.type == fourcc("mdat"))
            discount_missing_hints(scan, &box);
        if (!box.size || box.size > scan->input->size - position)
            return check_ragged_end(scan, &box, error);
        if (box.type == fourcc("moov"))
            status = read_moov(scan, &box, error);
        else if (box.type == fourcc("moof"))
            status = read_moof(scan, &box, error);
        if (status < 0)
            return fail_within(error, status, "the `%s` at byte %" PRIu64,
                               fourcc_text(box.type).text, position);
        if (box.type == fourcc("meta"))
            scan->meta = box;
        position += box.size;
    }
    if (scan->has_moov)
        return MMT_OK;
    return fail_with(error, MMT_ERR_FORMAT, "the file has no `moov` box: %s",
                     scan->meta.size ? "it holds still items, not tracks"
                                     : "its recording may not have been finished");
}

/* OMAF groups viewpoints and overlays outside `moov`. Their tracks cannot do without that. */
static int keep_groups(struct scan *scan, mmt_error *error)
{
    const struct top_box *box = &scan->meta;
    if (!box->size || box->size > MOVIE_MAX_NOTE_SIZE)
        return MMT_OK;
    int status = input_load(scan->input, box->body_at,
                            (size_t)(box->position + box->size - box->body_at), &scan->body, error);
    struct bytes meta = buffer_bytes(&scan->body);
    struct bytes groups = box_find(meta_children(meta), "grpl");
    bool needed = box_find(groups, "vipo").data || box_find(groups, "oval").data ||
                  box_find(groups, "ovbg").data;
    if (status < 0 || !needed || !meta_is_portable(meta))
        return status;
    for (size_t i = 0; i < file_index_count(scan->index); i++) {
        struct buffer *boxes = &file_index_track(scan->index, i)->track->movie_boxes;
        if (!box_find(buffer_bytes(boxes), "meta").data)
            box_put(boxes, box->type, meta);
        if (boxes->failed)
            return fail_memory(error);
    }
    return MMT_OK;
}

int file_index_build(struct file_index *index, struct input *input, mmt_error *error)
{
    struct scan scan = {.index = index, .input = input};
    int status = scan_boxes(&scan, error);
    if (status >= 0)
        status = keep_groups(&scan, error);
    buffer_free(&scan.body);
    return status;
}
