#include "common/isobmff/stream_reader.h"

#include <errno.h>
#include <inttypes.h>
#include <unistd.h>

#include "common/isobmff/fragment.h"
#include "common/isobmff/movie.h"
#include "common/time/time.h"

enum {
    READ_SIZE = 256 << 10,
    LARGEST_INDEX = 16 << 20, /* a `moov` or a `moof` */
    LARGEST_FRAGMENT = 256 << 20,
    MOST_SAMPLES = 1 << 20, /* in a `moof` */
    CARRY_ON = 100,         /* beside the stream_item_types */
};

#define ADVICE                                                                                     \
    "on a pipe, MP4 has to be fragmented, as by FFmpeg's -movflags frag_keyframe+empty_moov"

static void free_tracks(struct stream_reader *reader)
{
    for (size_t i = 0; i < reader->track_count; i++) {
        mmt_track_free(reader->tracks[i].track);
        sample_list_free(&reader->tracks[i].samples);
    }
    reader->track_count = 0;
}

void stream_reader_free(struct stream_reader *reader)
{
    free_tracks(reader);
    buffer_free(&reader->data);
}

static uint64_t data_end(const struct stream_reader *reader)
{
    return reader->data_at + reader->data.size;
}

static struct bytes bytes_from(const struct stream_reader *reader, uint64_t position)
{
    if (position >= data_end(reader))
        return (struct bytes){(const uint8_t *)"", 0};
    size_t offset = (size_t)(position - reader->data_at);
    return (struct bytes){reader->data.data + offset, reader->data.size - offset};
}

int stream_reader_fill(struct stream_reader *reader, int fd, mmt_error *error)
{
    struct buffer *data = &reader->data;
    struct bytes kept = bytes_from(reader, reader->box_at);
    if (kept.size < data->size && kept.size <= data->size / 2) {
        memmove(data->data, kept.data, kept.size);
        reader->data_at += data->size - kept.size;
        data->size = kept.size;
    }
    uint8_t *room = buffer_try_extend(data, READ_SIZE);
    if (!room)
        return fail_memory(error);
    ssize_t got = read(fd, room, READ_SIZE);
    data->size -= READ_SIZE - (got > 0 ? (size_t)got : 0);
    reader->ended = got == 0;
    return got < 0 && errno != EAGAIN && errno != EINTR ? fail_errno(error, "cannot read") : MMT_OK;
}

static int add_track(struct stream_reader *reader, const struct movie *movie, struct bytes trak,
                     mmt_error *error)
{
    struct cursor stsz = full_box_of(box_find(trak, STBL_PATH "/stsz")).fields;
    cursor_skip(&stsz, 4);
    if (!movie->mvex.data || cursor_u32(&stsz))
        return fail_with(error, MMT_ERR_UNSUPPORTED, ADVICE);
    if (reader->track_count == MMT_MAX_ASSETS)
        return fail_with(error, MMT_ERR_LIMIT, "over the limit of %d tracks", MMT_MAX_ASSETS);
    mmt_track *track;
    int status = movie_read_track(movie, trak, &track, error);
    if (status >= 0)
        reader->tracks[reader->track_count++] = (struct stream_track){.track = track};
    return status;
}

static int read_moov(struct stream_reader *reader, struct bytes moov, mmt_error *error)
{
    free_tracks(reader);
    struct movie movie;
    struct bytes trak;
    int status = movie_open(&movie, moov, error);
    while (status == MMT_OK && (status = movie_next_trak(&movie, &trak, error)) > 0)
        status = trak_is_mmt_hint(trak) ? MMT_OK : add_track(reader, &movie, trak, error);
    movie_close(&movie);
    return status < 0 ? status : STREAM_TRACKS;
}

static int read_moof(struct stream_reader *reader, struct bytes moof, uint64_t position,
                     mmt_error *error)
{
    if (!reader->track_count)
        return fail_with(error, MMT_ERR_FORMAT, "a `moof` comes before any track is described");
    size_t count = 0;
    for (struct stream_track *each = reader->tracks; each < reader->tracks + reader->track_count;
         each++) {
        each->samples_done = 0;
        int status =
            fragment_read_at(moof, position, each->next_time, each->track, &each->samples, error);
        if (status < 0)
            return status;
        if ((count += each->samples.count) > MOST_SAMPLES)
            return fail_with(error, MMT_ERR_LIMIT, "a `moof` has more than %d samples",
                             MOST_SAMPLES);
        if (each->samples.count) {
            mmt_sample last = sample_list_get(&each->samples, each->samples.count - 1);
            each->next_time = last.decode_time + last.duration;
        }
    }
    return CARRY_ON;
}

