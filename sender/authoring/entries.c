#include "common/boxes/point_cloud.h"
#include "common/boxes/sphere_tracks.h"
#include "common/boxes/viewpoints.h"
#include "common/boxes/viewports.h"
#include "sender/authoring/formats.h"

#define BOX(description, ...)                                                                      \
    ((struct syntax_item){.syntax = &(description), .body = (__VA_ARGS__)})

static const struct sphere_region_config one_point = {.num_regions = 1};

static int put(const struct encoder *encoder, struct buffer *out, struct syntax_item entry)
{
    return box_write(&entry, out, encoder->error);
}

static int put_plain(const struct encoder *encoder, struct buffer *out, const struct syntax *syntax,
                     struct syntax_item box)
{
    struct sample_entry entry = {.data_reference_index = 1, .boxes = {&box, 1}};
    return put(encoder, out, BOX(*syntax, &entry));
}

static int put_recommended(const struct encoder *encoder, struct buffer *out)
{
    struct sphere_region_config config = {
        .shape_type = (uint8_t)encoder->track->shape, .dynamic_range_flag = true, .num_regions = 1};
    struct recommended_viewport_info info = {.viewport_description =
                                                 bytes_of_text(encoder->track->text)};
    struct syntax_item boxes[] = {BOX(box_rosc, &config), BOX(box_rvif, &info)};
    struct sample_entry entry = {.data_reference_index = 1, .boxes = {boxes, COUNT_OF(boxes)}};
    return put(encoder, out, BOX(entry_rcvp, &entry));
}

static int put_initial_viewpoint(const struct encoder *encoder, struct buffer *out)
{
    struct initial_viewpoint_entry entry = {.entry.data_reference_index = 1,
                                            .viewpoint_id = encoder->track->samples[0].id};
    return put(encoder, out, BOX(entry_tai_invp, &entry));
}

static int put_viewpoint_position(const struct encoder *encoder, struct buffer *out)
{
    struct tai_dynamic_viewpoint_entry entry = {
        .entry.data_reference_index = 1,
        .place.position = viewpoint_position_of(encoder->track->samples[0].position),
        .viewpoint_id = (uint16_t)encoder->viewpoint.id,
        .viewpoint_label = encoder->viewpoint.label};
    return put(encoder, out, BOX(entry_tai_dyvp, &entry));
}

static int put_viewport(const struct encoder *encoder, struct buffer *out)
{
    struct viewport_configuration config = {.viewport_description =
                                                bytes_of_text(encoder->track->text),
                                            .camera_info_flag = true,
                                            .dynamic_int_camera_flag = true,
                                            .dynamic_ext_camera_flag = true};
    return encoder->codec == VOLUMETRIC_AVS
               ? put_plain(encoder, out, &entry_avpt, BOX(box_avpc, &config))
               : put_plain(encoder, out, &entry_6vpt, BOX(box_6vpc, &config));
}

/* The entry has the regions of the first sample. */
static int put_regions(struct encoder *encoder, struct buffer *out)
{
    const struct authored_sample *first = encoder->track->samples;
    size_t count = first->part_count;
    struct spatial_region *cuboids = arena_take(&encoder->arena, count + 1, sizeof *cuboids);
    struct v3c_region *regions = arena_take(&encoder->arena, count + 1, sizeof *regions);
    if (!cuboids || !regions)
        return fail_memory(encoder->error);
    for (size_t i = 0; i < count; i++)
        cuboids[i] = regions[i].region = first->parts[i].cuboid;
    struct v3c_spatial_regions v3c = {
        .all_tiles_in_single_track_flag = true, .regions = regions, .num_regions = count};
    if (encoder->codec != VOLUMETRIC_AVS)
        return put_plain(encoder, out, &entry_dyvm, BOX(box_vpsr, &v3c));
    struct avspcc_spatial_regions avs = {cuboids, count};
    struct syntax_item box = BOX(box_apsr, &avs);
    struct pcc_regions_entry entry = {.entry = {.data_reference_index = 1, .boxes = {&box, 1}}};
    return put(encoder, out, BOX(entry_apdy, &entry));
}

struct object_info object_info_of(const struct authored_part *part)
{
    struct object_info info = {.object_info_id = part->cuboid.region_id,
                               .object_spatial_info_flag = part->has_cuboid,
                               .object_label = bytes_of_text(part->label ? part->label : ""),
                               .region = part->cuboid};
    return info;
}

static int put_objects(struct encoder *encoder, struct buffer *out)
{
    const struct authored_sample *first = encoder->track->samples;
    struct object_info *objects =
        arena_take(&encoder->arena, first->part_count + 1, sizeof *objects);
    if (!objects)
        return fail_memory(encoder->error);
    for (size_t i = 0; i < first->part_count; i++)
        objects[i] = object_info_of(&first->parts[i]);
    struct object_list list = {objects, first->part_count};
    return put_plain(encoder, out, &entry_obdi, BOX(box_objt, &list));
}

static int put_text_location(const struct encoder *encoder, struct buffer *out)
{
    struct text_location_entry entry = {.entry.data_reference_index = 1,
                                        .config = BOX(box_rosc, &one_point),
                                        .depth_included_flag = true};
    return put(encoder, out, BOX(entry_ttsl, &entry));
}

int encode_entry(struct encoder *encoder, struct buffer *out)
{
    switch (encoder->track->kind) {
    case AUTHORED_INITIAL_ORIENTATION:
        return put_plain(encoder, out, &entry_invo, BOX(box_rosc, &one_point));
    case AUTHORED_RECOMMENDED_VIEWPORT:
        return put_recommended(encoder, out);
    case AUTHORED_INITIAL_VIEWPOINT:
        return put_initial_viewpoint(encoder, out);
    case AUTHORED_VIEWPOINT_POSITION:
        return put_viewpoint_position(encoder, out);
    case AUTHORED_VIEWPORT:
        return put_viewport(encoder, out);
    case AUTHORED_REGIONS:
        return put_regions(encoder, out);
    case AUTHORED_OBJECTS:
        return put_objects(encoder, out);
    case AUTHORED_TEXT_LOCATION:
        return put_text_location(encoder, out);
    default:
        buffer_put(out, encoder->track->raw_entry.data, encoder->track->raw_entry.size);
        return out->failed ? fail_memory(encoder->error) : MMT_OK;
    }
}
