/* V3C and free view (T/AI 109.1 9.1.2, 9.2.3, 9.2.4), and AVS point clouds (T/AI 128.1 9). */
#include "common/avspcc/boxes.h"
#include "common/v3c/boxes.h"
#include "common/v3c/parameter_set.h"
#include "common/volumetric/free_view.h"
#include "signalling/dash/offer.h"
#include "signalling/model/scene.h"

void volumetric_find_objects(struct offer *offer)
{
    for (size_t i = 0; i < offer->count; i++)
        offer->parents[i] = offer->entry_points[i] = i;
    for (size_t i = 0; i < offer->count; i++) {
        struct object_parts parts = {0};
        if (track_is_entry_point(offer->tracks[i]))
            object_find_parts(&parts, offer->tracks, offer->count, i);
        for (size_t j = 0; j < parts.count; j++) {
            offer->parents[parts.tracks[j]] = parts.parents[j];
            offer->entry_points[parts.tracks[j]] = i;
        }
    }
}

bool volumetric_depends_on_parent(const struct offer *offer, size_t index)
{
    return offer->parents[index] != index &&
           mmt_track_handler(offer->tracks[index]) == VOLUMETRIC_HANDLER;
}

static bool read_entry(struct offer *offer, size_t index, const struct syntax *syntax, void *value)
{
    struct cursor fields = cursor_over(entry_extension(offer->tracks[index], 1));
    return syntax_read(NULL, syntax, &fields, &offer->arena, value, NULL) >= 0;
}

static bool read_slices(struct offer *offer, size_t index, struct avspcc_slice_entry *slices)
{
    *slices = (struct avspcc_slice_entry){0};
    return entry_is_one_of(offer->tracks[index], "apsl") &&
           read_entry(offer, index, &avspcc_slice_entry_syntax, slices);
}

/* From the entry point's parameter set. Without that, it has no unit types. */
static struct v3c_atlas_layout atlas_layout_of(struct offer *offer, size_t index, uint32_t header)
{
    struct v3c_configuration configuration = {0};
    struct v3c_parameter_set set;
    const mmt_track *entry_point = offer->tracks[offer->entry_points[index]];
    if (!described_box_read(entry_extension(entry_point, 1), &v3cc_box, &offer->arena,
                            &configuration) ||
        !configuration.num_of_v3c_parameter_sets)
        return (struct v3c_atlas_layout){0};
    struct cursor unit = cursor_over(configuration.parameter_sets[0].unit);
    cursor_skip(&unit, V3C_HEADER_SIZE);
    return v3c_parameter_set_read(&set, cursor_rest(&unit)) ? set.atlases[v3c_atlas_id(header)]
                                                            : (struct v3c_atlas_layout){0};
}

/* The fields are those of v3c_unit_header, ISO/IEC 23090-5 8.3.2.2. */
static void add_v3c_component(struct element set, struct offer *offer, size_t index,
                              uint32_t header)
{
    static const char *const types[] = {"occp", "geom", "attr", "pack"};
    unsigned type = v3c_type(header), attribute = header >> 10 & 127;
    struct v3c_atlas_layout atlas = atlas_layout_of(offer, index, header);
    struct element component =
        element_add(element_add_descriptor(set, V3C_COMPONENT), "V3CComponent");
    element_set(component, "component_type", "%s", types[type - V3C_OVD]);
    if (type == V3C_GVD || type == V3C_AVD) {
        uint32_t map_and_auxiliary = type == V3C_GVD ? header >> 12 : header;
        bool single = !(map_and_auxiliary & 1) && atlas.maps_in_one_stream == 1;
        element_set_flag(component, "is_raw", map_and_auxiliary & 1);
        element_set_flag(component, "is_single_map", single);
        if (single)
            element_set_number(component, "map_index", map_and_auxiliary >> 1 & 15);
    }
    if (type == V3C_AVD) {
        if (atlas.unit_types && attribute < COUNT_OF(atlas.attribute_types))
            element_set_number(component, "attribute_type", atlas.attribute_types[attribute]);
        element_set_number(component, "attribute_index", attribute);
        element_set_number(component, "attribute_dim_partition_index", header >> 5 & 31);
    }
    element_set_number(component, "atlas_id", v3c_atlas_id(header));
}

