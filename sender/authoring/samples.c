/* Every sample says all that is in force, so that a receiver can start at any. */
#include "common/boxes/sphere_tracks.h"
#include "common/boxes/viewpoints.h"
#include "common/boxes/viewports.h"
#include "common/metadata/camera.h"
#include "common/omaf/coverage.h"
#include "common/time/time.h"
#include "sender/authoring/formats.h"

#define DEPTH_ONE 65536

enum {
    MOST_REGIONS = 4096
};

#define LAYOUT .layout = encoder->format.layout

static int put(const struct encoder *encoder, struct buffer *out, const void *body)
{
    return sample_write(&encoder->format, body, out, encoder->error);
}

static int put_viewport(const struct encoder *encoder, const struct authored_sample *sample,
                        struct buffer *out)
{
    const mmt_sphere_region *view = &sample->region;
    const double *at = sample->position;
    mmt_pose pose = {view->azimuth, view->elevation, view->tilt,          at[0],
                     at[1],         at[2],           view->azimuth_range, view->elevation_range};
    struct timed_viewport viewport = {.camera_extrinsic_flag = true,
                                      .camera_intrinsic_flag = true,
                                      .center_view_flag = true,
                                      .extrinsics = extrinsics_of_pose(&pose),
                                      .intrinsics = intrinsics_of_pose(&pose, sample->id),
                                      .freeview_camera_info_flag = sample->camera_count > 0,
                                      .freeview_camera_id = sample->cameras,
                                      .num_freeview_cameras = sample->camera_count};
    if (sample->camera_count && encoder->codec == VOLUMETRIC_AVS)
        return fail_with(encoder->error, MMT_ERR_FORMAT,
                         "<sample>: from is for free-view video; expected none for a point cloud");
    return put(encoder, out,
               &(struct viewport_sample){LAYOUT, .viewports = &viewport, .num_viewports = 1});
}

static size_t held_count(const struct encoder *encoder)
{
    return encoder->held.size / sizeof(struct spatial_region);
}

static struct spatial_region *held_with(const struct encoder *encoder, uint16_t id)
{
    struct spatial_region *held = (void *)encoder->held.data;
    for (size_t i = 0; i < held_count(encoder); i++)
        if (held[i].region_id == id)
            return &held[i];
    return NULL;
}

static int hold_parts(struct encoder *encoder, const struct authored_sample *sample)
{
    for (size_t i = 0; i < sample->part_count; i++) {
        const struct spatial_region *cuboid = &sample->parts[i].cuboid;
        struct spatial_region *held = held_with(encoder, cuboid->region_id);
        if (held)
            *held = *cuboid;
        else
            buffer_put(&encoder->held, cuboid, sizeof *cuboid);
    }
    if (held_count(encoder) > MOST_REGIONS)
        return fail_with(encoder->error, MMT_ERR_LIMIT,
                         "<sample>: over the limit of %d regions or objects in a track",
                         MOST_REGIONS);
    return encoder->held.failed ? fail_memory(encoder->error) : MMT_OK;
}

static int put_regions(struct encoder *encoder, struct buffer *out)
{
    const struct spatial_region *held = (const void *)encoder->held.data;
    size_t count = held_count(encoder);
    struct v3c_region_update *v3c = arena_take(&encoder->arena, count + 1, sizeof *v3c);
    struct pcc_region_update *avs = arena_take(&encoder->arena, count + 1, sizeof *avs);
    if (!v3c || !avs)
        return fail_memory(encoder->error);
    for (size_t i = 0; i < count; i++) {
        v3c[i].region.region = held[i];
        avs[i] = (struct pcc_region_update){.region_updates_flag = true,
                                            .coordinate_flag = true,
                                            .dimensions_included_flag = true,
                                            .region = held[i]};
    }
    if (encoder->codec == VOLUMETRIC_AVS)
        return put(encoder, out,
                   &(struct pcc_regions_sample){LAYOUT, .regions = avs, .num_region = count});
    return put(encoder, out,
               &(struct v3c_regions_sample){LAYOUT, .region_updates_flag = true,
                                            .all_tiles_in_single_track_flag = true, .regions = v3c,
                                            .num_regions = count});
}

