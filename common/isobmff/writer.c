#include "common/isobmff/writer.h"

#include <stdlib.h>

#include "common/isobmff/brands.h"
#include "common/isobmff/fragment.h"
#include "common/isobmff/movie.h"
#include "common/isobmff/movie_room.h"
#include "common/isobmff/segment_index.h"
#include "common/time/time.h"

enum {
    LARGE_SAMPLE = 32 << 10, /* from here, a system call costs less than a copy */
    MOST_WAITING = 1 << 20,
    MOST_KEPT = 16 << 20, /* of idle queues, over all tracks */
    LEAST_TRACK_ROOM = 2 << 10,
    MOST_TRACK_ROOM = 32 << 10,
};

struct queue {
    mmt_track *track;
    struct sample_list samples;
    struct buffer media;
    size_t header_size; /* of its fragment, while that is being written */
    int64_t last_decode_time;
};

struct mp4_writer {
    struct output output;
    struct segment_index index;
    struct movie_room room;
    struct queue *queues;
    size_t count;
    size_t capacity; /* tracks, the late ones included */
    size_t waiting;  /* bytes, over all queues */
    uint32_t sequence_number;
    struct buffer headers;
    struct iovec *parts; /* two a track, a large sample, and one that the output may add */
    mmt_error failure;   /* of a write; nothing is written after one */
};

/* `ids` has room for twice the count: the second half holds spares. */
static int choose_ids(const mmt_track *const *tracks, size_t count, uint32_t *ids, mmt_error *error)
{
    uint32_t *spare = ids + count;
    int status = track_unused_ids(tracks, count, spare, count, error);
    for (size_t i = 0; status == MMT_OK && i < count; i++) {
        ids[i] = track_id(tracks[i]);
        bool taken = ids[i] == 0;
        for (size_t earlier = 0; earlier < i; earlier++)
            taken |= ids[earlier] == ids[i];
        if (taken)
            ids[i] = *spare++;
    }
    return status;
}

/* Appends a `moov` for the first `count` queues, and gives their tracks distinct ids. */
static int build_movie(const struct mp4_writer *writer, size_t count, struct buffer *out,
                       mmt_error *error)
{
    const mmt_track *tracks[MOVIE_MAX_TRACKS] = {0};
    uint32_t ids[2 * MOVIE_MAX_TRACKS];
    for (size_t i = 0; i < count; i++)
        tracks[i] = writer->queues[i].track;
    int status = choose_ids(tracks, count, ids, error);
    if (status < 0)
        return status;
    for (size_t i = 0; i < count; i++)
        store32(writer->queues[i].track->boxes.data + tracks[i]->id_at, ids[i]);
    movie_write(out, &(struct movie_plan){.tracks = tracks, .ids = ids, .count = count});
    return out->failed ? fail_memory(error) : MMT_OK;
}

/* A late track is expected to be like those that are there. */
static size_t room_for_late_tracks(const struct mp4_writer *writer, size_t moov_size)
{
    int64_t each = (int64_t)(moov_size / writer->count) * 2;
    return (writer->capacity - writer->count) *
           (size_t)min64(max64(each, LEAST_TRACK_ROOM), MOST_TRACK_ROOM);
}

static int write_header(struct mp4_writer *writer, const mmt_track *const *tracks, mmt_error *error)
{
    struct buffer *out = &writer->headers, moov = {0};
    int status = build_movie(writer, writer->count, &moov, error);
    brands_write(out, FILE_FRAGMENTED, tracks, writer->count, (struct bytes){0});
    if (writer->capacity > writer->count)
        movie_room_lay_out(&writer->room, out, writer->output.end, buffer_bytes(&moov),
                           room_for_late_tracks(writer, moov.size));
    else
        buffer_put(out, moov.data, moov.size);
    buffer_free(&moov);
    if (status < 0)
        return status;
    if (out->failed)
        return fail_memory(error);
    writer->parts[0] = (struct iovec){out->data, out->size};
    return output_write(&writer->output, writer->parts, 1, error);
}

