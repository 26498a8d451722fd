/* Where a grid of tiles lies in a projected picture, and what each covers of the sphere. */
#ifndef TOOLS_TILE_LAYOUT_H
#define TOOLS_TILE_LAYOUT_H

#include "common/error/error.h"
#include "common/geometry/projection.h"

struct dimensions {
    uint32_t width, height;
};

struct layout {
    enum picture_projection projection;
    enum picture_views views;
    struct dimensions view; /* one eye's pixels */
    struct dimensions grid; /* columns and rows of one view, all six faces of a cubemap together */
};

struct tile {
    uint32_t column, row;
    uint32_t left, top; /* in a view */
    struct dimensions size;
    struct region coverage;
};

/*
 * 4:2:0 video is cut at even pixels, so a view or a cube face with an odd size grows to the next
 * even one. A grid of zeros means the usual one. Fails if the grid does not fit.
 */
int layout_plan(struct layout *layout, enum picture_projection projection, enum picture_views views,
                struct dimensions picture, struct dimensions grid, mmt_error *error);

static inline uint32_t layout_count(const struct layout *layout)
{
    return layout->grid.width * layout->grid.height;
}

/* Row by row, from the top left. */
struct tile layout_tile(const struct layout *layout, uint32_t index);

/* The size of a picture that has a part of this size for each eye. */
struct dimensions layout_with_both_eyes(const struct layout *layout, struct dimensions part);

/* The size of a picture like the whole one, about `width` wide, with even views and faces. */
struct dimensions layout_reduced(const struct layout *layout, uint32_t width);

#endif