static bool has_part(const struct authored_sample *sample, uint16_t id)
{
    for (size_t i = 0; i < sample->part_count; i++)
        if (sample->parts[i].cuboid.region_id == id)
            return true;
    return false;
}

/* Those of earlier samples that this one does not list are cancelled. */
static int put_objects(struct encoder *encoder, const struct authored_sample *sample,
                       struct buffer *out)
{
    const struct spatial_region *held = (const void *)encoder->held.data;
    struct object_update *updates =
        arena_take(&encoder->arena, held_count(encoder) + 1, sizeof *updates);
    if (!updates)
        return fail_memory(encoder->error);
    size_t count = 0;
    for (size_t i = 0; i < sample->part_count; i++)
        updates[count++].object = object_info_of(&sample->parts[i]);
    for (size_t i = 0; i < held_count(encoder); i++)
        if (!has_part(sample, held[i].region_id))
            updates[count++] = (struct object_update){.object_canceled_flag = true,
                                                      .ref_object_info_id = held[i].region_id};
    return put(encoder, out,
               &(struct object_sample){LAYOUT, .updates = updates, .num_object_update = count});
}

static int put_text_location(const struct encoder *encoder, const struct authored_sample *sample,
                             const struct sphere_region *region, struct buffer *out)
{
    struct text_region text = {.region_id = bytes_of_text(encoder->track->text),
                               .region_depth =
                                   (uint16_t)min64(lround(sample->depth * DEPTH_ONE), UINT16_MAX)};
    return put(encoder, out,
               &(struct text_location_sample){LAYOUT, .regions = region, .num_regions = 1,
                                              .texts = &text, .text_count = 1});
}

static int put_sample(struct encoder *encoder, const struct authored_sample *sample,
                      struct buffer *out)
{
    struct sphere_region region = wire_of_region(&sample->region);
    region.interpolate = sample->interpolate;
    switch (encoder->track->kind) {
    case AUTHORED_INITIAL_ORIENTATION:
        return put(encoder, out,
                   &(struct initial_orientation_sample){
                       LAYOUT, .orientation = {.centre = region, .refresh_flag = sample->refresh}});
    case AUTHORED_RECOMMENDED_VIEWPORT:
        return put(
            encoder, out,
            &(struct recommended_viewport_sample){LAYOUT, .regions = &region, .num_regions = 1});
    case AUTHORED_INITIAL_VIEWPOINT:
        return put(encoder, out,
                   &(struct initial_viewpoint_sample){LAYOUT, .viewpoint_id = sample->id});
    case AUTHORED_VIEWPOINT_POSITION:
        return put(encoder, out,
                   &(struct tai_dynamic_viewpoint_sample){
                       LAYOUT, .info.place.position = viewpoint_position_of(sample->position)});
    case AUTHORED_VIEWPORT:
        return put_viewport(encoder, sample, out);
    case AUTHORED_REGIONS:
        return put_regions(encoder, out);
    case AUTHORED_OBJECTS:
        return put_objects(encoder, sample, out);
    case AUTHORED_TEXT_LOCATION:
        return put_text_location(encoder, sample, &region, out);
    default:
        buffer_put(out, sample->raw.data, sample->raw.size);
        return out->failed ? fail_memory(encoder->error) : MMT_OK;
    }
}

int encode_sample(struct encoder *encoder, const struct authored_sample *sample, struct buffer *out)
{
    struct arena_mark mark = encoder->arena.top;
    int status = hold_parts(encoder, sample);
    if (status >= 0)
        status = put_sample(encoder, sample, out);
    encoder->arena.top = mark;
    return status;
}
