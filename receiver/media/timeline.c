#include "receiver/media/timeline.h"

#include "common/isobmff/track.h"
#include "common/time/time.h"

/* Real headends' timestamps wander from their media by a few frames. */
#define WANDER   (100 * MMT_MILLISECOND)
#define ROUNDING MMT_MILLISECOND

/* Room left before an asset that jumps, for the others that start a little earlier than it. */
#define JUMP_MARGIN (250 * MMT_MILLISECOND)

/* A timestamp further ahead than the time that really passed, plus this, is a clock step. */
#define LONGEST_LEAD (30 * MMT_SECOND)

enum {
    MOST_MPUS_MISSED = 3600
};

/* A fragment's own times. */
struct span {
    int64_t start;
    int64_t end;
    int64_t earliest_composition;
};

static struct span span_of(const struct sample_list *samples)
{
    mmt_sample last = sample_list_get(samples, samples->count - 1);
    return (struct span){sample_list_get(samples, 0).decode_time, last.decode_time + last.duration,
                         sample_list_earliest_composition(samples)};
}

static mmt_time movie_time(const struct asset_clock *clock, int64_t ticks)
{
    return time_of_ticks(time_clamp(ticks) + clock->edit_shift, clock->timescale);
}

/* The shift that brings `ticks` to this movie time. */
static int64_t shift_to(const struct asset_clock *clock, int64_t ticks, mmt_time time)
{
    return time_clamp(ticks_of_time(time, clock->timescale) - clock->edit_shift - ticks);
}

static bool moves_forward(const struct asset_clock *clock, const struct span *span, int64_t shift)
{
    int64_t start = span->start + shift;
    return !clock->running || start >= min64(clock->sample_end, clock->last_decode_time + 1);
}

static int64_t shift_past_horizon(const struct timeline *timeline, const struct asset_clock *clock,
                                  const struct span *span)
{
    return timeline->running ? shift_to(clock, span->start, timeline->horizon + JUMP_MARGIN) : 0;
}

static int64_t follow_on(const struct asset_clock *clock, const struct span *span)
{
    return time_clamp(clock->fragment_end - span->start);
}

static int64_t shift_without_timestamp(struct timeline *timeline, const struct asset_clock *clock,
                                       uint32_t mpu, const struct span *span)
{
    if (clock->placed) {
        uint32_t step = mpu - clock->mpu;
        bool runs_on = span->start + clock->shift > clock->mpu_start;
        if (runs_on && moves_forward(clock, span, clock->shift))
            return clock->shift;
        if (step <= MOST_MPUS_MISSED) {
            int64_t mpu_duration = time_clamp(clock->fragment_end - clock->mpu_start);
            int64_t missed = step > 1 ? rescale(mpu_duration, 1, step - 1) : 0;
            return time_clamp(follow_on(clock, span) + missed);
        }
    }
    int64_t shift = ticks_of_time(timeline->untimed_shift, clock->timescale);
    if (moves_forward(clock, span, shift))
        return shift;
    shift = shift_past_horizon(timeline, clock, span);
    timeline->untimed_shift = time_of_ticks(shift, clock->timescale);
    return shift;
}

static void anchor(struct timeline *timeline, const struct asset_clock *clock,
                   const struct span *span, int64_t shift, mmt_time timestamp)
{
    timeline->anchored = true;
    timeline->origin = timestamp - movie_time(clock, span->earliest_composition + shift);
    timeline->generation++;
}

static bool agrees(const struct asset_clock *clock, int64_t shift, int64_t wanted, mmt_time slack)
{
    int64_t ticks = ticks_of_time(slack, clock->timescale) + 1;
    return shift >= wanted - ticks && shift <= wanted + ticks;
}

