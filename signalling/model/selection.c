#include "signalling/model/selection.h"

#include "common/geometry/frustum.h"

#define HOLD_DEGREES    3.0
#define HOLD_FACTOR     1.2  /* for distances */
#define METRES_A_DEGREE 0.02 /* the margin for stepping aside, beside that for turning */

enum {
    NEAREST_CAMERAS = 2, /* a view is made up between the two on either side of it */
    GROUP_COUNT = UINT8_MAX + 1,
};

/* What a pose sees, with the margin for taking and the wider one for holding. */
struct sight {
    struct vector eye;
    struct prepared_region on_sphere[2];
    bool group_has_box[GROUP_COUNT];
    bool group_seen[2][GROUP_COUNT];
    double group_remoteness[GROUP_COUNT]; /* its distance, in units of its own size */
    int32_t cameras[NEAREST_CAMERAS];
};

static bool is_elsewhere(const struct scene *scene, const struct scene_asset *asset)
{
    return asset->viewpoint != NO_VIEWPOINT && asset->viewpoint != scene->viewpoint;
}

static void look_at_boxes(struct sight *sight, const struct scene *scene, int holding,
                          const struct region *view, double margin)
{
    struct frustum frustum = frustum_of(sight->eye, view);
    const struct scene_box *boxes = (const void *)scene->boxes.data;
    for (size_t i = 0; i < scene->boxes.size / sizeof *boxes; i++) {
        const struct scene_box *box = &boxes[i];
        double size = fmax(vector_length(vector_subtract(box->high, box->low)), 0.01);
        double remoteness = distance_to_box(sight->eye, box->low, box->high) / size;
        if (!sight->group_has_box[box->group] || remoteness < sight->group_remoteness[box->group])
            sight->group_remoteness[box->group] = remoteness;
        sight->group_has_box[box->group] = true;
        sight->group_seen[holding][box->group] |=
            frustum_meets_box(&frustum, box->low, box->high, margin * METRES_A_DEGREE);
    }
}

static double camera_distance(const struct sight *sight, const struct scene_asset *asset, bool held)
{
    return vector_length(vector_subtract(asset->position, sight->eye)) / (held ? HOLD_FACTOR : 1);
}

static void look_for_cameras(struct sight *sight, const struct scene *scene,
                             const struct asset_set *held)
{
    int32_t *taken = sight->cameras;
    for (size_t count = 0; count < NEAREST_CAMERAS; count++) {
        double nearest = INFINITY;
        taken[count] = -1;
        for (size_t i = 0; i < scene->count; i++) {
            const struct scene_asset *asset = &scene->assets[i];
            bool skip = asset->placement != PLACED_AT_CAMERA || is_elsewhere(scene, asset);
            for (size_t j = 0; j < count; j++)
                skip |= asset->camera == taken[j];
            double distance = skip ? INFINITY : camera_distance(sight, asset, set_has(held, i));
            if (distance < nearest) {
                nearest = distance;
                taken[count] = asset->camera;
            }
        }
    }
}

static void look(struct sight *sight, const struct scene *scene, const mmt_pose *pose,
                 double margin, const struct asset_set *held)
{
    sight->eye = (struct vector){pose->x, pose->y, pose->z};
    struct region viewport = {REGION_GREAT_CIRCLES,
                              {pose->azimuth, pose->elevation, pose->tilt},
                              pose->horizontal_fov,
                              pose->vertical_fov};
    for (int holding = 0; holding < 2; holding++) {
        double width = margin + holding * HOLD_DEGREES;
        struct region view = region_grown(viewport, width);
        if (scene->has[PLACED_ON_SPHERE])
            region_prepare(&sight->on_sphere[holding], &view);
        if (scene->has[PLACED_IN_SPACE])
            look_at_boxes(sight, scene, holding, &view, width);
    }
    if (scene->has[PLACED_AT_CAMERA])
        look_for_cameras(sight, scene, held);
}

static bool is_in_sight(const struct sight *sight, const struct scene *scene,
                        const struct scene_asset *asset, bool held)
{
    const struct prepared_region *regions = (const void *)scene->regions.data;
    bool seen = false;
    switch (asset->placement) {
    case PLACED_ON_SPHERE:
        for (size_t i = 0; i < asset->region_count && !seen; i++)
            seen = regions_overlap(&sight->on_sphere[held], &regions[asset->first_region + i]);
        return seen;
    case PLACED_IN_SPACE:
        return !sight->group_has_box[asset->group] || sight->group_seen[held][asset->group];
    case PLACED_AT_CAMERA:
        for (size_t i = 0; i < NEAREST_CAMERAS; i++)
            seen |= asset->camera == sight->cameras[i];
        return seen;
    default:
        return asset->placement == PLACED_AT_VIEWPOINT;
    }
}