static void add_avs_component(struct element set, struct offer *offer, size_t index)
{
    struct avspcc_slice_entry slices = {0};
    struct avspcc_component_info info = {0};
    struct cursor boxes = cursor_over(entry_extension(offer->tracks[index], 1));
    if (entry_is_one_of(offer->tracks[index], "apsl") &&
        syntax_read(NULL, &avspcc_slice_entry_syntax, &boxes, &offer->arena, &slices, NULL) < 0)
        return;
    if (!described_box_read(cursor_rest(&boxes), &acif_box, &offer->arena, &info))
        return;
    struct element component = element_add(element_add_descriptor(set, AVS_COMPONENT), "component");
    element_set(component, "type", "%s", info.avs_pcc_type == AVS_ATTRIBUTE ? "attr" : "geom");
    struct buffer types = {0};
    for (size_t i = 0; i < info.attr_type_num; i++)
        words_add(&types, "%u", info.attributes[i].attr_type);
    element_set_words(component, "attr_type", &types);
    if (info.attr_group_info_flag)
        element_set_number(component, "attr_group_id", info.attr_group_id);
}

void volumetric_add_essential(struct element set, struct offer *offer, size_t index)
{
    enum volumetric_codec codec = volumetric_codec_of(offer->tracks[index]);
    uint32_t header;
    if (codec == VOLUMETRIC_AVS)
        add_avs_component(set, offer, index);
    else if (codec == VOLUMETRIC_V3C && v3c_track_header(offer->tracks[index], 1, &header) &&
             v3c_is_video(header))
        add_v3c_component(set, offer, index, header);
}

struct regions {
    const mmt_cuboid *cuboids;
    size_t count;
};

/* Those of its asset group, or else those in its sample entry. */
static struct regions regions_of(struct offer *offer, size_t index, bool *failed)
{
    int32_t id = offer->streams[index]->asset.group;
    const mmt_asset_group *group = id < 0 ? NULL : offer->manifest->groups[id];
    if (group && group->region_count)
        return (struct regions){group->regions, group->region_count};
    struct bytes boxes = entry_extension(offer->tracks[index], 1);
    struct v3c_spatial_regions v3c = {0};
    struct avspcc_spatial_regions avs = {0};
    size_t count = 0;
    if (described_box_read(boxes, &vpsr_box, &offer->arena, &v3c))
        count = v3c.num_regions;
    else if (described_box_read(boxes, &apsr_box, &offer->arena, &avs))
        count = avs.num_region;
    mmt_cuboid *cuboids = arena_take(&offer->arena, count + 1, sizeof *cuboids);
    *failed |= !cuboids;
    for (size_t i = 0; cuboids && i < count; i++)
        cuboids[i] = cuboid_of_wire(avs.regions ? &avs.regions[i] : &v3c.regions[i].region);
    return (struct regions){cuboids, cuboids ? count : 0};
}

static void add_regions(struct element set, struct regions regions, bool avs)
{
    if (!regions.count)
        return;
    struct element list = element_add_descriptor(set, avs ? AVS_REGIONS : V3C_REGIONS);
    if (avs)
        list = element_add(list, "apsr");
    for (const mmt_cuboid *cuboid = regions.cuboids; cuboid < regions.cuboids + regions.count;
         cuboid++) {
        struct element region = element_add(list, avs ? "spatialRegion" : "V3CspatialRegion");
        element_set_number(region, "id", cuboid->id);
        const uint16_t *origin = cuboid->origin, *size = cuboid->size;
        element_set_axes(region, avs ? "" : "reference_", origin[0], origin[1], origin[2]);
        element_set_axes(region, avs ? "d" : "delta_", size[0], size[1], size[2]);
    }
}

