#include "receiver/view/text_places.h"

#include "common/boxes/sphere_tracks.h"
#include "common/isobmff/box.h"
#include "common/metadata/timed.h"
#include "common/omaf/coverage.h"
#include "common/text/utf8.h"
#include "receiver/core.h"

#define FRACTION_ONE 65536.0

static mmt_text_place place_of(const struct text_region *text, const struct sphere_region *centre)
{
    mmt_sphere_region region = region_of_wire(centre, 0);
    mmt_text_place place = {.azimuth = region.azimuth,
                            .elevation = region.elevation,
                            .tilt = region.tilt,
                            .depth = text->region_depth / FRACTION_ONE,
                            .interpolate = centre->interpolate};
    struct bytes id = text->region_id;
    id.size = id.size < sizeof place.region_id ? id.size : sizeof place.region_id - 1;
    if (id.size)
        memcpy(place.region_id, id.data, utf8_valid_size(id));
    return place;
}

static void raise_place(mmt_receiver *receiver, const mmt_asset *asset, const mmt_text_place *place,
                        mmt_time presentation_time)
{
    raise_event(&receiver->context, (mmt_event){.type = MMT_EVENT_TEXT_PLACE,
                                                .asset = asset,
                                                .presentation_time = presentation_time,
                                                .text_place = place});
}

static void offer_configuration(mmt_receiver *receiver, const mmt_asset *asset, struct arena *arena)
{
    struct syntax_item entry;
    if (!timed_entry_read(asset->track, 1, arena, &entry))
        return;
    const struct timed_text_config *config = box_body_at(&entry, "otcf", &box_otcf);
    config = config ? config : box_body_at(&entry, "ttcf", &box_ttcf);
    for (size_t i = 0;
         config && config->relative_to_viewport <= TEXT_ON_ROI && i < config->region_count; i++) {
        const struct text_region *text = &config->regions[i];
        mmt_text_place place = place_of(text, &text->sphere_region);
        place.anchor = (enum mmt_text_anchor)config->relative_to_viewport;
        place.roi_id = text->roi_id;
        if (config->relative_disparity_flag)
            place.disparity_share = text->disparity / FRACTION_ONE;
        else
            place.disparity_pixels = text->disparity;
        raise_place(receiver, asset, &place, 0);
    }
}

static void offer_location(mmt_receiver *receiver, const mmt_event *event, struct arena *arena)
{
    struct syntax_item entry;
    const struct text_location_sample *sample =
        timed_sample_read(event->asset->track, event->sample, arena, &entry);
    if (!sample || entry.syntax != &entry_ttsl)
        return;
    for (uint32_t index = 0; index < MMT_MAX_ASSETS; index++) {
        const mmt_asset *asset = mmt_receiver_asset(receiver, index);
        if (!asset || !asset->track || !track_is_text(asset->track) ||
            !track_describes(event->asset->track, asset->track))
            continue;
        for (size_t i = 0; i < sample->text_count && i < sample->num_regions; i++) {
            mmt_text_place place = place_of(&sample->texts[i], &sample->regions[i]);
            raise_place(receiver, asset, &place, event->presentation_time);
        }
    }
}

void text_places_follow(mmt_receiver *receiver, const mmt_event *event)
{
    struct arena arena = {0};
    if (event->type == MMT_EVENT_TRACK && track_is_text(event->asset->track))
        offer_configuration(receiver, event->asset, &arena);
    else if (event->type == MMT_EVENT_SAMPLE && track_is_metadata(event->asset->track, "ttsl"))
        offer_location(receiver, event, &arena);
    arena_free(&arena);
}
