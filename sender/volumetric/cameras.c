/* Free view: cameras from `afvi`, and how their texture and depth relate (T/AI 109.1 10.4). */
#include "common/volumetric/free_view.h"
#include "sender/volumetric/inference.h"

static bool has_handler(const struct inference *inference, size_t index, const char *handler)
{
    return mmt_track_handler(inference->tracks[index]) == fourcc(handler);
}

/* The real cameras of the track itself, and of those that it was made from. */
static void relate_to_real(struct inference *inference, size_t index,
                           struct avs_freeview_camera_descriptor *camera)
{
    struct asset_set sources = referred_to(inference, index, "cvtr");
    uint16_t *ids = inference_take(inference, UINT8_MAX, sizeof *ids);
    set_add(&sources, index);
    camera->related_camera_id = ids;
    for (size_t i = 0; ids && i < inference->count; i++) {
        struct arena arena = {0};
        struct free_view_info info;
        bool known = set_has(&sources, i) && free_view_read(inference->tracks[i], &arena, &info);
        for (size_t j = 0; known && j < info.camera_count; j++)
            if (!info.cameras[j].virtual_flag && camera->num_related_camera < UINT8_MAX)
                ids[camera->num_related_camera++] = info.cameras[j].intrinsics.camera_id;
        arena_free(&arena);
    }
}

/* A track with several cameras has a descriptor for each. */
static void take_from_box(struct inference *inference, size_t index)
{
    struct described_asset *asset = &inference->assets[index];
    struct free_view_info info;
    if (asset->camera ||
        SYNTAX_FIND(avs_freeview_camera_descriptor, asset->descriptors, asset->descriptor_count) ||
        !free_view_read(inference->tracks[index], &inference->document->arena, &info) ||
        !info.camera_count)
        return;
    struct avs_freeview_camera_descriptor *cameras =
        inference_take(inference, info.camera_count, sizeof *cameras);
    struct syntax_item *items =
        inference_take(inference, asset->descriptor_count + info.camera_count, sizeof *items);
    if (!cameras || !items)
        return;
    for (size_t i = 0; i < asset->descriptor_count; i++)
        items[i] = asset->descriptors[i];
    for (size_t i = 0; i < info.camera_count; i++) {
        const struct camera_extrinsics *pose = &info.cameras[i].extrinsics;
        cameras[i] = (struct avs_freeview_camera_descriptor){
            .camera_id = info.cameras[i].intrinsics.camera_id,
            .camera_pos_x = (float)(pose->camera_pos_x / CAMERA_UNITS_IN_METRE),
            .camera_pos_y = (float)(pose->camera_pos_y / CAMERA_UNITS_IN_METRE),
            .camera_pos_z = (float)(pose->camera_pos_z / CAMERA_UNITS_IN_METRE),
            .virtual_flag = info.cameras[i].virtual_flag};
        if (cameras[i].virtual_flag)
            relate_to_real(inference, index, &cameras[i]);
        items[asset->descriptor_count++] =
            (struct syntax_item){SYNTAX_ITEM(avs_freeview_camera_descriptor, &cameras[i])};
    }
    asset->descriptors = items;
    asset->camera = cameras;
}

/* Depth is known by its reference to the texture, or as `auxv` with the same camera. */
static bool link_depth(struct inference *inference, size_t index)
{
    struct described_asset *asset = &inference->assets[index];
    struct asset_set referred = referred_to(inference, index, "vdep");
    struct asset_set independent = referred_to(inference, index, "vdpi");
    struct asset_set textures = {{0}};
    set_add_all(&referred, &independent);
    bool by_camera = asset->camera && has_handler(inference, index, "auxv");
    for (size_t i = 0; i < inference->count; i++) {
        const struct avs_freeview_camera_descriptor *camera = inference->assets[i].camera;
        if (!camera || i == index || !has_handler(inference, i, "vide"))
            continue;
        if (set_has(&referred, i) || (by_camera && camera->camera_id == asset->camera->camera_id)) {
            asset->camera = asset->camera ? asset->camera : camera;
            set_add(&textures, i);
        }
    }
    infer_relation(inference, index, MMT_RELATION_DEPENDENCY, &textures);
    return !set_is_empty(&textures);
}

/* The first texture of each camera is in the composition. To keep the table small, the first
 * camera lists all the others, and they list only it. */
void infer_cameras(struct inference *inference)
{
    struct asset_set textures = {{0}}, first = {{0}};
    for (size_t i = 0; i < inference->count; i++)
        take_from_box(inference, i);
    size_t count = 0;
    for (size_t i = 0; i < inference->count; i++) {
        const struct described_asset *asset = &inference->assets[i];
        bool wanted =
            !link_depth(inference, i) && asset->camera && has_handler(inference, i, "vide");
        for (size_t j = 0; wanted && j < i; j++)
            wanted = !set_has(&textures, j) ||
                     inference->assets[j].camera->camera_id != asset->camera->camera_id;
        if (wanted)
            set_add(&textures, i);
        if (wanted && !count++)
            first = textures;
    }
    for (size_t i = 0; count > 1 && i < inference->count; i++)
        if (set_has(&textures, i) && !inference->assets[i].relations[MMT_RELATION_COMPOSITION].line)
            infer_relation(inference, i, MMT_RELATION_COMPOSITION,
                           set_has(&first, i) ? &textures : &first);
}
