#include "sender/media/looper.h"

#include "common/error/error.h"
#include "common/isobmff/sample_list.h"
#include "common/time/time.h"

enum {
    MOST_REPEATS = 2 /* audio that falls shorter than this is followed by silence */
};

static bool is_audio(const struct looper *looper)
{
    return mmt_track_handler(media_track(looper->file, looper->track)) ==
           MMT_FOURCC('s', 'o', 'u', 'n');
}

static int64_t file_start(const struct looper *looper)
{
    return media_summary(looper->file, looper->track).start;
}

/* Worked out afresh for each pass, so that rounding does not add up. */
static int64_t next_seam(const struct looper *looper)
{
    uint32_t timescale = mmt_track_timescale(media_track(looper->file, looper->track));
    int64_t periods = rescale(looper->period.ticks, 1, looper->pass + 1);
    return file_start(looper) + rescale(periods, looper->period.timescale, timescale);
}

static int64_t last_end(const struct looper *looper)
{
    return looper->last.decode_time + looper->last.duration;
}

static bool belongs_before(const struct looper *looper, const mmt_sample *sample, int64_t seam)
{
    return sample->decode_time + (is_audio(looper) ? sample->duration / 2 : 0) < seam;
}

static bool repeat_last(struct looper *looper, mmt_sample *sample, int64_t seam)
{
    *sample = looper->last;
    sample->decode_time = last_end(looper);
    bool falls_just_short = seam - sample->decode_time <= (int64_t)MOST_REPEATS * sample->duration;
    return is_audio(looper) && sample_is_sync(sample) && falls_just_short &&
           belongs_before(looper, sample, seam) && looper->repeats++ < MOST_REPEATS;
}

static void start_pass(struct looper *looper, int64_t seam)
{
    int64_t end = last_end(looper);
    bool unbroken = is_audio(looper) && seam - end <= looper->last.duration;
    looper->shift = (unbroken ? end : seam) - file_start(looper);
    looper->pass++;
    looper->exhausted = false;
    looper->repeats = 0;
    media_rewind(looper->file, looper->track);
}

/* Gives the next sample of this pass, or 0 when the pass is over. */
static int next_of_pass(struct looper *looper, mmt_sample *sample, mmt_error *error)
{
    int64_t seam = next_seam(looper);
    if (!looper->exhausted) {
        int status = media_next(looper->file, looper->track, sample, error);
        if (status < 0)
            return status;
        looper->exhausted = status == 0;
    }
    if (looper->exhausted)
        return looper->has_last && repeat_last(looper, sample, seam);

    bool opens_pass = sample->decode_time == file_start(looper);
    sample->decode_time = time_clamp(sample->decode_time + looper->shift);
    if (!opens_pass && !belongs_before(looper, sample, seam))
        return 0;
    if (!is_audio(looper))
        sample->duration = (uint32_t)max64(0, min64(sample->duration, seam - sample->decode_time));

    buffer_clear(&looper->last_side_data);
    buffer_put(&looper->last_side_data, sample->side_data, sample->side_data_size);
    sample->side_data = looper->last_side_data.data;
    return looper->last_side_data.failed ? fail_memory(error) : 1;
}

int looper_next(struct looper *looper, mmt_sample *sample, mmt_error *error)
{
    if (!looper->period.ticks)
        return media_next(looper->file, looper->track, sample, error);
    int status = next_of_pass(looper, sample, error);
    if (status == 0 && looper->has_last) {
        start_pass(looper, next_seam(looper));
        status = next_of_pass(looper, sample, error);
    }
    if (status > 0) {
        looper->last = *sample;
        looper->has_last = true;
    }
    return status;
}

void looper_free(struct looper *looper)
{
    buffer_free(&looper->last_side_data);
}
