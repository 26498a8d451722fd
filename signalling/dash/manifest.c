#include "signalling/dash/manifest.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/text/utc.h"
#include "common/text/xml_file.h"
#include "common/time/time.h"
#include "signalling/dash/offer.h"

struct dash_name dash_header_name(const struct dash_period *period,
                                  const struct dash_stream *stream, enum track_form form)
{
    struct dash_name name;
    snprintf(name.text, sizeof name.text, "%s-%s-init.mp4", period->name,
             representation_id_of(stream, form).text);
    return name;
}

struct dash_name dash_segment_name(const struct dash_period *period,
                                   const struct dash_stream *stream, const char *segment)
{
    struct dash_name name;
    snprintf(name.text, sizeof name.text, "%s-%" PRIu32 "-%s.m4s", period->name, stream->number,
             segment);
    return name;
}

static bool is_offered(const struct dash_stream *stream)
{
    return stream && stream->unlisted < dash_segment_count(stream);
}

static mmt_time time_in(const struct dash_stream *stream, int64_t ticks)
{
    return time_of_ticks(ticks, mmt_track_timescale(stream->asset.track));
}

mmt_time dash_period_end(const struct dash_period *period)
{
    mmt_time end = period->origin;
    for (size_t i = 0; i < MMT_MAX_ASSETS; i++) {
        const struct dash_stream *stream = period->streams[i];
        if (!is_offered(stream))
            continue;
        const struct dash_segment *last = dash_segment(stream, dash_segment_count(stream) - 1);
        end = max64(end, time_in(stream, last->start + last->duration));
    }
    return end;
}

static int by_number(const void *a, const void *b)
{
    const struct dash_stream *const *x = a, *const *y = b;
    return (*x)->number < (*y)->number ? -1 : (*x)->number > (*y)->number;
}

static bool lacks_dependency(const struct dash_asset *asset, const uint8_t *offered)
{
    for (size_t i = 0; i < asset->relation_count; i++) {
        int32_t id = asset->relations[i].packet_id;
        if (asset->relations[i].type == MMT_RELATION_DEPENDENCY && id >= 0 &&
            !(offered[id / 8] >> id % 8 & 1))
            return true;
    }
    return false;
}

/* Such as an extractor track with a tile that is not selected. Returns whether there was any. */
static bool withdraw_undecodable(struct offer *offer)
{
    uint8_t offered[(UINT16_MAX + 1) / 8] = {0}; /* a bit for each packet_id */
    size_t count = offer->count;
    for (size_t i = 0; i < count; i++) {
        uint16_t id = offer->streams[i]->asset.packet_id;
        offered[id / 8] |= (uint8_t)(1u << id % 8);
    }
    offer->count = 0;
    for (size_t i = 0; i < count; i++)
        if (!lacks_dependency(&offer->streams[i]->asset, offered))
            offer->streams[offer->count++] = offer->streams[i];
    return offer->count < count;
}

/* A finished period whose first segments are gone starts later, which moves no media in time. */
static void gather(struct offer *offer, const struct dash_period *period)
{
    mmt_time earliest = MMT_NEVER;
    bool trimmed = false;
    offer->period = period;
    offer->count = 0;
    for (size_t i = 0; i < MMT_MAX_ASSETS; i++) {
        const struct dash_stream *stream = period->streams[i];
        if (!is_offered(stream))
            continue;
        offer->streams[offer->count++] = stream;
        earliest = min64(earliest, time_in(stream, dash_segment(stream, stream->unlisted)->start));
        trimmed |= stream->trimmed || stream->unlisted;
    }
    offer->origin =
        trimmed && !offer->manifest->dynamic ? max64(earliest, period->origin) : period->origin;
    while (withdraw_undecodable(offer))
        continue;
    qsort((void *)offer->streams, offer->count, sizeof(const struct dash_stream *), by_number);
    for (size_t i = 0; i < offer->count; i++)
        offer->tracks[i] = offer->streams[i]->asset.track;
    volumetric_find_objects(offer);
}

