#include "common/media/raw_stream.h"

#include <stdlib.h>

#include "common/isobmff/box.h"
#include "common/media/source.h"

enum {
    DEFAULT_FRAME_RATE = 30,
    USUAL_TIMESCALE = 90000,
};

struct piece {
    uint64_t position; /* or the number itself */
    uint32_t size;
    bool is_number;
};

static size_t piece_count(const struct raw_track *track)
{
    return track->pieces.size / sizeof(struct piece);
}

static struct piece *piece_at(const struct raw_track *track, size_t index)
{
    return (struct piece *)track->pieces.data + index;
}

int raw_add_track(struct raw_stream *stream, uint32_t handler, mmt_error *error)
{
    if (stream->count == MMT_MAX_ASSETS)
        return fail_with(error, MMT_ERR_UNSUPPORTED, "it would take more than %d tracks",
                         MMT_MAX_ASSETS);
    struct raw_track *track = calloc(1, sizeof *track);
    if (!track)
        return fail_memory(error);
    track->handler = handler;
    track->pieces.budget = track->entries.budget = &stream->budget;
    sample_list_init(&track->samples, &stream->budget);
    stream->tracks[stream->count] = track;
    return (int)stream->count++;
}

static int fail_index_size(mmt_error *error)
{
    return fail_with(error, MMT_ERR_LIMIT, "its index is over the limit of %u MiB, or of memory",
                     RAW_MAX_INDEX_SIZE >> 20);
}

int raw_add_entry(struct raw_track *track, const struct buffer *entry, mmt_error *error)
{
    if (entry->failed)
        return fail_memory(error);
    struct cursor entries = cursor_over(buffer_bytes(&track->entries));
    int index = 1;
    for (struct box known; box_next(&entries, &known); index++)
        if (bytes_equal(known.whole, buffer_bytes(entry)))
            return index;
    if (track->entry_count == RAW_MAX_ENTRIES)
        return fail_with(error, MMT_ERR_UNSUPPORTED,
                         "its parameter sets take more than %u sample entries", RAW_MAX_ENTRIES);
    buffer_put(&track->entries, entry->data, entry->size);
    return track->entries.failed ? fail_index_size(error) : (int)++track->entry_count;
}

void raw_add_reference(struct raw_track *track, const char *type, size_t index)
{
    struct buffer *out = &track->references;
    struct bytes ids = box_find(buffer_bytes(out), type);
    size_t start =
        ids.data ? (size_t)(ids.data - out->data) - BOX_HEADER_SIZE : box_begin(out, type);
    buffer_u32(out, (uint32_t)index + 1);
    box_end(out, start);
}

static void add_piece(struct raw_track *track, struct piece piece)
{
    size_t count = piece_count(track);
    struct piece *last = count > track->first_piece ? piece_at(track, count - 1) : NULL;
    if (last && !last->is_number && !piece.is_number &&
        last->position + last->size == piece.position)
        last->size += piece.size;
    else
        buffer_put(&track->pieces, &piece, sizeof piece);
}

void raw_take_bytes(struct raw_track *track, uint64_t position, uint64_t size)
{
    track->pending_size += size;
    add_piece(track, (struct piece){.position = position, .size = (uint32_t)size});
}

void raw_put_number(struct raw_track *track, uint32_t value, unsigned size)
{
    track->pending_size += size;
    add_piece(track, (struct piece){.position = value, .size = size, .is_number = true});
}

int raw_end_sample(struct raw_track *track, mmt_sample sample, mmt_error *error)
{
    if (track->pending_size > MMT_MAX_SAMPLE_SIZE)
        return fail_with(error, MMT_ERR_LIMIT,
                         "a sample of %" PRIu64 " bytes is above the limit of %u MiB",
                         track->pending_size, MMT_MAX_SAMPLE_SIZE >> 20);
    if (track->pieces.failed)
        return fail_index_size(error);
    sample.size = (uint32_t)track->pending_size;
    sample.decode_time = track->end;
    sample.position = track->first_piece;
    if (!track->gathered && piece_count(track)) {
        sample.position = piece_at(track, 0)->position;
        buffer_clear(&track->pieces);
    }
    track->first_piece = piece_count(track);
    track->pending_size = 0;
    track->end += sample.duration;
    return sample_list_add(&track->samples, &sample) ? MMT_OK : fail_index_size(error);
}

static void free_tracks(struct raw_stream *stream)
{
    while (stream->count) {
        struct raw_track *track = stream->tracks[--stream->count];
        struct buffer *owned[] = {&track->media_header, &track->references, &track->entries,
                                  &track->pieces, &track->data};
        for (size_t i = 0; i < COUNT_OF(owned); i++)
            buffer_free(owned[i]);
        sample_list_free(&track->samples);
        mmt_track_free(track->track);
        free(track);
    }
}

static void raw_close(void *reader)
{
    struct raw_stream *stream = reader;
    free_tracks(stream);
    input_close(&stream->input);
    free(stream->path);
    free(stream);
}

