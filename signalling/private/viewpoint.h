/* mmtcast's own descriptor for viewpoints. OMAF has words for video alone, and SMT has none. */
#ifndef SIGNALLING_PRIVATE_VIEWPOINT_H
#define SIGNALLING_PRIVATE_VIEWPOINT_H

#include "common/boxes/viewpoint_info.h"

/* Of each asset that belongs to a viewpoint. */
struct viewpoint_descriptor {
    uint32_t viewpoint_id;
    bool initial_viewpoint_flag;
    struct viewpoint_position position;
    struct bytes viewpoint_label;
    uint8_t odd_bits;
};
extern const struct syntax viewpoint_descriptor_syntax;

#endif
