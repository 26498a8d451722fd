#include "signalling/private/delivery.h"

#include "common/syntax/describe.h"

/* clang-format off */

#define SELF struct delivery_descriptor
const struct syntax delivery_descriptor_syntax = SYNTAX("delivery_descriptor",
    FLAG(on_demand_flag),
    RESERVED_ONES(7),
    UINT(kilobit_rate, 32));
#undef SELF

#define SELF struct scene_mapping
const struct syntax scene_mapping_syntax = SYNTAX("scene_mapping",
    FLOAT(metres_per_unit),
    FLOAT(origin_x),
    FLOAT(origin_y),
    FLOAT(origin_z));
#undef SELF
