#include "common/metadata/timed.h"

#include "common/boxes/sphere_tracks.h"
#include "common/omaf/coverage.h"
#include "common/text/utf8.h"
#include "common/volumetric/entry.h"

bool timed_entry_read(const mmt_track *track, uint32_t index, struct arena *arena,
                      struct syntax_item *entry)
{
    struct bytes bytes;
    bytes.data = mmt_track_sample_entry(track, index ? index : 1, &bytes.size);
    return bytes.data && box_read(&sample_entry_family, bytes, arena, entry, NULL) >= 0 &&
           entry->syntax;
}

const void *timed_sample_read(const mmt_track *track, const mmt_sample *sample, struct arena *arena,
                              struct syntax_item *entry)
{
    struct sample_format format;
    const void *body;
    if (sample->size > TIMED_SAMPLE_MAX_SIZE ||
        !timed_entry_read(track, sample->entry_index, arena, entry) ||
        !sample_format_of(entry, &format) ||
        sample_read(&format, (struct bytes){sample->data, sample->size}, arena, &body, NULL) < 0)
        return NULL;
    return body;
}

bool track_is_metadata(const mmt_track *track, const char *types)
{
    return mmt_track_handler(track) == fourcc("meta") && entry_is_one_of(track, types);
}

bool track_is_text(const mmt_track *track)
{
    return fourcc_is_one_of(mmt_track_handler(track), "subt text sbtl");
}

static bool is_in_group(const mmt_track *track, uint32_t id)
{
    struct cursor groups = cursor_over(track_box(track, "trgr"));
    for (struct box group; box_next(&groups, &group);) {
        struct cursor fields = full_box_of(group.body).fields;
        if (cursor_u32(&fields) == id)
            return true;
    }
    return false;
}

bool reference_lists(struct bytes reference, const mmt_track *track)
{
    for (struct cursor ids = cursor_over(reference); ids.left >= 4;) {
        uint32_t id = cursor_u32(&ids);
        if (id == track_id(track) || is_in_group(track, id))
            return true;
    }
    return false;
}

bool track_describes(const mmt_track *metadata, const mmt_track *other)
{
    struct bytes each = track_box(metadata, "tref/cdsc"), all = track_box(metadata, "tref/cdtg");
    return (!each.size && !all.size) || reference_lists(each, other) || reference_lists(all, other);
}

bool timed_guide_read(const mmt_track *track, const mmt_sample *sample, struct arena *arena,
                      mmt_roi *guide, bool *interpolate)
{
    struct syntax_item entry;
    const struct recommended_viewport_sample *viewport =
        timed_sample_read(track, sample, arena, &entry);
    if (!viewport || entry.syntax != &entry_rcvp || !viewport->num_regions)
        return false;
    const struct sphere_region_config *config = box_body_at(&entry, "rosc", &box_rosc);
    const struct recommended_viewport_info *info = box_body_at(&entry, "rvif", &box_rvif);
    struct sphere_region region = viewport->regions[0];
    if (!config->dynamic_range_flag) {
        region.azimuth_range = config->static_azimuth_range;
        region.elevation_range = config->static_elevation_range;
    }
    *guide = (mmt_roi){.end = MMT_NEVER, .region = region_of_wire(&region, config->shape_type)};
    *interpolate = region.interpolate;

    struct bytes text = info ? info->viewport_description : (struct bytes){0};
    text.size = text.size < sizeof guide->text ? text.size : sizeof guide->text - 1;
    if (text.size)
        memcpy(guide->text, text.data, utf8_valid_size(text));
    return true;
}