static void set_clock(struct raw_stream *stream, struct frame_rate rate)
{
    if (!rate.frames)
        rate = (struct frame_rate){DEFAULT_FRAME_RATE, 1};
    bool fits = (uint64_t)USUAL_TIMESCALE * rate.seconds % rate.frames == 0;
    uint32_t factor = (USUAL_TIMESCALE + rate.frames - 1) / rate.frames;
    stream->timescale = fits ? USUAL_TIMESCALE : rate.frames * factor;
    stream->frame_duration = (uint32_t)((uint64_t)stream->timescale * rate.seconds / rate.frames);
}

static int split(struct raw_stream *stream, const struct raw_format *format,
                 struct media_options options, mmt_error *error)
{
    bool may_fall_back = options.layout == LAYOUT_DEFAULT;
    if (may_fall_back)
        options.layout = LAYOUT_COMPONENT;
    mmt_error obstacle = {0};
    int status = format->split(stream, &options, &obstacle);
    if (status != MMT_ERR_UNSUPPORTED || !may_fall_back)
        return status < 0 ? fail_with(error, status, "%s", obstacle.message) : MMT_OK;

    free_tracks(stream);
    options.layout = LAYOUT_SINGLE;
    status = format->split(stream, &options, error);
    if (status >= 0 && options.on_notice)
        options.on_notice(stream->path, obstacle.message);
    return status;
}

static int make_track(struct raw_stream *stream, size_t index, mmt_error *error)
{
    struct raw_track *track = stream->tracks[index];
    if (track->references.failed || track->media_header.failed)
        return fail_memory(error);
    struct trak_outline outline = {.id = (uint32_t)index + 1,
                                   .handler = track->handler,
                                   .timescale = stream->timescale,
                                   .sample_entry = buffer_bytes(&track->entries),
                                   .references = buffer_bytes(&track->references),
                                   .media_header = buffer_bytes(&track->media_header),
                                   .not_in_movie = track->not_in_movie};
    return track_from_outline(&track->track, &outline, error);
}

int raw_stream_open(struct raw_stream **made, const char *path, const struct raw_format *format,
                    const struct media_options *options, mmt_error *error)
{
    struct raw_stream *stream = *made = calloc(1, sizeof *stream);
    if (!stream)
        return fail_memory(error);
    stream->budget.limit = RAW_MAX_INDEX_SIZE;
    stream->path = strdup(path);
    set_clock(stream, options->frame_rate);
    int status = input_open(&stream->input, path, error);
    if (status >= 0)
        status = stream->path ? split(stream, format, *options, error) : fail_memory(error);
    for (size_t i = 0; status >= 0 && i < stream->count; i++)
        status = make_track(stream, i, error);
    if (status >= 0)
        return MMT_OK;
    raw_close(stream);
    *made = NULL;
    return fail_within(error, status, "%s (%s)", path, format->name);
}

static size_t raw_track_count(const void *reader)
{
    return ((const struct raw_stream *)reader)->count;
}

static struct raw_track *track_at(const void *reader, size_t index)
{
    return ((const struct raw_stream *)reader)->tracks[index];
}

static const mmt_track *raw_track(const void *reader, size_t index)
{
    return track_at(reader, index)->track;
}

static struct track_summary raw_summary(const void *reader, size_t index)
{
    const struct raw_track *track = track_at(reader, index);
    return (struct track_summary){track->samples.count, track->samples.media_size, 0, track->end};
}

static int gather(struct raw_stream *stream, struct raw_track *track, mmt_sample *sample,
                  mmt_error *error)
{
    buffer_clear(&track->data);
    for (size_t index = (size_t)sample->position; track->data.size < sample->size; index++) {
        const struct piece *piece = piece_at(track, index);
        uint8_t *out = buffer_extend(&track->data, piece->size);
        if (!out)
            return fail_memory(error);
        uint8_t number[4];
        store32(number, (uint32_t)piece->position);
        if (piece->is_number)
            memcpy(out, number + sizeof number - piece->size, piece->size);
        else if (input_read(&stream->input, piece->position, out, piece->size, error) < 0)
            return fail_within(error, MMT_ERR_IO, "%s", stream->path);
    }
    sample->position = 0;
    sample->data = sample->size ? track->data.data : (const uint8_t *)"";
    return 1;
}

static int raw_next(void *reader, size_t index, mmt_sample *sample, mmt_error *error)
{
    struct raw_track *track = track_at(reader, index);
    if (track->next == track->samples.count)
        return 0;
    *sample = sample_list_get(&track->samples, track->next++);
    return track->gathered ? gather(reader, track, sample, error) : 1;
}

static void raw_rewind(void *reader, size_t index)
{
    track_at(reader, index)->next = 0;
}

static int raw_read(void *reader, uint64_t position, const struct iovec *parts, int count,
                    mmt_error *error)
{
    struct raw_stream *stream = reader;
    int status = input_read_parts(&stream->input, position, parts, count, error);
    return status < 0 ? fail_within(error, status, "%s", stream->path) : MMT_OK;
}

const struct media_source raw_source = {raw_close, raw_track_count, raw_track, raw_summary,
                                        raw_next,  raw_rewind,      raw_read};
