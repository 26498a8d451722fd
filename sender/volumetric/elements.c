#include "sender/volumetric/elements.h"

#include "sender/description/document.h"
#include "sender/description/element.h"

void read_object(struct described_asset *asset, struct element *element)
{
    struct object_place *place = element_take(element, 1, sizeof *place);
    if (!place)
        return;
    place->line = xml_line(element->node);
    attribute_point(element, "position", place->position);
    attribute_point(element, "size", place->size);
    if (!(place->size[0] > 0 && place->size[1] > 0 && place->size[2] > 0))
        element_fail(element, "expected a size above 0 along each axis");
    asset->place = place;
}

void read_stream(struct described_asset *asset, struct element *element)
{
    struct media_options *options = &asset->stream;
    int layout = attribute_choice(element, "layout", media_layout_names);
    const char *rate = attribute_text(element, "frame-rate");
    mmt_error cause;
    options->layout = layout < 0 ? LAYOUT_DEFAULT : (enum media_layout)(LAYOUT_SINGLE + layout);
    if (rate && frame_rate_parse(rate, &options->frame_rate, &cause) < 0)
        element_fail(element, "frame-rate: %s", cause.message);
    options->profile_id = (uint8_t)attribute_integer(element, "profile-id", 0, 15, 0);
    options->level_id = (uint8_t)attribute_integer(element, "level-id", 0, UINT8_MAX, 0);
    options->frame_rate_code = (uint8_t)attribute_integer(element, "frame-rate-code", 0, 15, 0);
    if (!asset->file)
        element_fail(element, "it says how a file is read; expected a file on its <asset>");
}

struct media_options stream_options(const struct described_asset *asset,
                                    struct media_options defaults)
{
    struct media_options options = asset->stream;
    options.layout = options.layout ? options.layout : defaults.layout;
    options.frame_rate = options.frame_rate.frames ? options.frame_rate : defaults.frame_rate;
    options.carousel_rate = defaults.carousel_rate;
    options.on_notice = defaults.on_notice;
    return options;
}
