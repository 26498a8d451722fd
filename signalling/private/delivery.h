/* mmtcast's own descriptors for choosing assets. No standard has them. */
#ifndef SIGNALLING_PRIVATE_DELIVERY_H
#define SIGNALLING_PRIVATE_DELIVERY_H

#include "common/syntax/syntax.h"

/* Of an asset that is wanted only from some poses. */
struct delivery_descriptor {
    bool on_demand_flag; /* it is sent only while some viewer needs it */
    uint32_t kilobit_rate;
    uint8_t odd_bits;
};
extern const struct syntax delivery_descriptor_syntax;

/* Of the MP table itself: a cuboid's coordinates, times the scale, plus the origin, are metres. */
struct scene_mapping {
    float metres_per_unit;
    float origin_x, origin_y, origin_z;
};
extern const struct syntax scene_mapping_syntax;

#endif
