#include "tools/dash/segmenter.h"

#include <inttypes.h>
#include <limits.h>
#include <unistd.h>

#include "common/isobmff/file_header.h"
#include "common/isobmff/fragment.h"
#include "common/time/time.h"

/* Where no sync sample comes for this long, a segment has to start without one. */
#define LONGEST_SEGMENT (120 * MMT_SECOND)

enum {
    MOST_HELD = 512 << 10 /* past this, a segment goes on in a further fragment */
};

struct path {
    char text[PATH_MAX + sizeof(struct dash_name)];
};

static struct path path_of(const struct segmenter *segmenter, struct dash_name name)
{
    const char *manifest = segmenter->folder->manifest_path, *slash = strrchr(manifest, '/');
    struct path path;
    snprintf(path.text, sizeof path.text, "%.*s%s", slash ? (int)(slash - manifest) + 1 : 0,
             manifest, name.text);
    return path;
}

static struct path header_path(const struct segmenter *segmenter, enum track_form form)
{
    return path_of(segmenter, dash_header_name(segmenter->period, &segmenter->stream, form));
}

static struct path segment_path(const struct segmenter *segmenter, int64_t start)
{
    char number[24];
    snprintf(number, sizeof number, "%" PRId64, start);
    return path_of(segmenter, dash_segment_name(segmenter->period, &segmenter->stream, number));
}

static int write_headers(struct segmenter *segmenter, mmt_error *error)
{
    struct dash_folder *folder = segmenter->folder;
    int status = MMT_OK;
    for (enum track_form form = 0; status >= 0 && form < FORM_COUNT; form++) {
        const mmt_track *track = segmenter->stream.asset.forms[form];
        if (!track)
            continue;
        buffer_clear(&folder->scratch);
        file_header_write(&folder->scratch, FILE_CMAF_HEADER, &track, 1, &(struct file_notes){0});
        status = staged_write_whole(header_path(segmenter, form).text, &folder->scratch,
                                    folder->spared, error);
    }
    segmenter->has_headers = status >= 0;
    return status;
}

static int write_fragment(struct segmenter *segmenter, mmt_error *error)
{
    struct buffer *boxes = &segmenter->folder->scratch;
    if (!segmenter->samples.count)
        return MMT_OK;
    buffer_clear(boxes);
    if (!segmenter->size)
        brands_write_segment(boxes);
    int status = fragment_write(boxes, segmenter->stream.asset.track, ++segmenter->fragments,
                                &segmenter->samples, false, error);
    if (status >= 0)
        status = staged_write(&segmenter->file, buffer_bytes(boxes), error);
    if (status >= 0)
        status = staged_write(&segmenter->file, buffer_bytes(&segmenter->media), error);
    segmenter->size += boxes->size + segmenter->media.size;
    sample_list_clear(&segmenter->samples);
    if (segmenter->media.capacity > 4 * (size_t)MOST_HELD)
        buffer_free(&segmenter->media);
    buffer_clear(&segmenter->media);
    return status;
}

static uint32_t timescale_of(const struct segmenter *segmenter)
{
    return mmt_track_timescale(segmenter->stream.asset.track);
}

/* A segment that is cut short would overstate the rate, so none counts as under a second long. */
static int list_segment(struct segmenter *segmenter, mmt_error *error)
{
    struct dash_stream *stream = &segmenter->stream;
    int64_t start = segmenter->start;
    segmenter->end = max64(segmenter->end, start + 1);
    struct dash_segment segment = {start, segmenter->end - start, segmenter->heard_at};
    int64_t milliseconds = max64(rescale(segment.duration, timescale_of(segmenter), 1000), 1000);
    int64_t rate = (int64_t)segmenter->size * 8000 / milliseconds;
    stream->bandwidth = (uint64_t)min64(max64((int64_t)stream->bandwidth, rate + 1), UINT32_MAX);
    segmenter->folder->segments_written++;
    buffer_put(&stream->segments, &segment, sizeof segment);
    return stream->segments.failed ? fail_memory(error) : MMT_OK;
}

