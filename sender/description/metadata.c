/* <metadata> and its samples. */
#include "common/boxes/samples.h"
#include "common/metadata/camera.h"
#include "common/time/time.h"
#include "sender/description/parts.h"

#define UNITS_IN_METRE 1000.0 /* of volumetric content that nothing places */

enum {
    MOST_PARTS = 1024,
    LARGEST_CAMERA_ID = 1023,
    LONGEST_TEXT = 255,
};

struct reading {
    struct authored_track *track;
    struct sample_format format; /* of a raw track */
};

static void read_orientation(struct authored_sample *sample, struct element *element)
{
    sample->region = attribute_direction(element);
    sample->refresh = attribute_flag(element, "refresh", false);
}

static void read_recommended(struct authored_sample *sample, struct element *element)
{
    sample->region = attribute_extent(element, REQUIRED);
    sample->interpolate = attribute_flag(element, "interpolate", false);
}

static void read_initial_viewpoint(struct authored_sample *sample, struct element *element)
{
    sample->id = (uint16_t)attribute_integer(element, "viewpoint", 0, UINT16_MAX, REQUIRED);
}

static void read_position(struct authored_sample *sample, struct element *element)
{
    attribute_position(element, sample->position);
}

static void read_viewport(struct authored_sample *sample, struct element *element)
{
    read_position(sample, element);
    sample->region = attribute_extent(element, 90);
    sample->id = (uint16_t)attribute_integer(element, "camera", 0, LARGEST_CAMERA_ID, 0);
    sample->cameras = attribute_ids(element, "from", &sample->camera_count);
    double width = sample->region.azimuth_range, height = sample->region.elevation_range;
    if (fmin(width, height) < 0.01 || fmax(width, height) >= 180)
        element_fail(element, "expected a width and a height above 0 and below 180 degrees");
    if (sample->camera_count > UINT8_MAX)
        element_fail(element, "from is over the limit of %d cameras", UINT8_MAX);
}

static void read_text_location(struct authored_sample *sample, struct element *element)
{
    sample->region = attribute_direction(element);
    sample->depth = attribute_fraction(element, "depth", 1);
    sample->interpolate = attribute_flag(element, "interpolate", false);
}

static void read_part_cuboid(struct authored_part *part, struct element *element)
{
    static const struct scene_mapping millimetres = {.metres_per_unit = 1 / UNITS_IN_METRE};
    struct described_region region = {.wire = part->cuboid};
    read_cuboid(&region, element);
    if (region.in_metres && !region_map(&region, &millimetres))
        element_fail(element, "expected min and max from 0 to 65.535 metres");
    part->cuboid = region.wire;
    part->has_cuboid = true;
}

static void read_parts(struct authored_sample *sample, struct element *element, const char *name)
{
    bool objects = strcmp(name, "object") == 0;
    if (element_count(element, NULL) > MOST_PARTS)
        element_fail(element, "over the limit of %d regions or objects in a sample", MOST_PARTS);
    sample->parts = element_take(element, element_count(element, NULL), sizeof *sample->parts);
    FOR_EACH_CHILD (element, child) {
        if (!element_is(&child, name))
            element_fail(&child, "unexpected in this <sample>; expected %s", name);
        struct authored_part *part = &sample->parts[sample->part_count++];
        part->cuboid.region_id =
            (uint16_t)attribute_integer(&child, "id", 0, UINT16_MAX, (double)sample->part_count);
        part->label = objects ? attribute_text(&child, "label") : NULL;
        if (!objects || attribute_is_given(&child, "min") || attribute_is_given(&child, "max") ||
            attribute_is_given(&child, "cuboid_dx"))
            read_part_cuboid(part, &child);
        element_finish_empty(&child);
        for (const struct authored_part *other = sample->parts; other < part; other++)
            if (other->cuboid.region_id == part->cuboid.region_id)
                element_fail(&child, "its id is used twice in the sample; expected another");
    }
}

static void read_raw_sample(const struct reading *reading, struct authored_sample *sample,
                            struct element *element)
{
    struct loader *loader = element->loader;
    if (!reading->format.syntax)
        return; /* its entry was refused */
    if (element_count(element, NULL) != 1)
        element_fail(element, "expected one <%s> in it", reading->format.syntax->name);
    FOR_EACH_CHILD (element, child) {
        struct buffer bytes = {0};
        const void *body = NULL;
        if (!element_is(&child, reading->format.syntax->name))
            element_fail(&child, "expected <%s>", reading->format.syntax->name);
        else
            loader->status =
                sample_from_xml(&reading->format, child.node, loader->arena, &body, loader->error);
        mmt_error cause;
        if (loader->status >= 0 && sample_write(&reading->format, body, &bytes, &cause) < 0)
            element_fail(&child, "%s", cause.message);
        sample->raw = element_keep(&child, &bytes);
    }
}