static int lack_bytes(const struct stream_reader *reader, mmt_error *error)
{
    if (!reader->ended)
        return STREAM_NOTHING;
    return fail_with(error, MMT_ERR_FORMAT,
                     "it is truncated: it ends at byte %" PRIu64 ", inside a box",
                     data_end(reader));
}

static int next_box(struct stream_reader *reader, struct stream_item *item, mmt_error *error)
{
    uint64_t position = reader->box_at;
    struct bytes rest = bytes_from(reader, position);
    if (!rest.size)
        return STREAM_NOTHING;
    struct cursor header = cursor_over(rest);
    uint64_t size = cursor_u32(&header);
    uint32_t type = cursor_u32(&header);
    size = size == 1 ? cursor_u64(&header) : size ? size : (uint64_t)TIME_LIMIT;
    size_t header_size = rest.size - header.left;
    if (header.overrun)
        return lack_bytes(reader, error);
    if (size < header_size || size > TIME_LIMIT)
        return fail_with(error, MMT_ERR_FORMAT,
                         "the box at byte %" PRIu64 " has an impossible size", position);
    if (type == fourcc("mdat") && !reader->track_count)
        return fail_with(error, MMT_ERR_UNSUPPORTED, ADVICE);

    bool wanted =
        type == fourcc("moov") || type == fourcc("moof") || type == fourcc(STREAM_NOTE_BOX);
    if (wanted && size > LARGEST_INDEX)
        return fail_with(error, MMT_ERR_LIMIT, "a `%s` box is above the limit of %d MiB",
                         fourcc_text(type).text, LARGEST_INDEX >> 20);
    if (wanted && size > rest.size)
        return lack_bytes(reader, error);
    reader->box_at += size;
    if (!wanted)
        return CARRY_ON;
    if (type == fourcc("moof"))
        return read_moof(reader, (struct bytes){rest.data, (size_t)size}, position, error);
    struct cursor body = cursor_over(cursor_take(&header, size - header_size));
    if (type == fourcc("moov"))
        return read_moov(reader, cursor_rest(&body), error);
    item->note_type = cursor_u32(&body);
    item->note = cursor_rest(&body);
    return STREAM_NOTE;
}

static bool find_earliest(const struct stream_reader *reader, struct stream_item *item)
{
    mmt_time earliest = MMT_NEVER;
    for (size_t i = 0; i < reader->track_count; i++) {
        const struct stream_track *each = &reader->tracks[i];
        if (each->samples_done >= each->samples.count)
            continue;
        mmt_sample sample = sample_list_get(&each->samples, each->samples_done);
        mmt_time time = time_of_ticks(sample.decode_time + track_edit_shift(each->track),
                                      mmt_track_timescale(each->track));
        if (time < earliest) {
            earliest = time;
            *item = (struct stream_item){.track = i, .sample = sample};
        }
    }
    return earliest != MMT_NEVER;
}

static int find_data(const struct stream_reader *reader, mmt_sample *sample, mmt_error *error)
{
    if (sample->position < reader->box_at ||
        sample->position - reader->box_at > LARGEST_FRAGMENT - sample->size)
        return fail_with(error, MMT_ERR_LIMIT,
                         "a sample does not lie within the %d MiB after its `moof`",
                         LARGEST_FRAGMENT >> 20);
    struct bytes rest = bytes_from(reader, sample->position);
    sample->data = rest.data;
    return rest.size < sample->size ? lack_bytes(reader, error) : STREAM_SAMPLE;
}

int stream_reader_next(struct stream_reader *reader, struct stream_item *item, mmt_error *error)
{
    int found = CARRY_ON;
    while (found == CARRY_ON)
        found = find_earliest(reader, item) ? find_data(reader, &item->sample, error)
                                            : next_box(reader, item, error);
    return found;
}
