#include "signalling/private/viewpoint.h"

#include "common/syntax/describe.h"

/* clang-format off */

#define SELF struct viewpoint_descriptor
const struct syntax viewpoint_descriptor_syntax = SYNTAX("viewpoint_descriptor",
    UINT(viewpoint_id, 32),
    FLAG(initial_viewpoint_flag),
    RESERVED_ONES(7),
    INLINE(position, &viewpoint_position_syntax),
    TEXT(viewpoint_label, 8));
#undef SELF