static const char *const kind_names[] = {"initial-orientation",
                                         "recommended-viewport",
                                         "initial-viewpoint",
                                         "viewpoint-position",
                                         "viewport",
                                         "regions",
                                         "objects",
                                         "text-location",
                                         "raw",
                                         NULL};

static void (*const attribute_readers[AUTHORED_RAW + 1])(struct authored_sample *,
                                                         struct element *) = {
    [AUTHORED_INITIAL_ORIENTATION] = read_orientation,
    [AUTHORED_RECOMMENDED_VIEWPORT] = read_recommended,
    [AUTHORED_INITIAL_VIEWPOINT] = read_initial_viewpoint,
    [AUTHORED_VIEWPOINT_POSITION] = read_position,
    [AUTHORED_VIEWPORT] = read_viewport,
    [AUTHORED_TEXT_LOCATION] = read_text_location,
};

static void read_sample(const struct reading *reading, struct element *element)
{
    struct authored_track *track = reading->track;
    struct authored_sample *sample = &track->samples[track->sample_count++];
    bool first = sample == track->samples;
    sample->line = xml_line(element->node);
    sample->start = attribute_seconds(element, "start", 0);
    if (attribute_readers[track->kind]) {
        attribute_readers[track->kind](sample, element);
        element_finish_empty(element);
    } else if (track->kind == AUTHORED_RAW) {
        read_raw_sample(reading, sample, element);
    } else {
        read_parts(sample, element, track->kind == AUTHORED_REGIONS ? "region" : "object");
    }
    element_finish(element);
    if (first && (sample->start || sample->interpolate))
        element_fail(element, "expected the first sample to start at 0, and not to interpolate");
    if (!first && sample->start <= sample[-1].start)
        element_fail(element, "expected a start after that of the sample before");
}

static void read_raw_entry(struct reading *reading, const struct element *element)
{
    struct syntax_item entry = {0};
    reading->track->raw_entry = read_box(element, &entry);
    if (!sample_format_of(&entry, &reading->format))
        element_fail(element, "expected the sample entry of a timed metadata track, with the boxes "
                              "that its samples depend on");
}

static void read_attributes(struct authored_track *track, struct element *element)
{
    int kind = attribute_choice(element, "type", kind_names);
    if (kind < 0)
        element_fail(element, "type is missing; expected one such as recommended-viewport");
    track->kind = kind < 0 ? AUTHORED_RAW : (enum authored_kind)kind;
    track->targets = attribute_words(element, "describes", &track->target_count);
    if (kind == AUTHORED_RECOMMENDED_VIEWPORT)
        track->shape = attribute_shape(element, MMT_SHAPE_GREAT_CIRCLES);
    if (kind == AUTHORED_RECOMMENDED_VIEWPORT || kind == AUTHORED_VIEWPORT)
        track->text = attribute_text(element, "text");
    if (kind == AUTHORED_TEXT_LOCATION && !(track->text = attribute_text(element, "region")))
        element_fail(element, "region is missing; expected the id of a region of the subtitles");
    if (track->text && strlen(track->text) > LONGEST_TEXT)
        element_fail(element, "expected a text of at most %d bytes in UTF-8", LONGEST_TEXT);
    track->text = track->text ? track->text : "";
}

void read_metadata(struct described_asset *asset, struct element *element)
{
    struct reading reading = {element_take(element, 1, sizeof *reading.track), {0}};
    struct authored_track *track = reading.track;
    if (!track)
        return;
    asset->authored = track;
    read_attributes(track, element);
    read_made_identity(asset, element, kind_names[track->kind]);
    track->samples = element_take(element, element_count(element, NULL), sizeof *track->samples);
    FOR_EACH_CHILD (element, child) {
        if (track->kind == AUTHORED_RAW && !track->raw_entry.data)
            read_raw_entry(&reading, &child);
        else if (element_is(&child, "sample"))
            read_sample(&reading, &child);
        else
            element_fail(&child, "unexpected in <metadata>; expected sample");
    }
    if (!track->sample_count)
        element_fail(element, "expected at least one <sample>");
    note_authored_text(asset, element);
}
