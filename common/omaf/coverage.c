#include "common/omaf/coverage.h"

#include "common/bytes/buffer.h"

mmt_sphere_region region_of_wire(const struct sphere_region *wire, unsigned shape_type)
{
    return (mmt_sphere_region){
        .shape = shape_type ? MMT_SHAPE_AZIMUTH_ELEVATION : MMT_SHAPE_GREAT_CIRCLES,
        .azimuth = degrees_of_wire(wire->centre_azimuth),
        .elevation = degrees_of_wire(wire->centre_elevation),
        .tilt = degrees_of_wire(wire->centre_tilt),
        .azimuth_range = degrees_of_wire(wire->azimuth_range),
        .elevation_range = degrees_of_wire(wire->elevation_range),
    };
}

struct sphere_region wire_of_region(const mmt_sphere_region *region)
{
    return (struct sphere_region){
        .centre_azimuth = wire_of_azimuth(region->azimuth),
        .centre_elevation = wire_of_elevation(region->elevation),
        .centre_tilt = wire_of_azimuth(region->tilt),
        .azimuth_range = wire_of_range(region->azimuth_range),
        .elevation_range = wire_of_range(fmin(region->elevation_range, 180)),
    };
}

bool coverage_of_regions(struct content_coverage *coverage, const mmt_sphere_region *regions,
                         size_t count, struct arena *arena)
{
    struct coverage_region *wire = arena_take(arena, count, sizeof *wire);
    if (!wire)
        return false;
    for (size_t i = 0; i < count; i++)
        wire[i].sphere_region = wire_of_region(&regions[i]);
    *coverage = (struct content_coverage){
        .coverage_shape_type = (uint8_t)regions->shape, .regions = wire, .num_regions = count};
    return true;
}

static mmt_sphere_region region_at(const struct content_coverage *coverage, size_t index)
{
    return region_of_wire(&coverage->regions[index].sphere_region, coverage->coverage_shape_type);
}

bool coverage_is_whole(const struct content_coverage *coverage)
{
    for (size_t i = 0; i < coverage->num_regions; i++) {
        mmt_sphere_region region = region_at(coverage, i);
        if (region_is_whole(&region))
            return true;
    }
    return !coverage->num_regions;
}

/* Which lunes and which belts, each a degree wide, some region reaches into. */
struct shadow {
    bool lunes[360];
    bool belts[180];
};

static bool reaches(const struct prepared_region *region, double azimuth, double elevation,
                    double width, double height)
{
    struct prepared_region strip;
    region_prepare(
        &strip, &(struct region){REGION_AZIMUTH_ELEVATION, {azimuth, elevation, 0}, width, height});
    return regions_overlap(region, &strip);
}

static void cast_shadow(struct shadow *shadow, mmt_sphere_region given)
{
    struct prepared_region region;
    region_prepare_public(&region, &given);
    for (int i = 0; i < 360; i++)
        shadow->lunes[i] = shadow->lunes[i] || reaches(&region, i + 0.5, 0, 1, 180);
    for (int i = 0; i < 180; i++)
        shadow->belts[i] = shadow->belts[i] || reaches(&region, 0, i - 89.5, 360, 1);
}

struct sphere_region coverage_bound(const struct content_coverage *coverage)
{
    if (coverage_is_whole(coverage))
        return wire_of_region(&WHOLE_SPHERE);
    if (coverage->num_regions == 1 && coverage->coverage_shape_type)
        return coverage->regions->sphere_region;
    struct shadow shadow = {0};
    for (size_t i = 0; i < coverage->num_regions; i++)
        cast_shadow(&shadow, region_at(coverage, i));

    int low = 0, high = 180;
    while (low < 179 && !shadow.belts[low])
        low++;
    while (high > low + 1 && !shadow.belts[high - 1])
        high--;
    int widest_gap = 0, gap_end = 180;
    for (int i = 0, gap = 0; i < 2 * 360 && gap < 360; i++) {
        gap = shadow.lunes[i % 360] ? 0 : gap + 1;
        if (gap > widest_gap) {
            widest_gap = gap;
            gap_end = i + 1;
        }
    }
    return wire_of_region(&(mmt_sphere_region){.azimuth = gap_end + (360 - widest_gap) / 2.0,
                                               .elevation = (low + high) / 2.0 - 90,
                                               .azimuth_range = 360 - widest_gap,
                                               .elevation_range = high - low});
}

