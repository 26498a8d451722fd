/* Audio whose sample table counts PCM frames and not packets, as QuickTime's does. */
#ifndef COMMON_ISOBMFF_SOUND_H
#define COMMON_ISOBMFF_SOUND_H

#include "common/bytes/bytes.h"

/* The smallest piece that such audio can be cut into. */
struct sound_block {
    uint32_t frames;
    uint32_t size;
};

/* From a whole sample entry and the constant size in `stsz`, which old files give as 1. */
struct sound_block sound_block_of(struct bytes entry, uint32_t stated_size);

/* How many frames make one sample, if the chunk has that many left. */
uint32_t sound_frames_per_sample(struct sound_block block);

#endif
