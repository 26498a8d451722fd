/* A V3C sample stream as one track, or as atlas and component tracks (T/AI 109.1 8.1.2.1). */
#ifndef COMMON_V3C_SPLIT_H
#define COMMON_V3C_SPLIT_H

#include "common/media/raw_stream.h"

extern const struct raw_format v3c_format;

#endif
