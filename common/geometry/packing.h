/* Region-wise packing: from a packed picture to a projected one (OMAF 5.4.2 and 7.5.1.2). */
#ifndef COMMON_GEOMETRY_PACKING_H
#define COMMON_GEOMETRY_PACKING_H

#include "common/geometry/projection.h"

/* One region. Where both views share a description, each view has a rule of its own. */
struct packing_rule {
    struct picture_rectangle projected; /* may wrap past the right edge of its view */
    struct picture_rectangle packed;
    unsigned transform; /* transform_type, 0 to 7; a rule with any other holds no point */
};

/* Moves a point of the packed picture to the projected one. False if the rule does not hold it. */
bool packing_unpack(const struct packing_rule *rule, const struct projected_picture *picture,
                    struct picture_point *point);

#endif