static int open_index(struct mp4_writer *writer, mmt_error *error)
{
    for (size_t i = 0; writer->output.rewritable && i < writer->count; i++) {
        const mmt_track *track = writer->queues[i].track;
        if (track->encrypted)
            return segment_index_open(&writer->index, &writer->output, track, error);
    }
    return MMT_OK;
}

static int start(struct mp4_writer *writer, int fd, const mmt_track *const *tracks, size_t count,
                 size_t late_count, mmt_error *error)
{
    int status = output_open(&writer->output, fd, error);
    if (status < 0)
        return status;
    writer->capacity = count;
    if (writer->output.rewritable)
        writer->capacity =
            late_count < MOVIE_MAX_TRACKS - count ? count + late_count : MOVIE_MAX_TRACKS;
    writer->queues = calloc(writer->capacity, sizeof *writer->queues);
    writer->parts = calloc(2 * writer->capacity + 2, sizeof *writer->parts);
    if (!writer->queues || !writer->parts)
        return fail_memory(error);
    for (; writer->count < count; writer->count++)
        if (!(writer->queues[writer->count].track = track_copy(tracks[writer->count])))
            return fail_memory(error);
    status = write_header(writer, tracks, error);
    return status < 0 ? status : open_index(writer, error);
}

int mp4_writer_open(struct mp4_writer **writer, int fd, const mmt_track *const *tracks,
                    size_t count, size_t late_count, mmt_error *error)
{
    *writer = NULL;
    if (count == 0 || count > MOVIE_MAX_TRACKS)
        return fail_with(error, MMT_ERR_ARGUMENT, "a file has 1 to %u tracks", MOVIE_MAX_TRACKS);
    *writer = calloc(1, sizeof **writer);
    int status =
        *writer ? start(*writer, fd, tracks, count, late_count, error) : fail_memory(error);
    if (status < 0) {
        mp4_writer_free(*writer);
        *writer = NULL;
    }
    return status;
}

static size_t queue_size(const struct queue *queue)
{
    return queue->media.size + queue->samples.entries.size + queue->samples.side_data.size;
}

static void empty_queue(struct mp4_writer *writer, struct queue *queue)
{
    writer->waiting -= queue_size(queue);
    sample_list_clear(&queue->samples);
    buffer_clear(&queue->media);
    size_t kept =
        queue->media.capacity + queue->samples.entries.capacity + queue->samples.side_data.capacity;
    if (kept > MOST_KEPT / writer->count) {
        sample_list_free(&queue->samples);
        buffer_free(&queue->media);
    }
}

/* One write for a fragment from each queue that has samples. `tail` ends the last one's media. */
static int write_fragments(struct mp4_writer *writer, struct queue *queues, size_t count,
                           struct bytes tail, mmt_error *error)
{
    buffer_clear(&writer->headers);
    for (struct queue *queue = queues; queue < queues + count; queue++) {
        size_t before = writer->headers.size;
        if (queue->samples.count) {
            int status = fragment_write(&writer->headers, queue->track, ++writer->sequence_number,
                                        &queue->samples, false, error);
            if (status < 0)
                return status;
        }
        queue->header_size = writer->headers.size - before;
    }
    size_t parts = 0;
    uint8_t *header = writer->headers.data;
    for (struct queue *queue = queues; queue < queues + count; queue++) {
        if (queue->header_size)
            writer->parts[parts++] = (struct iovec){header, queue->header_size};
        if (queue->media.size)
            writer->parts[parts++] = (struct iovec){queue->media.data, queue->media.size};
        header += queue->header_size;
    }
    if (tail.size)
        writer->parts[parts++] = (struct iovec){(void *)tail.data, tail.size};
    if (!parts)
        return MMT_OK;
    int status = output_write(&writer->output, writer->parts, parts, error);
    return status < 0 ? status : segment_index_update(&writer->index, &writer->output, error);
}

static int report(const struct mp4_writer *writer, mmt_error *error)
{
    if (writer->failure.code && error)
        *error = writer->failure;
    return writer->failure.code;
}

