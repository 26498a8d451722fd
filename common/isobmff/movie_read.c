#include "common/isobmff/movie.h"

enum {
    ASSUMED_TIMESCALE = 1000
};

int collect_pssh(struct buffer *out, struct bytes boxes, mmt_error *error)
{
    size_t size = 0;
    struct cursor children = cursor_over(boxes);
    for (struct box box; box_next_of(&children, "pssh", &box);) {
        size += BOX_HEADER_SIZE + box.body.size;
        if (size > PSSH_MAX_SIZE)
            return fail_with(error, MMT_ERR_LIMIT, "the `pssh` boxes are above the limit of %u KiB",
                             PSSH_MAX_SIZE >> 10);
        box_put(out, box.type, box.body);
    }
    return out->failed ? fail_memory(error) : MMT_OK;
}

int movie_open(struct movie *movie, struct bytes moov, mmt_error *error)
{
    static const char *const notes[] = {"meta", "grpl", "udta"};
    *movie = (struct movie){.rest = cursor_over(moov), .mvex = box_find(moov, "mvex")};
    int status = box_check_children(moov, "moov", error);
    if (status < 0)
        return status;
    if (box_find(moov, "cmov").data)
        return fail_with(error, MMT_ERR_UNSUPPORTED, "a compressed `moov` (`cmov`) is not read");
    if (movie->mvex.size > MVEX_MAX_SIZE)
        return fail_with(error, MMT_ERR_LIMIT, "`mvex` is above the limit of %u MiB",
                         MVEX_MAX_SIZE >> 20);

    struct full_box mvhd = full_box_of(box_find(moov, "mvhd"));
    cursor_skip(&mvhd.fields, mvhd.version == 1 ? 16 : 8);
    movie->timescale = cursor_u32(&mvhd.fields);
    if (!movie->timescale)
        movie->timescale = ASSUMED_TIMESCALE;

    for (size_t i = 0; i < COUNT_OF(notes); i++) {
        struct bytes note = box_find(moov, notes[i]);
        bool portable = fourcc(notes[i]) != fourcc("meta") || meta_is_portable(note);
        if (note.size && note.size <= MOVIE_MAX_NOTE_SIZE && portable)
            box_put(&movie->shared_boxes, fourcc(notes[i]), note);
    }
    return collect_pssh(&movie->shared_boxes, moov, error);
}

void movie_close(struct movie *movie)
{
    buffer_free(&movie->shared_boxes);
}

int movie_next_trak(struct movie *movie, struct bytes *trak, mmt_error *error)
{
    struct box box;
    if (!box_next_of(&movie->rest, "trak", &box))
        return 0;
    if (++movie->traks_seen > MOVIE_MAX_TRACKS)
        return fail_with(error, MMT_ERR_LIMIT, "there are more than %u tracks", MOVIE_MAX_TRACKS);
    *trak = box.body;
    return 1;
}

static void read_defaults(mmt_track *track, struct bytes mvex)
{
    struct cursor children = cursor_over(mvex);
    for (struct box box; box_next_of(&children, "trex", &box);) {
        struct cursor fields = full_box_of(box.body).fields;
        if (cursor_u32(&fields) != track_id(track))
            continue;
        uint32_t entry_index = cursor_u32(&fields);
        track->defaults.entry_index = entry_index ? entry_index : 1;
        track->defaults.duration = cursor_u32(&fields);
        track->defaults.size = cursor_u32(&fields);
        track->defaults.flags = cursor_u32(&fields);
        return;
    }
}

int movie_read_track(const struct movie *movie, struct bytes trak, mmt_track **track,
                     mmt_error *error)
{
    int status = trak_read(track, trak, movie->timescale, error);
    if (status < 0)
        return status;
    read_defaults(*track, movie->mvex);
    buffer_put(&(*track)->movie_boxes, movie->shared_boxes.data, movie->shared_boxes.size);
    if ((*track)->movie_boxes.failed) {
        mmt_track_free(*track);
        *track = NULL;
        return fail_memory(error);
    }
    return MMT_OK;
}

bool trak_is_mmt_hint(struct bytes trak)
{
    struct cursor stsd = full_box_of(box_find(trak, STBL_PATH "/stsd")).fields;
    cursor_skip(&stsd, 8); /* entry_count, and the first entry's size */
    return cursor_u32(&stsd) == fourcc("mmth");
}
