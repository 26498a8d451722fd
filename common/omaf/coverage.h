/* The part of the sphere that a picture covers: on the wire, in degrees, and from its packing. */
#ifndef COMMON_OMAF_COVERAGE_H
#define COMMON_OMAF_COVERAGE_H

#include "common/geometry/projection.h"
#include "common/omaf/spherical.h"

#define WHOLE_SPHERE ((mmt_sphere_region){MMT_SHAPE_AZIMUTH_ELEVATION, 0, 0, 0, 360, 180})

mmt_sphere_region region_of_wire(const struct sphere_region *wire, unsigned shape_type);
struct sphere_region wire_of_region(const mmt_sphere_region *region);

static inline void region_prepare_public(struct prepared_region *prepared,
                                         const mmt_sphere_region *region)
{
    region_prepare(prepared, &(struct region){(enum region_shape)region->shape,
                                              {region->azimuth, region->elevation, region->tilt},
                                              region->azimuth_range,
                                              region->elevation_range});
}

static inline bool region_is_whole(const mmt_sphere_region *region)
{
    return region->azimuth_range > 360 - REGION_TOLERANCE &&
           region->elevation_range > 180 - REGION_TOLERANCE;
}

/* The regions have one shape. False if memory runs out. */
bool coverage_of_regions(struct content_coverage *coverage, const mmt_sphere_region *regions,
                         size_t count, struct arena *arena);

/* One with no regions is whole too. */
bool coverage_is_whole(const struct content_coverage *coverage);

/* One region of azimuth and elevation circles that holds it; to a degree, unless it is one. */
struct sphere_region coverage_bound(const struct content_coverage *coverage);

/* The picture that its packing refers to. */
struct projected_picture projected_picture_of(const struct spherical *spherical);

/*
 * Sets the coverage to what the packing holds. It is left whole where the pose tips the picture,
 * as no region has that shape. Fails only for memory.
 */
int coverage_follow_packing(struct spherical *spherical, struct arena *arena);

/* Whether the picture has to be rearranged, and not only scaled, to give the projected one. */
bool packing_rearranges(const struct region_wise_packing *packing);

#endif