static int flush_queues(struct mp4_writer *writer, struct queue *queues, size_t count,
                        struct bytes tail, mmt_error *error)
{
    if (!writer->failure.code)
        write_fragments(writer, queues, count, tail, &writer->failure);
    for (size_t i = 0; i < count; i++) {
        if (queues[i].samples.count)
            empty_queue(writer, &queues[i]);
    }
    return report(writer, error);
}

static int check_sample(const struct queue *queue, const mmt_sample *sample, mmt_error *error)
{
    if (sample->size && !sample->data)
        return fail_with(error, MMT_ERR_ARGUMENT, "a sample has no data");
    if (sample->decode_time < queue->last_decode_time)
        return fail_with(error, MMT_ERR_ARGUMENT, "a decode time is negative or has fallen");
    if (sample->decode_time > TIME_LIMIT - sample->duration)
        return fail_with(error, MMT_ERR_LIMIT, "a decode time is above 2^61");
    int status = track_check_sample(queue->track, sample, error);
    return status < 0 ? status : side_data_check(sample, error);
}

int mp4_writer_add(struct mp4_writer *writer, size_t track, const mmt_sample *sample,
                   mmt_error *error)
{
    if (track >= writer->count)
        return fail_with(error, MMT_ERR_ARGUMENT, "the output has no track %zu", track);
    struct queue *queue = &writer->queues[track];
    int status;
    if ((status = report(writer, error)) < 0 || (status = check_sample(queue, sample, error)) < 0)
        return status;
    if (!fragment_can_take(&queue->samples, sample) &&
        (status = flush_queues(writer, queue, 1, (struct bytes){0}, error)) < 0)
        return status;

    bool large = sample->size >= LARGE_SAMPLE;
    size_t size_before = queue_size(queue);
    size_t media_before = queue->media.size;
    if (!large)
        buffer_put(&queue->media, sample->data, sample->size);
    if (queue->media.failed || !sample_list_add(&queue->samples, sample)) {
        queue->media.failed = false;
        queue->media.size = media_before;
        return fail_memory(error);
    }
    queue->last_decode_time = sample->decode_time;
    segment_index_add(&writer->index, queue->track, sample);
    writer->waiting += queue_size(queue) - size_before;
    if (large)
        return flush_queues(writer, queue, 1, (struct bytes){sample->data, sample->size}, error);
    return writer->waiting >= MOST_WAITING ? mp4_writer_flush(writer, error) : MMT_OK;
}

static int replace_movie(struct mp4_writer *writer, size_t count, mmt_error *error)
{
    buffer_clear(&writer->headers);
    int status = build_movie(writer, count, &writer->headers, error);
    if (status < 0)
        return status;
    if (!movie_room_fits(&writer->room, writer->headers.size))
        return fail_with(error, MMT_ERR_LIMIT, "the track is larger than the room that is left");
    movie_room_replace(&writer->room, &writer->output, &writer->headers, &writer->failure);
    return report(writer, error);
}

int mp4_writer_add_track(struct mp4_writer *writer, const mmt_track *track, mmt_error *error)
{
    int status = report(writer, error);
    if (status < 0)
        return status;
    /* The index that encrypted tracks need has to precede the first fragment. */
    if (writer->count == writer->capacity || (track->encrypted && !writer->index.first_fragment))
        return fail_with(error, MMT_ERR_LIMIT, "the output has no room for another track");
    struct queue *queue = &writer->queues[writer->count];
    queue->track = track_copy(track);
    status = queue->track ? replace_movie(writer, writer->count + 1, error) : fail_memory(error);
    if (status >= 0)
        return (int)writer->count++;
    mmt_track_free(queue->track);
    return status;
}

int mp4_writer_flush(struct mp4_writer *writer, mmt_error *error)
{
    return flush_queues(writer, writer->queues, writer->count, (struct bytes){0}, error);
}

void mp4_writer_free(struct mp4_writer *writer)
{
    if (!writer)
        return;
    for (size_t i = 0; i < writer->count; i++) {
        mmt_track_free(writer->queues[i].track);
        sample_list_free(&writer->queues[i].samples);
        buffer_free(&writer->queues[i].media);
    }
    buffer_free(&writer->headers);
    free(writer->queues);
    free(writer->parts);
    free(writer);
}