int segmenter_close(struct segmenter *segmenter, mmt_error *error)
{
    if (!segmenter_is_open(segmenter))
        return MMT_OK;
    int status = write_fragment(segmenter, error);
    if (status >= 0 && !segmenter->has_headers)
        status = write_headers(segmenter, error);
    status = staged_close(&segmenter->file, status, error);
    return status < 0 ? status : list_segment(segmenter, error);
}

static bool starts_segment(const struct segmenter *segmenter, const mmt_sample *sample,
                           int64_t shown_at, mmt_time target)
{
    mmt_time start = time_of_ticks(segmenter->start, timescale_of(segmenter));
    mmt_time time = time_of_ticks(shown_at, timescale_of(segmenter));
    if (!sample_is_sync(sample))
        return time - start >= LONGEST_SEGMENT;
    return sample->decode_time != segmenter->next_decode_time || time / target > start / target;
}

/* It starts where the last one ended, unless samples are missing between them. */
static int open_segment(struct segmenter *segmenter, const mmt_sample *sample, int64_t shown_at,
                        mmt_error *error)
{
    bool follows_on = segmenter->fragments && sample->decode_time == segmenter->next_decode_time;
    segmenter->start = follows_on ? segmenter->end : max64(shown_at, segmenter->end);
    segmenter->size = 0;
    return staged_open(&segmenter->file, segment_path(segmenter, segmenter->start).text,
                       segmenter->folder->spared, error);
}

int segmenter_add(struct segmenter *segmenter, const mmt_sample *sample, mmt_time target,
                  mmt_time now, mmt_error *error)
{
    struct dash_stream *stream = &segmenter->stream;
    struct sample_list *samples = &segmenter->samples;
    int64_t shown_at = sample->decode_time + sample->composition_offset - stream->asset.skipped;
    bool first = !segmenter->fragments && !samples->count;
    size_t held = segmenter->media.size + samples->entries.size + samples->side_data.size;
    int status = MMT_OK;
    if (segmenter_is_open(segmenter) && starts_segment(segmenter, sample, shown_at, target))
        status = segmenter_close(segmenter, error);
    else if (held >= MOST_HELD || !fragment_can_take(samples, sample))
        status = write_fragment(segmenter, error);
    if (status >= 0 && !segmenter_is_open(segmenter))
        status = open_segment(segmenter, sample, shown_at, error);
    if (status < 0)
        return status;

    buffer_put(&segmenter->media, sample->data, sample->size);
    if (segmenter->media.failed || !sample_list_add(samples, sample))
        return fail_memory(error);
    stream->frame_duration =
        first || stream->frame_duration == sample->duration ? sample->duration : 0;
    segmenter->end = max64(segmenter->end, shown_at + sample->duration);
    segmenter->next_decode_time = sample->decode_time + sample->duration;
    segmenter->heard_at = segmenter->next_due = now;
    if (mmt_track_handler(stream->asset.track) == fourcc("vide"))
        segmenter->next_due += time_of_ticks(sample->duration, timescale_of(segmenter));
    return MMT_OK;
}

void segmenter_expire(struct segmenter *segmenter, mmt_time unlist_before, mmt_time delete_before)
{
    struct dash_stream *stream = &segmenter->stream;
    size_t count = dash_segment_count(stream), deleted = 0;
    while (stream->unlisted < count &&
           dash_segment(stream, stream->unlisted)->written_at < unlist_before)
        stream->unlisted++;
    while (deleted < stream->unlisted && dash_segment(stream, deleted)->written_at < delete_before)
        unlink(segment_path(segmenter, dash_segment(stream, deleted++)->start).text);
    if (!deleted)
        return;
    stream->segments.size -= deleted * sizeof(struct dash_segment);
    memmove(stream->segments.data, dash_segment(stream, deleted), stream->segments.size);
    stream->trimmed = true;
    stream->unlisted -= deleted;
}

void segmenter_free(struct segmenter *segmenter)
{
    struct dash_stream *stream = &segmenter->stream;
    for (enum track_form form = 0; form < FORM_COUNT; form++)
        if (segmenter->has_headers && stream->asset.forms[form] && !dash_segment_count(stream))
            unlink(header_path(segmenter, form).text);
    staged_discard(&segmenter->file);
    sample_list_free(&segmenter->samples);
    buffer_free(&segmenter->media);
    buffer_free(&stream->segments);
    dash_asset_free(&stream->asset);
}
