#include "sender/media/cutter.h"

#include <inttypes.h>

#include "common/error/error.h"
#include "common/isobmff/fragment.h"
#include "common/time/time.h"

/* Past any of these an MPU goes on in a further fragment, which bounds memory at both ends. */
enum {
    LONGEST_FRAGMENT_SECONDS = 30,
    MOST_SAMPLES = 8192,
    MOST_MEDIA = 1 << 30,
    MOST_HELD = 64 << 20,
    MOST_SIDE_DATA = 4 << 20,
};

static int accept_ahead(struct cutter *cutter, mmt_error *error)
{
    const mmt_sample *sample = &cutter->ahead;
    if (sample->size > MMT_MAX_SAMPLE_SIZE)
        return fail_with(error, MMT_ERR_LIMIT,
                         "a sample of %" PRIu32 " bytes is over the limit of 64 MiB", sample->size);
    if (sample->decode_time < cutter->last_decode_time || sample->decode_time > TIME_LIMIT)
        return fail_with(error, MMT_ERR_ARGUMENT,
                         "decode time %" PRId64 " is out of range or before the last, %" PRId64,
                         sample->decode_time, cutter->last_decode_time);
    if (sample->size && !sample->data && !cutter->source->read)
        return fail_with(error, MMT_ERR_ARGUMENT, "a sample has no data, and there is no `read`");
    if (sample->side_data_size && !sample->side_data)
        return fail_with(error, MMT_ERR_ARGUMENT, "a sample's side data has a size, but is NULL");
    cutter->last_decode_time = sample->decode_time;
    cutter->has_ahead = true;
    return MMT_OK;
}

static int look_ahead(struct cutter *cutter, mmt_error *error)
{
    if (cutter->has_ahead || cutter->ended || !cutter->source->next_sample)
        return MMT_OK;
    cutter->ahead = (mmt_sample){0};
    int status = cutter->source->next_sample(cutter->source->opaque, &cutter->ahead, error);
    cutter->ended = status <= 0;
    return status <= 0 ? status : accept_ahead(cutter, error);
}

/* Of the sync samples around the one-second mark, takes the nearer, if they keep their spacing. */
static bool ahead_starts_mpu(const struct cutter *cutter, bool must_cut)
{
    int64_t time = cutter->ahead.decode_time;
    int64_t second = mmt_track_timescale(cutter->source->track);
    return sample_is_sync(&cutter->ahead) &&
           (must_cut || cutter->source->mpu_at_every_sync ||
            time - cutter->mpu_start + (time - cutter->last_sync) / 2 >= second);
}

static bool cut_is_closed(const struct cutter *cutter, const struct cut *cut)
{
    const struct sample_list *samples = &cut->samples;
    const mmt_sample *next = &cutter->ahead;
    int64_t longest =
        (int64_t)mmt_track_timescale(cutter->source->track) * LONGEST_FRAGMENT_SECONDS;
    return ahead_starts_mpu(cutter, false) || !fragment_can_take(samples, next) ||
           next->decode_time - sample_list_get(samples, 0).decode_time >= longest ||
           samples->count >= MOST_SAMPLES || samples->media_size >= MOST_MEDIA ||
           samples->side_data.size >= MOST_SIDE_DATA || cut->media.size >= MOST_HELD ||
           (next->size && (next->data != NULL) != cut->holds_media);
}

static int take_ahead(struct cutter *cutter, struct cut *cut, mmt_error *error)
{
    mmt_sample sample = cutter->ahead;
    if (cut->holds_media) {
        sample.position = cut->media.size;
        buffer_put(&cut->media, sample.data, sample.size);
    }
    if (cut->media.failed || !sample_list_add(&cut->samples, &sample))
        return fail_memory(error);
    if (sample_is_sync(&sample))
        cutter->last_sync = sample.decode_time;
    cutter->samples++;
    cutter->has_ahead = false;
    return look_ahead(cutter, error);
}

static void begin_cut(struct cutter *cutter, struct cut *cut, bool must_cut)
{
    if (!cutter->fragments || ahead_starts_mpu(cutter, must_cut)) {
        cutter->mpu += cutter->fragments > 0;
        cutter->fragments = cutter->samples = 0;
        cutter->mpu_start = cutter->last_sync = cutter->ahead.decode_time;
    }
    cut->mpu = cutter->mpu;
    cut->number = ++cutter->fragments;
    cut->samples_before = cutter->samples;
    cut->holds_media = cutter->ahead.data || !cutter->source->read;
}

int cutter_take(struct cutter *cutter, const mmt_sample *sample, struct cut *cut, mmt_error *error)
{
    cutter->ahead = *sample;
    int status = accept_ahead(cutter, error);
    if (status < 0)
        return status;
    begin_cut(cutter, cut, cutter->broken);
    cutter->broken = false;
    return take_ahead(cutter, cut, error);
}

int cutter_next(struct cutter *cutter, struct cut *cut, mmt_error *error)
{
    int status = look_ahead(cutter, error);
    if (status < 0 || !cutter->has_ahead)
        return status;

    begin_cut(cutter, cut, true);
    do
        status = take_ahead(cutter, cut, error);
    while (status >= 0 && cutter->has_ahead && !cut_is_closed(cutter, cut));
    return status < 0 ? status : 1;
}

void cut_free(struct cut *cut)
{
    sample_list_free(&cut->samples);
    buffer_free(&cut->media);
}
