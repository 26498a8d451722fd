#include "tools/tile/unpack.h"

/* From packed to projected, by transform_type. */
static const char *const transforms[] = {
    "null",
    "hflip",
    "hflip,vflip",
    "vflip",
    "transpose=cclock_flip",
    "transpose=cclock",
    "transpose=clock_flip",
    "transpose=clock",
};

static size_t count_regions(const struct region_wise_packing *packing, enum mmt_stereo stereo)
{
    return packing->num_regions << (packing->constituent_picture_matching_flag && stereo);
}

/* Where the eyes share their regions, those of the second follow the listed ones. */
static struct packed_region region_at(const struct region_wise_packing *packing,
                                      enum mmt_stereo stereo, size_t index)
{
    if (index < packing->num_regions)
        return packing->regions[index];
    struct packed_region region = packing->regions[index - packing->num_regions];
    if (stereo == MMT_STEREO_TOP_BOTTOM) {
        region.proj_reg_top += packing->proj_picture_height / 2;
        region.packed_reg_top += packing->packed_picture_height / 2;
    } else {
        region.proj_reg_left += packing->proj_picture_width / 2;
        region.packed_reg_left += packing->packed_picture_width / 2;
    }
    return region;
}

static bool lies_within(uint32_t start, uint32_t size, uint32_t whole)
{
    return size && size <= whole && start <= whole - size;
}

int unpack_check(const struct region_wise_packing *packing, enum mmt_stereo stereo,
                 mmt_error *error)
{
    for (size_t i = 0; i < count_regions(packing, stereo); i++) {
        struct packed_region r = region_at(packing, stereo, i);
        if (r.transform_type >= COUNT_OF(transforms) ||
            !lies_within(r.proj_reg_left, r.proj_reg_width, packing->proj_picture_width) ||
            !lies_within(r.proj_reg_top, r.proj_reg_height, packing->proj_picture_height) ||
            !lies_within(r.packed_reg_left, r.packed_reg_width, packing->packed_picture_width) ||
            !lies_within(r.packed_reg_top, r.packed_reg_height, packing->packed_picture_height))
            return fail_with(error, MMT_ERR_UNSUPPORTED,
                             "a region of its packing is empty, wraps, or leaves the picture");
    }
    return MMT_OK;
}

/* In 4:4:4, since a region may start at an odd pixel; these scalers keep chroma in its region. */
void unpack_append_filters(struct arguments *graph, const struct region_wise_packing *packing,
                           enum mmt_stereo stereo)
{
    size_t count = count_regions(packing, stereo);
    arguments_append(graph,
                     "scale=%u:%u,format=yuv420p,scale=flags=neighbor,format=yuv444p,split=%zu",
                     packing->packed_picture_width, packing->packed_picture_height, count);
    for (size_t i = 0; i < count; i++)
        arguments_append(graph, "[packed%zu]", i);
    for (size_t i = 0; i < count; i++) {
        struct packed_region r = region_at(packing, stereo, i);
        arguments_append(graph, ";[packed%zu]crop=%u:%u:%u:%u,%s,scale=%u:%u[projected%zu]", i,
                         r.packed_reg_width, r.packed_reg_height, r.packed_reg_left,
                         r.packed_reg_top, transforms[r.transform_type], r.proj_reg_width,
                         r.proj_reg_height, i);
    }
    for (size_t i = 0; i < count; i++)
        arguments_append(graph, "%s[projected%zu]", i ? "" : ";", i);
    if (count > 1)
        arguments_append(graph, "xstack=inputs=%zu:fill=black:layout=", count);
    for (size_t i = 0; count > 1 && i < count; i++) {
        struct packed_region r = region_at(packing, stereo, i);
        arguments_append(graph, "%u_%u%c", r.proj_reg_left, r.proj_reg_top,
                         i + 1 < count ? '|' : ',');
    }
    arguments_append(graph, "scale=flags=area,format=yuv420p,");
}