static int64_t shift_by_timestamp(struct timeline *timeline, const struct asset_clock *clock,
                                  uint32_t mpu, const struct span *span, mmt_time timestamp,
                                  mmt_time now)
{
    if (!timeline->anchored) {
        int64_t shift = shift_without_timestamp(timeline, clock, mpu, span);
        anchor(timeline, clock, span, shift, timestamp);
        return shift;
    }

    mmt_time wanted_time = time_clamp(timestamp - timeline->origin);
    int64_t wanted = shift_to(clock, span->earliest_composition, wanted_time);
    bool settled = clock->placed && clock->origin && clock->generation == timeline->generation;
    mmt_time slack = settled ? WANDER : ROUNDING;
    bool runs_on = !clock->placed || span->start + clock->shift > clock->mpu_start;
    if (runs_on && agrees(clock, clock->shift, wanted, slack) &&
        moves_forward(clock, span, clock->shift))
        return clock->shift;
    if (clock->placed && mpu == clock->mpu + 1 &&
        agrees(clock, follow_on(clock, span), wanted, slack))
        return follow_on(clock, span);

    mmt_time latest = timeline->horizon + (now - timeline->horizon_reached_at) + LONGEST_LEAD;
    if (moves_forward(clock, span, wanted) && (!timeline->running || wanted_time <= latest))
        return wanted;
    int64_t shift = shift_past_horizon(timeline, clock, span);
    anchor(timeline, clock, span, shift, timestamp);
    return shift;
}

/* A timestamp that does not change from one MPU to the next says nothing. */
static mmt_time take_timestamp(struct asset_clock *clock, uint32_t mpu)
{
    struct mpu_time known = clock->timestamps[mpu % COUNT_OF(clock->timestamps)];
    if (known.mpu != mpu || !known.time || known.time == clock->last_timestamp)
        return 0;
    return clock->last_timestamp = known.time;
}

int64_t timeline_place(struct timeline *timeline, struct asset_clock *clock, uint32_t mpu,
                       const struct sample_list *samples, mmt_time now)
{
    struct span span = span_of(samples);
    bool starts_mpu = !clock->placed || mpu != clock->mpu;
    /* The timestamp is that of the MPU's first fragment, which starts with a sync sample. */
    mmt_sample first = sample_list_get(samples, 0);
    mmt_time timestamp = starts_mpu && sample_is_sync(&first) ? take_timestamp(clock, mpu) : 0;

    int64_t shift = timestamp ? shift_by_timestamp(timeline, clock, mpu, &span, timestamp, now)
                              : shift_without_timestamp(timeline, clock, mpu, &span);
    if (timestamp) {
        clock->origin = timestamp - movie_time(clock, span.earliest_composition + shift);
        clock->generation = timeline->generation;
    }
    int64_t start = time_clamp(span.start + shift);
    int64_t skipped = clock->placed ? start - clock->fragment_end : 0;
    if (starts_mpu)
        clock->mpu_start = start;
    clock->placed = true;
    clock->mpu = mpu;
    clock->shift = shift;
    clock->fragment_end = time_clamp(span.end + shift);
    return skipped;
}

mmt_time timeline_apply(struct timeline *timeline, struct asset_clock *clock, mmt_sample *sample,
                        mmt_time now)
{
    int64_t time = time_clamp(sample->decode_time + clock->shift);
    sample->decode_time = clock->running ? max64(time, clock->last_decode_time) : time;
    clock->running = true;
    clock->last_decode_time = sample->decode_time;
    clock->sample_end = sample->decode_time + sample->duration;

    mmt_time end = movie_time(clock, clock->sample_end);
    if (!timeline->running || end > timeline->horizon) {
        timeline->running = true;
        timeline->horizon = end;
        timeline->horizon_reached_at = now;
    }
    if (!clock->origin)
        return 0;
    return time_clamp(clock->origin) +
           movie_time(clock, sample->decode_time + sample->composition_offset);
}

void clock_set_track(struct asset_clock *clock, const mmt_track *track)
{
    uint32_t timescale = mmt_track_timescale(track);
    if (clock->timescale && clock->timescale != timescale) {
        clock->last_decode_time = rescale(clock->last_decode_time, clock->timescale, timescale);
        clock->sample_end = rescale(clock->sample_end, clock->timescale, timescale);
        clock->placed = false;
        clock->shift = 0;
    }
    clock->timescale = timescale;
    clock->edit_shift = track_edit_shift(track);
}

void clock_note_timestamp(struct asset_clock *clock, uint32_t mpu, mmt_time time)
{
    clock->timestamps[mpu % COUNT_OF(clock->timestamps)] = (struct mpu_time){mpu, time};
}

void clock_restart(struct asset_clock *clock)
{
    memset(clock->timestamps, 0, sizeof clock->timestamps);
    clock->last_timestamp = 0;
    clock->origin = 0;
    clock->placed = false;
    clock->shift = 0;
}
