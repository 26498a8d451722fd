/* Which component a track holds, and which tiles or slices of it. */
#include "common/avspcc/boxes.h"
#include "common/v3c/boxes.h"
#include "common/v3c/unit.h"
#include "sender/volumetric/inference.h"

static void describe_v3c(struct volumetric_media_descriptor *media, const mmt_track *track,
                         struct arena *arena)
{
    static const uint8_t types[] = {
        [V3C_AD] = VOLUMETRIC_ATLAS,     [V3C_OVD] = VOLUMETRIC_OCCUPANCY,
        [V3C_GVD] = VOLUMETRIC_GEOMETRY, [V3C_AVD] = VOLUMETRIC_ATTRIBUTE,
        [V3C_PVD] = VOLUMETRIC_ALL,      [V3C_CAD] = VOLUMETRIC_ATLAS};
    struct v3c_tile_entry tiles = {0};
    struct cursor fields = cursor_over(entry_extension(track, 1));
    uint32_t header;
    if (entry_is_one_of(track, "v3t1")) {
        media->data_type = VOLUMETRIC_ATLAS;
        if (syntax_read(NULL, &v3c_tile_entry_syntax, &fields, arena, &tiles, NULL) < 0)
            return;
        media->tile_slice_id = tiles.tile_id;
        media->num_tiles_slices = tiles.num_tiles;
    } else if (v3c_track_header(track, 1, &header) && v3c_type(header) < COUNT_OF(types)) {
        media->data_type = types[v3c_type(header)];
    }
}

static void describe_avs(struct volumetric_media_descriptor *media, const mmt_track *track,
                         struct arena *arena)
{
    struct avspcc_slice_entry slices = {0};
    struct avspcc_component_info component;
    struct bytes boxes = entry_extension(track, 1);
    if (entry_is_one_of(track, "apsl")) {
        struct cursor fields = cursor_over(boxes);
        if (syntax_read(NULL, &avspcc_slice_entry_syntax, &fields, arena, &slices, NULL) < 0)
            return;
        media->tile_slice_id = slices.slice_id;
        media->num_tiles_slices = slices.max_num_slices;
        boxes = cursor_rest(&fields);
    }
    if (described_box_read(boxes, &acif_box, arena, &component))
        media->data_type =
            component.avs_pcc_type == AVS_GEOMETRY ? VOLUMETRIC_GEOMETRY : VOLUMETRIC_ATTRIBUTE;
}

const struct volumetric_media_descriptor *infer_media_descriptor(struct inference *inference,
                                                                 size_t index)
{
    const mmt_track *track = inference->tracks[index];
    enum volumetric_codec codec = volumetric_codec_of(track);
    struct volumetric_media_descriptor *media = inference_take(inference, 1, sizeof *media);
    if (!media)
        return NULL;
    media->data_type = codec ? VOLUMETRIC_ALL : VOLUMETRIC_TIMED_METADATA;
    if (codec == VOLUMETRIC_V3C)
        describe_v3c(media, track, &inference->document->arena);
    if (codec == VOLUMETRIC_AVS)
        describe_avs(media, track, &inference->document->arena);
    media->all_tiles_slices_present_flag = !media->num_tiles_slices;
    return media;
}