/* One thing in view, and the quality that it gets. */
struct choice {
    const struct scene_asset *any; /* of its qualities */
    double remoteness;
    unsigned step;
};

/* The best quality up to twice its own size away, and one step less for each doubling after. */
static unsigned step_at(double remoteness)
{
    return remoteness < 2 ? 0 : (unsigned)fmin(log2(remoteness), UINT8_MAX);
}

static struct choice choose(const struct sight *sight, const struct scene *scene,
                            const struct scene_asset *asset, const struct asset_set *held)
{
    bool placed = asset->placement == PLACED_IN_SPACE && sight->group_has_box[asset->group];
    struct choice choice = {asset, placed ? sight->group_remoteness[asset->group] : 0, 0};
    choice.step = step_at(choice.remoteness);
    for (size_t i = 0; asset->last_step && i < scene->count; i++) {
        unsigned step = scene->assets[i].step;
        if (set_has(held, i) && set_has(&asset->equivalents, i) &&
            step >= step_at(choice.remoteness / HOLD_FACTOR) &&
            step <= step_at(choice.remoteness * HOLD_FACTOR))
            choice.step = step;
    }
    choice.step = choice.step < asset->last_step ? choice.step : asset->last_step;
    return choice;
}

static struct asset_set gather(const struct scene *scene, const struct choice *choices,
                               size_t count)
{
    struct asset_set selected = scene->base;
    for (const struct choice *choice = choices; choice < choices + count; choice++) {
        const struct scene_asset *asset = choice->any;
        for (size_t i = 0; asset->step != choice->step && i < scene->count; i++)
            if (set_has(&choice->any->equivalents, i) && scene->assets[i].step == choice->step)
                asset = &scene->assets[i];
        set_add_all(&selected, &asset->needs);
    }
    return selected;
}

static uint64_t rate_of(const struct scene *scene, const struct asset_set *set)
{
    uint64_t rate = 0;
    for (size_t i = 0; i < scene->count; i++)
        rate += set_has(set, i) ? scene->assets[i].bit_rate : 0;
    return rate;
}

/* Takes a step off what is furthest away. An object's components are equally far, so go together.
 */
static bool economise(struct choice *choices, size_t count)
{
    double furthest = -1;
    for (size_t i = 0; i < count; i++)
        if (choices[i].step < choices[i].any->last_step)
            furthest = fmax(furthest, choices[i].remoteness);
    for (size_t i = 0; i < count; i++)
        choices[i].step +=
            choices[i].remoteness == furthest && choices[i].step < choices[i].any->last_step;
    return furthest >= 0;
}

static struct asset_set all_at_viewpoint(const struct scene *scene)
{
    struct asset_set selected = {{0}};
    for (size_t i = 0; i < scene->count; i++)
        if (!is_elsewhere(scene, &scene->assets[i]))
            set_add_all(&selected, &scene->assets[i].needs);
    return selected;
}

struct asset_set scene_select(const struct scene *scene, const mmt_pose *pose,
                              const struct selection_rules *rules, const struct asset_set *held)
{
    if (!pose)
        return all_at_viewpoint(scene);
    struct sight sight = {0};
    look(&sight, scene, pose, rules->margin, held);

    struct choice choices[MMT_MAX_ASSETS];
    size_t count = 0;
    struct asset_set decided = {{0}};
    for (size_t i = 0; i < scene->count; i++) {
        const struct scene_asset *asset = &scene->assets[i];
        if (set_has(&decided, i) || is_elsewhere(scene, asset) ||
            !is_in_sight(&sight, scene, asset, set_has(held, i)))
            continue;
        set_add_all(&decided, &asset->equivalents);
        choices[count++] = choose(&sight, scene, asset, held);
    }
    struct asset_set selected = gather(scene, choices, count);
    while (rules->bit_rate && rate_of(scene, &selected) > rules->bit_rate &&
           economise(choices, count))
        selected = gather(scene, choices, count);
    return selected;
}
