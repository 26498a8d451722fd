/* Gives the frames of one stream the times of samples, where the input leaves some out. */
#ifndef TOOLS_FFMPEG_STAMPER_H
#define TOOLS_FFMPEG_STAMPER_H

#include "tools/ffmpeg/framer.h"

struct stamper {
    AVRational time_base;
    AVRational frame_rate; /* 0 if it is not known */
    int reorder_depth;
    int order_step; /* from one picture to the next, in a stream with no timestamps; else 0 */

    bool running; /* the rest is in the track's ticks */
    int64_t last, duration;
    int64_t first_shown;
    int first_order;
};

/* Fills in the times, which are never negative. Those of the input may jump, and so may these. */
void stamp(struct stamper *stamper, const struct frame *frame, uint32_t timescale,
           mmt_sample *sample);

#endif
