#include "tools/ffmpeg/stamper.h"

#include <stdlib.h>

enum {
    /* Added to all times, so that those which start below 0 or go back can be written. */
    BIAS_SECONDS = 10000000,
    USUAL_FRAME_RATE = 25,
    /* Audio that is this near its place is put there, since timestamps are rounded. */
    ROUNDING_MILLISECONDS = 2,
};

static int64_t ticks_of(const struct stamper *stamper, int64_t time, uint32_t timescale)
{
    int64_t ticks = av_rescale_q(time, stamper->time_base, (AVRational){1, (int)timescale});
    return time_clamp(time_clamp(ticks) + (int64_t)BIAS_SECONDS * timescale);
}

/* In a raw stream only the picture order count tells when a picture is shown. */
static int64_t shown_by_order(struct stamper *stamper, const struct frame *frame, int64_t decode)
{
    if (!stamper->running || (frame->key && frame->order <= stamper->first_order)) {
        stamper->first_shown = decode + stamper->reorder_depth * stamper->duration;
        stamper->first_order = frame->order;
    }
    int64_t steps = (int64_t)frame->order - stamper->first_order;
    return stamper->first_shown + steps * stamper->duration / stamper->order_step;
}

void stamp(struct stamper *stamper, const struct frame *frame, uint32_t timescale,
           mmt_sample *sample)
{
    AVRational rate = stamper->frame_rate;
    if (!stamper->duration)
        stamper->duration = rate.num > 0 && rate.den > 0 ? av_rescale(timescale, rate.den, rate.num)
                                                         : timescale / USUAL_FRAME_RATE;
    stamper->duration = max64(1, min64(stamper->duration, INT32_MAX));
    bool has_pts = frame->pts != AV_NOPTS_VALUE && !stamper->order_step;
    bool has_dts = frame->dts != AV_NOPTS_VALUE && !stamper->order_step;
    int64_t expected = stamper->last + stamper->duration;
    int64_t shown = ticks_of(stamper, has_pts ? frame->pts : 0, timescale);
    int64_t decode = has_dts            ? ticks_of(stamper, frame->dts, timescale)
                     : stamper->running ? expected
                                        : shown - stamper->reorder_depth * stamper->duration;
    if (frame->audio_samples > 0) {
        if (stamper->running &&
            llabs(decode - expected) <= timescale / 1000 * ROUNDING_MILLISECONDS)
            decode = expected;
        shown = decode;
        stamper->duration = frame->audio_samples;
    } else if (stamper->order_step && stamper->reorder_depth) {
        shown = shown_by_order(stamper, frame, decode);
    } else if (!has_pts) {
        shown = decode;
    } else if (stamper->running && decode > stamper->last &&
               decode - stamper->last <= timescale / 2) {
        /* Waiting to see how long this frame lasts would delay it, so it lasts as the last did. */
        stamper->duration = decode - stamper->last;
    }
    stamper->running = true;
    stamper->last = sample->decode_time = max64(decode, 0);
    sample->duration = (uint32_t)stamper->duration;
    sample->composition_offset = llabs(shown - decode) < INT32_MAX ? (int32_t)(shown - decode) : 0;
}