/* Versions of one thing share the least packet_id among them. */
static uint16_t content_id_of(const struct dash_asset *asset)
{
    uint16_t id = asset->packet_id;
    for (const mmt_relation *relation = asset->relations;
         relation < asset->relations + asset->relation_count; relation++)
        if (relation->type == MMT_RELATION_EQUIVALENCE && relation->packet_id >= 0 &&
            relation->packet_id < id)
            id = (uint16_t)relation->packet_id;
    return id;
}

static void add_v3c_content(struct element parent, struct offer *offer, size_t index)
{
    struct element descriptor = element_add_descriptor(parent, V3C_CONTENT);
    size_t entry_point = offer->entry_points[index];
    struct buffer words = {0};
    struct v3c_tile_entry tiles = {0};
    bool is_tile = entry_is_one_of(offer->tracks[index], "v3t1");
    uint32_t header;
    element_set_qualified_number(descriptor, "vId",
                                 content_id_of(&offer->streams[entry_point]->asset));
    if (v3c_track_header(offer->tracks[is_tile ? offer->parents[index] : index], 1, &header) &&
        v3c_type(header) == V3C_AD)
        element_set_qualified_number(descriptor, "atlas_id", v3c_atlas_id(header));
    if (is_tile && read_entry(offer, index, &v3c_tile_entry_syntax, &tiles))
        words_add_numbers(&words, tiles.tile_id, tiles.num_tiles);
    element_set_qualified_words(descriptor, "tile_ids", &words);
    struct regions regions = regions_of(offer, index, parent.failed);
    for (size_t i = 0; i < regions.count; i++)
        words_add(&words, "%u", regions.cuboids[i].id);
    element_set_qualified_words(descriptor, "regionIds", &words);
}

static void add_slices(struct element parent, struct offer *offer, size_t index)
{
    struct avspcc_slice_entry slices;
    if (!read_slices(offer, index, &slices) || !slices.max_num_slices)
        return;
    struct element apsi = element_add(element_add_descriptor(parent, AVS_SLICES), "apsi");
    struct buffer words = {0};
    words_add_numbers(&words, slices.slice_id, slices.max_num_slices);
    element_set_words(apsi, "sliceIds", &words);
    words_add_numbers(&words, slices.region_id, slices.num_regions);
    element_set_words(apsi, "regionIds", &words);
}

static void add_avs_content(struct element parent, const struct offer *offer, size_t index)
{
    element_set_qualified_number(element_add_descriptor(parent, AVS_CONTENT), "apcId",
                                 content_id_of(&offer->streams[offer->entry_points[index]]->asset));
}

static void add_camera(struct element descriptor,
                       const struct avs_freeview_camera_descriptor *camera)
{
    struct element info = element_add(descriptor, "AvsFreeViewCamInfo");
    element_set_number(info, "cameraId", camera->camera_id);
    element_set_real(info, "camera_pos_x", camera->camera_pos_x);
    element_set_real(info, "camera_pos_y", camera->camera_pos_y);
    element_set_real(info, "camera_pos_z", camera->camera_pos_z);
    element_set_flag(info, "virtual_flag", camera->virtual_flag);
    struct buffer related = {0};
    words_add_numbers(&related, camera->related_camera_id, camera->num_related_camera);
    for (size_t i = 0; i < related.size; i++)
        related.data[i] = related.data[i] == ' ' ? ',' : related.data[i];
    element_set_words(info, "related_camera", &related);
}

static void add_cameras(struct element set, struct offer *offer, size_t index)
{
    const struct avs_freeview_camera_descriptor *announced = offer->streams[index]->asset.camera;
    struct free_view_info info = {0};
    if (!free_view_read(offer->tracks[index], &offer->arena, &info))
        info.camera_count = 0;
    if (!announced && !info.camera_count)
        return;
    struct element descriptor = element_add_descriptor(set, TAI_CAMERA);
    if (announced)
        add_camera(descriptor, announced);
    for (size_t i = 0; i < info.camera_count; i++) {
        const struct free_view_camera *camera = &info.cameras[i];
        if (announced && announced->camera_id == camera->intrinsics.camera_id)
            continue;
        add_camera(
            descriptor,
            &(struct avs_freeview_camera_descriptor){
                .camera_id = camera->intrinsics.camera_id,
                .camera_pos_x = (float)(camera->extrinsics.camera_pos_x / CAMERA_UNITS_IN_METRE),
                .camera_pos_y = (float)(camera->extrinsics.camera_pos_y / CAMERA_UNITS_IN_METRE),
                .camera_pos_z = (float)(camera->extrinsics.camera_pos_z / CAMERA_UNITS_IN_METRE),
                .virtual_flag = camera->virtual_flag});
    }
}

