#include "tools/tile/layout.h"

enum {
    SMALLEST_TILE = 16
};

static struct dimensions faces_of(const struct layout *layout)
{
    return layout->projection == PICTURE_CUBEMAP ? (struct dimensions){3, 2}
                                                 : (struct dimensions){1, 1};
}

static uint32_t round_up(uint32_t value, uint32_t step)
{
    return value ? (value + step - 1) / step * step : step;
}

static struct dimensions view_for(const struct layout *layout, struct dimensions picture)
{
    struct dimensions eyes = layout_with_both_eyes(layout, (struct dimensions){1, 1});
    struct dimensions faces = faces_of(layout);
    return (struct dimensions){round_up(picture.width / eyes.width, 2 * faces.width),
                               round_up(picture.height / eyes.height, 2 * faces.height)};
}

int layout_plan(struct layout *layout, enum picture_projection projection, enum picture_views views,
                struct dimensions picture, struct dimensions grid, mmt_error *error)
{
    if (!grid.width)
        grid =
            projection == PICTURE_CUBEMAP ? (struct dimensions){9, 6} : (struct dimensions){8, 4};
    *layout = (struct layout){.projection = projection, .views = views, .grid = grid};
    layout->view = view_for(layout, picture);
    struct dimensions faces = faces_of(layout);
    if (grid.width % faces.width || grid.height % faces.height)
        return fail_with(error, MMT_ERR_ARGUMENT,
                         "a %ux%u grid would cross the faces of a cubemap; take a multiple of 3x2, "
                         "such as 6x4 or 9x6",
                         grid.width, grid.height);
    if (layout->view.width / grid.width < SMALLEST_TILE ||
        layout->view.height / grid.height < SMALLEST_TILE)
        return fail_with(error, MMT_ERR_ARGUMENT,
                         "a %ux%u grid on %ux%u pixels gives tiles under %ux%u; take a coarser one",
                         grid.width, grid.height, layout->view.width, layout->view.height,
                         SMALLEST_TILE, SMALLEST_TILE);
    return MMT_OK;
}

/* The even pixel nearest to the exact edge, which a face's edge is itself. */
static uint32_t edge(uint32_t index, uint32_t count, uint32_t size)
{
    return (index * size + count) / (2 * count) * 2;
}

struct tile layout_tile(const struct layout *layout, uint32_t index)
{
    struct dimensions grid = layout->grid, view = layout->view;
    struct tile tile = {.column = index % grid.width, .row = index / grid.width};
    tile.left = edge(tile.column, grid.width, view.width);
    tile.top = edge(tile.row, grid.height, view.height);
    tile.size = (struct dimensions){edge(tile.column + 1, grid.width, view.width) - tile.left,
                                    edge(tile.row + 1, grid.height, view.height) - tile.top};

    struct projected_picture picture = {layout->projection, PICTURE_MONO, view.width, view.height};
    struct picture_rectangle place = {tile.left, tile.top, tile.size.width, tile.size.height};
    if (!viewport_of_cube_rectangle(&picture, place, &tile.coverage))
        region_of_rectangle(&picture, place, &tile.coverage);
    return tile;
}

struct dimensions layout_with_both_eyes(const struct layout *layout, struct dimensions part)
{
    return (struct dimensions){part.width << (layout->views == PICTURE_SIDE_BY_SIDE),
                               part.height << (layout->views == PICTURE_TOP_BOTTOM)};
}

struct dimensions layout_reduced(const struct layout *layout, uint32_t width)
{
    struct dimensions whole = layout_with_both_eyes(layout, layout->view);
    struct dimensions reduced = {width, (uint32_t)((uint64_t)whole.height * width / whole.width)};
    return layout_with_both_eyes(layout, view_for(layout, reduced));
}