struct projected_picture projected_picture_of(const struct spherical *spherical)
{
    return (struct projected_picture){
        spherical->projection == MMT_PROJECTION_CUBEMAP ? PICTURE_CUBEMAP : PICTURE_EQUIRECTANGULAR,
        spherical->stereo == MMT_STEREO_TOP_BOTTOM     ? PICTURE_TOP_BOTTOM
        : spherical->stereo == MMT_STEREO_SIDE_BY_SIDE ? PICTURE_SIDE_BY_SIDE
                                                       : PICTURE_MONO,
        spherical->packing.proj_picture_width, spherical->packing.proj_picture_height};
}

static struct picture_rectangle common_part(struct picture_rectangle a, struct picture_rectangle b)
{
    double left = fmax(a.left, b.left), top = fmax(a.top, b.top);
    return (struct picture_rectangle){left, top, fmin(a.left + a.width, b.left + b.width) - left,
                                      fmin(a.top + a.height, b.top + b.height) - top};
}

/* The views, or their cube faces: the parts of a picture within which a rectangle is a region. */
static size_t list_cells(const struct projected_picture *picture, struct picture_rectangle *cells)
{
    size_t count = 0;
    for (int index = 0; index < (picture->views == PICTURE_MONO ? 1 : 2); index++) {
        struct picture_rectangle view = picture_view(picture, index);
        if (picture->projection == PICTURE_EQUIRECTANGULAR) {
            cells[count++] = view;
            continue;
        }
        double width = view.width / 3, height = view.height / 2;
        for (int row = 0; row < 2; row++)
            for (int column = 0; column < 3; column++)
                cells[count++] = (struct picture_rectangle){view.left + column * width,
                                                            view.top + row * height, width, height};
    }
    return count;
}

/* Appends the regions of a rectangle. False if it has a part that is none. */
static bool add_regions(struct buffer *regions, const struct projected_picture *picture,
                        struct picture_rectangle rectangle, double yaw)
{
    struct picture_rectangle cells[12];
    bool cube = picture->projection == PICTURE_CUBEMAP;
    for (size_t i = 0, count = list_cells(picture, cells); i < count; i++) {
        struct picture_rectangle part = common_part(rectangle, cells[i]);
        if (part.width <= 0 || part.height <= 0)
            continue;
        if (!cube && picture->views != PICTURE_SIDE_BY_SIDE)
            part.width = rectangle.width; /* it may wrap past the right edge */
        struct region region;
        if (!(cube ? viewport_of_cube_rectangle : region_of_rectangle)(picture, part, &region))
            return false;
        mmt_sphere_region turned = {(enum mmt_shape)region.shape, region.centre.azimuth + yaw,
                                    region.centre.elevation,      region.centre.tilt,
                                    region.azimuth_range,         region.elevation_range};
        buffer_put(regions, &turned, sizeof turned);
    }
    return true;
}

int coverage_follow_packing(struct spherical *spherical, struct arena *arena)
{
    const struct region_wise_packing *packing = &spherical->packing;
    struct projected_picture picture = projected_picture_of(spherical);
    bool partial = picture.width > 0 && picture.height > 0 &&
                   fabs(spherical->pose.elevation) + fabs(spherical->pose.tilt) < REGION_TOLERANCE;
    double area = 0;
    struct buffer regions = {0};
    for (size_t i = 0; partial && i < packing->num_regions; i++) {
        const struct packed_region *each = &packing->regions[i];
        struct picture_rectangle rectangle = {each->proj_reg_left, each->proj_reg_top,
                                              each->proj_reg_width, each->proj_reg_height};
        area +=
            rectangle.width * rectangle.height * (1 + packing->constituent_picture_matching_flag);
        partial = area < picture.width * picture.height &&
                  add_regions(&regions, &picture, rectangle, spherical->pose.azimuth);
    }
    size_t count = regions.size / sizeof(mmt_sphere_region);
    spherical->coverage = (struct content_coverage){0};
    bool failed = regions.failed ||
                  (partial && count && count <= UINT8_MAX &&
                   !coverage_of_regions(&spherical->coverage, (void *)regions.data, count, arena));
    buffer_free(&regions);
    return failed ? MMT_ERR_MEMORY : MMT_OK;
}

bool packing_rearranges(const struct region_wise_packing *packing)
{
    if (packing->num_regions != 1)
        return packing->num_regions > 0;
    const struct packed_region *only = packing->regions;
    uint64_t views = 1 + packing->constituent_picture_matching_flag;
    return only->transform_type ||
           views * only->proj_reg_width * only->proj_reg_height !=
               (uint64_t)packing->proj_picture_width * packing->proj_picture_height ||
           views * only->packed_reg_width * only->packed_reg_height !=
               (uint64_t)packing->packed_picture_width * packing->packed_picture_height ||
           only->proj_reg_left;
}