/* Plain sets come first, for the players that take the first of each kind. */
static void add_period(struct element root, struct offer *offer)
{
    struct element period = element_add(root, "Period");
    element_set_number(period, "id", (int64_t)offer->period->id);
    element_set_duration(period, "start",
                         offer->period->start + offer->origin - offer->period->origin);
    for (enum track_form form = 0; form < FORM_COUNT; form++)
        for (size_t i = 0; i < offer->count; i++)
            if (offer->streams[i]->asset.forms[form])
                set_add_to_period(period, offer, i, form);
    overlays_add_entity_groups(period, offer);
    volumetric_add_preselections(period, offer);
}

/* Subtitles and metadata may have long segments, which nobody should have to wait for. */
static mmt_time longest_segment(const struct offer *offer)
{
    mmt_time longest = 0;
    for (size_t i = 0; i < offer->count; i++) {
        const struct dash_stream *stream = offer->streams[i];
        uint32_t handler = mmt_track_handler(offer->tracks[i]);
        if (handler != fourcc("vide") && handler != fourcc("soun") && handler != VOLUMETRIC_HANDLER)
            continue;
        for (size_t j = stream->unlisted; j < dash_segment_count(stream); j++)
            longest = max64(longest, time_in(stream, dash_segment(stream, j)->duration));
    }
    return longest;
}

static struct number_text millisecond_text(mmt_time time)
{
    return utc_format(time - time % MMT_MILLISECOND);
}

/* The time of publication stands in for a time server, whose address we cannot know. */
static void set_live(struct element root, const struct dash_manifest *manifest, mmt_time segment)
{
    struct number_text now = millisecond_text(manifest->published_at);
    element_set(root, "availabilityStartTime", "%s", millisecond_text(manifest->available_at).text);
    element_set(root, "publishTime", "%s", now.text);
    element_set_duration(root, "minimumUpdatePeriod", MMT_SECOND);
    element_set_duration(root, "suggestedPresentationDelay", 2 * segment + 2 * MMT_SECOND);
    if (manifest->window != MMT_NEVER)
        element_set_duration(root, "timeShiftBufferDepth", manifest->window);
    element_add_labelled(root, "UTCTiming", "urn:mpeg:dash:utc:direct:2014", now.text);
}

/* False if there is nothing to offer. */
static bool fill(struct element root, struct offer *offer)
{
    const struct dash_manifest *manifest = offer->manifest;
    mmt_time end = -1, segment = 0;
    for (size_t i = 0; i < manifest->period_count; i++) {
        const struct dash_period *period = manifest->periods[i];
        gather(offer, period);
        if (!offer->count)
            continue;
        add_period(root, offer);
        end = time_clamp(period->start + dash_period_end(period) - period->origin);
        segment = max64(segment, longest_segment(offer));
    }
    element_set(root, "profiles", "urn:mpeg:dash:profile:isoff-live:2011");
    element_set(root, "type", "%s", manifest->dynamic ? "dynamic" : "static");
    element_set_duration(root, "minBufferTime", segment ? segment : MMT_SECOND);
    if (manifest->dynamic)
        set_live(root, manifest, segment);
    else
        element_set_duration(root, "mediaPresentationDuration", end);
    return end >= 0;
}

static int write_document(struct buffer *out, xmlDoc *document, struct offer *offer,
                          mmt_error *error)
{
    static const char declaration[] = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";
    bool failed = false;
    struct element root = {.node = xmlDocGetRootElement(document), .failed = &failed};
    root = element_use_namespace(root, NULL, DASH_NAMESPACE);
    xmlSetNs(root.node, root.space);
    bool offered = fill(root, offer);
    if (failed)
        return fail_memory(error);
    if (!offered)
        return 0;
    buffer_put(out, declaration, sizeof declaration - 1);
    int status = xml_put_element(root.node, 0, out, error);
    return status < 0 ? status : 1;
}

int dash_manifest_write(struct buffer *out, const struct dash_manifest *manifest, mmt_error *error)
{
    xmlDoc *document = xml_new_document("MPD");
    if (!document)
        return fail_memory(error);
    struct offer offer = {.manifest = manifest};
    int status = write_document(out, document, &offer, error);
    arena_free(&offer.arena);
    xmlFreeDoc(document);
    return status;
}
