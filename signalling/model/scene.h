/* Where each asset of a service is: on the sphere, in space, or at a camera. Both ends build one.
 */
#ifndef SIGNALLING_MODEL_SCENE_H
#define SIGNALLING_MODEL_SCENE_H

#include "common/bytes/buffer.h"
#include "common/geometry/region.h"
#include "mmtcast/immersive.h"
#include "signalling/model/asset_set.h"
#include "signalling/private/delivery.h"
#include "signalling/smt/volumetric.h"

enum placement {
    PLACED_NOWHERE, /* the base, which every viewer takes */
    PLACED_ON_SPHERE,
    PLACED_IN_SPACE,
    PLACED_AT_VIEWPOINT, /* the base of one viewpoint among several */
    PLACED_AT_CAMERA,
};

#define NO_VIEWPOINT INT64_C(-1)

struct scene_asset {
    enum placement placement;
    int64_t viewpoint;
    size_t first_region, region_count; /* on the sphere */
    uint8_t group;                     /* in space */
    int32_t camera;
    struct vector position; /* of the camera */

    struct asset_set needs;       /* itself and all that it depends on, however indirectly */
    struct asset_set equivalents; /* itself and the other qualities of the same thing */
    uint8_t step, last_step;      /* its place among those, the best first */
    uint64_t bit_rate;
};

/* A region of an asset group, in metres. */
struct scene_box {
    uint8_t group;
    struct vector low, high;
};

/* Zeroed, it is empty. */
struct scene {
    size_t count;
    struct scene_asset assets[MMT_MAX_ASSETS];
    struct asset_set base;
    int64_t viewpoint; /* that selection is for: the initial one, until scene_switch */
    bool has[PLACED_AT_CAMERA + 1];
    struct buffer regions; /* struct prepared_region */
    struct buffer boxes;   /* struct scene_box */
};

/*
 * Replaces the assets and forgets the boxes. If memory runs out, the assets that have lost their
 * place count as the base.
 */
void scene_build(struct scene *scene, const mmt_description *descriptions,
                 const uint16_t *packet_ids, size_t count);

/* False, and nothing changes, if no asset has this viewpoint. */
bool scene_switch(struct scene *scene, int64_t viewpoint);

/* Without a mapping, the units are millimetres. */
void scene_add_box(struct scene *scene, uint8_t group, const mmt_cuboid *cuboid,
                   const struct scene_mapping *mapping);

void scene_free(struct scene *scene);

mmt_cuboid cuboid_of_wire(const struct spatial_region *region);
struct scene_box box_of_cuboid(const mmt_cuboid *cuboid, const struct scene_mapping *mapping);

#endif
