#include "sender/authoring/made_track.h"

#include <stdlib.h>

#include "common/time/time.h"

static size_t count_of(const struct made_track *made)
{
    return made->samples.size / sizeof(struct made_sample);
}

static const struct made_sample *sample_at(const struct made_track *made, size_t index)
{
    return (const struct made_sample *)made->samples.data + index;
}

static int64_t length_of(const struct made_track *made, size_t index)
{
    int64_t end = index + 1 < count_of(made) ? sample_at(made, index + 1)->start : made->end;
    return end - sample_at(made, index)->start;
}

/* The longest that one of its pieces lasts. */
static int64_t step_of(const struct made_track *made, size_t index)
{
    return sample_at(made, index)->repeat_size ? mmt_track_timescale(made->track) : UINT32_MAX;
}

static void made_close(void *reader)
{
    struct made_track *made = reader;
    mmt_track_free(made->track);
    buffer_free(&made->samples);
    buffer_free(&made->media);
    free(made);
}

static const mmt_track *made_get_track(const void *reader, size_t track)
{
    (void)track;
    return ((const struct made_track *)reader)->track;
}

static struct track_summary made_summary(const void *reader, size_t track)
{
    const struct made_track *made = reader;
    struct track_summary summary = {.start = sample_at(made, 0)->start, .end = made->end};
    (void)track;
    for (size_t i = 0; i < count_of(made); i++) {
        uint64_t pieces = (uint64_t)(1 + (length_of(made, i) - 1) / step_of(made, i));
        summary.samples += pieces;
        summary.bytes += pieces * sample_at(made, i)->size;
    }
    return summary;
}

static int made_next(void *reader, size_t track, mmt_sample *sample, mmt_error *error)
{
    struct made_track *made = reader;
    (void)track, (void)error;
    if (made->next == count_of(made))
        return 0;
    const struct made_sample *from = sample_at(made, made->next);
    bool repeats = made->offset && from->repeat_size;
    int64_t left = length_of(made, made->next) - made->offset;
    *sample = (mmt_sample){.position = repeats ? from->repeat_at : from->at,
                           .size = repeats ? from->repeat_size : from->size,
                           .decode_time = from->start + made->offset,
                           .duration = (uint32_t)min64(left, step_of(made, made->next)),
                           .entry_index = 1};
    made->offset = sample->duration < left ? made->offset + sample->duration : 0;
    made->next += !made->offset;
    return 1;
}

static void made_rewind(void *reader, size_t track)
{
    struct made_track *made = reader;
    (void)track;
    made->next = 0;
    made->offset = 0;
}

static int made_read(void *reader, uint64_t position, const struct iovec *parts, int count,
                     mmt_error *error)
{
    const struct made_track *made = reader;
    return media_read_memory(buffer_bytes(&made->media), position, parts, count, error);
}

const struct media_source made_track_source = {
    made_close, media_one_track, made_get_track, made_summary, made_next, made_rewind, made_read};
