/* An AVS point cloud stream as one track, by component or by slice (T/AI 128.1 7.1.2 to 7.1.4). */
#ifndef COMMON_AVSPCC_SPLIT_H
#define COMMON_AVSPCC_SPLIT_H

#include "common/media/raw_stream.h"

extern const struct raw_format avspcc_format;

#endif