void volumetric_add_supplemental(struct element set, struct offer *offer, size_t index)
{
    const mmt_track *track = offer->tracks[index];
    enum volumetric_codec codec = volumetric_codec_of(track);
    if (codec == VOLUMETRIC_V3C && mmt_track_handler(track) == VOLUMETRIC_HANDLER)
        add_v3c_content(set, offer, index);
    if (codec == VOLUMETRIC_AVS && track_is_entry_point(track))
        add_avs_content(set, offer, index);
    if (track_is_entry_point(track))
        add_regions(set, regions_of(offer, index, set.failed), codec == VOLUMETRIC_AVS);
    add_slices(set, offer, index);
    add_cameras(set, offer, index);
}

/* What is decoded with its parent: V3C video with its atlas, AVS attributes with their geometry. */
static bool is_component_of(const struct offer *offer, size_t index, size_t main)
{
    if (index == main || offer->parents[index] != main)
        return false;
    if (volumetric_codec_of(offer->tracks[main]) == VOLUMETRIC_AVS)
        return !entry_is_one_of(offer->tracks[main], "apeb apcb");
    return mmt_track_handler(offer->tracks[index]) != VOLUMETRIC_HANDLER;
}

static void add_preselection(struct element period, struct offer *offer, size_t main,
                             struct buffer *components)
{
    const struct dash_asset *asset = &offer->streams[main]->asset;
    bool avs = volumetric_codec_of(offer->tracks[main]) == VOLUMETRIC_AVS;
    struct element preselection = element_add(period, "Preselection");
    element_set_number(preselection, "id", offer->streams[main]->number);
    element_set_words(preselection, "preselectionComponents", components);
    if (avs) {
        element_set(preselection, "codecs", "%s",
                    entry_is_one_of(offer->tracks[main], "apsl") ? "apsl" : "apcc");
        add_avs_content(preselection, offer, main);
        add_slices(preselection, offer, main);
        return;
    }
    element_set(preselection, "codecs", "v3c1");
    add_v3c_content(preselection, offer, main);
    const struct dash_namespace *space = &dash_namespaces[SPACE_IMS];
    for (size_t i = 0; i < asset->relation_count; i++) {
        if (asset->relations[i].type == MMT_RELATION_COMBINED_QUALITY) {
            element_set_qualified_number(
                element_use_namespace(preselection, space->prefix, space->uri),
                "combineQualityRanking", asset->relations[i].own_level);
            break;
        }
    }
}

static void add_set_id(struct buffer *words, const struct dash_stream *stream)
{
    words_add(words, "%lld", (long long)set_id_of(stream, form_beside(stream, FORM_PLAIN)));
}

/* A slice that has all its components is a preselection by itself (T/AI 128.1 9.4.2). */
void volumetric_add_preselections(struct element period, struct offer *offer)
{
    for (size_t main = 0; main < offer->count; main++) {
        struct buffer components = {0};
        bool wanted = entry_is_one_of(offer->tracks[main], "apsl") &&
                      !is_component_of(offer, main, offer->parents[main]);
        add_set_id(&components, offer->streams[main]);
        for (size_t i = 0; i < offer->count; i++) {
            if (is_component_of(offer, i, main)) {
                add_set_id(&components, offer->streams[i]);
                wanted = true;
            }
        }
        if (wanted)
            add_preselection(period, offer, main, &components);
        buffer_free(&components);
    }
}
