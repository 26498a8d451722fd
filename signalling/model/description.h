/* From an asset's descriptors, in either dialect, to what they mean. Both ends use it. */
#ifndef SIGNALLING_MODEL_DESCRIPTION_H
#define SIGNALLING_MODEL_DESCRIPTION_H

#include "common/omaf/coverage.h"
#include "common/syntax/arena.h"
#include "mmtcast/immersive.h"
#include "signalling/base/tables.h"

/* Of an asset without descriptors. */
extern const mmt_description plain_description;

/* Its lists go in `arena`. Relations are looked up in `table`. False if memory runs out. */
bool describe_asset(mmt_description *description, const struct mp_asset *asset,
                    const struct mp_table *table, struct arena *arena);

/*
 * Whether asset `index` of a service is wanted only from some poses: a tile, a member of an asset
 * group, or a camera. The others are the base, and so are tiles that have the worst of several
 * qualities.
 */
bool asset_has_place(const mmt_description *descriptions, size_t count, size_t index);

/* Whether each belongs to a viewpoint, and not to the same. */
bool viewpoints_differ(const mmt_description *a, const mmt_description *b);

/* Whether it has such a place, or belongs to one of several viewpoints. */
bool asset_is_selectable(const mmt_description *descriptions, size_t count, size_t index);

/* The asset's first location that is MMTP over UDP, or NULL. */
const struct general_location *asset_location(const struct mp_asset *asset);

bool region_equal(const mmt_sphere_region *a, const mmt_sphere_region *b);

#endif
