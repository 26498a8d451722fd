#include "common/isobmff/stream_writer.h"

#include "common/isobmff/fragment.h"
#include "common/isobmff/movie.h"

mmt_track *stream_track_copy(const mmt_track *track, uint32_t id)
{
    mmt_track *copy = track_copy(track);
    if (copy)
        store32(copy->boxes.data + copy->id_at, id);
    return copy;
}

void stream_put_tracks(struct buffer *out, const mmt_track *const *tracks, size_t count)
{
    uint32_t ids[MMT_MAX_ASSETS];
    for (size_t i = 0; i < count; i++)
        ids[i] = track_id(tracks[i]);
    box_put(out, fourcc("ftyp"), (struct bytes){(const uint8_t *)"iso6\0\0\0\0iso6", 12});
    movie_write(out, &(struct movie_plan){.tracks = tracks, .ids = ids, .count = count});
}

int stream_put_sample(struct buffer *out, const mmt_track *track, const mmt_sample *sample,
                      mmt_error *error)
{
    struct sample_list one = {0};
    int status = sample_list_add(&one, sample) ? fragment_write(out, track, 1, &one, false, error)
                                               : fail_memory(error);
    sample_list_free(&one);
    if (status < 0)
        return status;
    buffer_put(out, sample->data, sample->size);
    return out->failed ? fail_memory(error) : MMT_OK;
}

void stream_put_note(struct buffer *out, const char *type, struct bytes note)
{
    size_t box = box_begin(out, STREAM_NOTE_BOX);
    buffer_u32(out, fourcc(type));
    buffer_put(out, note.data, note.size);
    box_end(out, box);
}
