#include "common/isobmff/file_header.h"

#include "common/isobmff/movie.h"

void file_header_write_movie(struct buffer *out, const mmt_track *const *tracks, size_t count)
{
    uint32_t ids[MMT_MAX_ASSETS] = {0};
    for (size_t i = 0; i < count; i++)
        ids[i] = track_id(tracks[i]);
    movie_write(out, &(struct movie_plan){.tracks = tracks, .ids = ids, .count = count});
}

void file_header_write(struct buffer *out, enum file_kind kind, const mmt_track *const *tracks,
                       size_t count, const struct file_notes *notes)
{
    brands_write(out, kind, tracks, count, buffer_bytes(&notes->profiles));
    file_header_write_movie(out, tracks, count);
    buffer_put(out, notes->meta.data, notes->meta.size);
}

int track_set_offset_edit(mmt_track *track, uint32_t skipped, mmt_error *error)
{
    /* Version and flags, the count, and one edit: its duration, media time and rate. */
    const uint32_t fields[] = {0, 1, 0, skipped, 0x10000};
    buffer_clear(&track->edit_list);
    for (size_t i = 0; skipped && i < COUNT_OF(fields); i++)
        buffer_u32(&track->edit_list, fields[i]);
    return track->edit_list.failed ? fail_memory(error) : MMT_OK;
}
