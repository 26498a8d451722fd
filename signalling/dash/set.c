/* An adaptation set, with its one representation. */
#include <inttypes.h>
#include <openssl/evp.h>
#include <stdio.h>

#include "common/isobmff/trak.h"
#include "common/metadata/timed.h"
#include "common/time/time.h"
#include "signalling/dash/codecs.h"
#include "signalling/dash/offer.h"

enum {
    /* In an audio sample entry, counted from the start of the box. */
    AUDIO_CHANNELS_AT = 24,
    AUDIO_RATE_AT = 32,
    KEY_ID_AT = 8, /* in the body of `tenc` */
    ID_SIZE = 16,
    LARGEST_LISTED_PSSH = 3072,
};

struct representation_id representation_id_of(const struct dash_stream *stream,
                                              enum track_form form)
{
    static const char *const suffixes[FORM_COUNT] = {"", "-omaf", "-tai"};
    struct representation_id id;
    snprintf(id.text, sizeof id.text, "%" PRIu32 "%s", stream->number, suffixes[form]);
    return id;
}

static void set_kind(struct element set, const mmt_track *track)
{
    uint32_t handler = mmt_track_handler(track);
    const char *type = "application";
    if (handler == fourcc("vide") || handler == fourcc("auxv") || handler == VOLUMETRIC_HANDLER)
        type = "video";
    else if (handler == fourcc("soun"))
        type = "audio";
    bool text = handler == fourcc("subt") || handler == fourcc("text") || handler == fourcc("sbtl");
    element_set(set, "contentType", "%s", text ? "text" : type);
    element_set(set, "mimeType", "%s/mp4", type);
    element_set(set, "codecs", "%s", codecs_of(track).text);

    struct full_box mdhd = full_box_of(track_box(track, "mdia/mdhd"));
    cursor_skip(&mdhd.fields, mdhd.version == 1 ? 28 : 16);
    unsigned packed = cursor_u16(&mdhd.fields);
    char language[4] = "";
    for (int i = 0; i < 3; i++)
        language[i] = (char)(0x60 + (packed >> (10 - 5 * i) & 31));
    if (strspn(language, "abcdefghijklmnopqrstuvwxyz") == 3 && strcmp(language, "und") != 0)
        element_set(set, "lang", "%s", language);
}

static void set_frame_rate(struct element set, const struct dash_stream *stream)
{
    uint32_t frames = mmt_track_timescale(stream->asset.track), ticks = stream->frame_duration;
    if (!frames || !ticks)
        return;
    uint32_t divisor = frames;
    for (uint32_t other = ticks, rest; other; divisor = other, other = rest)
        rest = divisor % other;
    if (ticks == divisor)
        element_set_number(set, "frameRate", frames / divisor);
    else
        element_set(set, "frameRate", "%" PRIu32 "/%" PRIu32, frames / divisor, ticks / divisor);
}

static void describe_sound(struct element set, const mmt_track *track)
{
    size_t size;
    const uint8_t *entry = mmt_track_sample_entry(track, 1, &size);
    if (size < AUDIO_RATE_AT + 2)
        return;
    char channels[8];
    snprintf(channels, sizeof channels, "%u", load16(entry + AUDIO_CHANNELS_AT));
    if (load16(entry + AUDIO_RATE_AT) > 1)
        element_set_number(set, "audioSamplingRate", load16(entry + AUDIO_RATE_AT));
    if (load16(entry + AUDIO_CHANNELS_AT))
        element_add_labelled(set, "AudioChannelConfiguration",
                             "urn:mpeg:dash:23003:3:audio_channel_configuration:2011", channels);
}

struct uuid_text {
    char text[2 * ID_SIZE + 5];
};

static struct uuid_text uuid_text(const uint8_t *id)
{
    struct uuid_text uuid;
    snprintf(uuid.text, sizeof uuid.text, "%08" PRIx32 "-%04x-%04x-%04x-%04x%08" PRIx32, load32(id),
             load16(id + 4), load16(id + 6), load16(id + 8), load16(id + 10), load32(id + 12));
    return uuid;
}

/* ISO/IEC 23001-7 11.2. A `pssh` that is not listed is still in the header. */
static void add_protection(struct element set, const mmt_track *track)
{
    static const char space[] = "urn:mpeg:cenc:2013";
    struct bytes sinf = box_find(first_entry_children(track), "sinf");
    struct bytes tenc = box_find(sinf, "schi/tenc");
    struct cursor schm = full_box_of(box_find(sinf, "schm")).fields;
    if (tenc.size < KEY_ID_AT + ID_SIZE)
        return;
    struct element common =
        element_add_labelled(set, "ContentProtection", "urn:mpeg:dash:mp4protection:2011",
                             fourcc_text(cursor_u32(&schm)).text);
    element_set_qualified(element_use_namespace(common, "cenc", space), "default_KID",
                          uuid_text(tenc.data + KEY_ID_AT).text);
    struct cursor boxes = cursor_over(buffer_bytes(&track->movie_boxes));
    for (struct box pssh; box_next_of(&boxes, "pssh", &pssh);) {
        if (pssh.body.size < 4 + ID_SIZE || pssh.whole.size > LARGEST_LISTED_PSSH)
            continue;
        unsigned char base64[LARGEST_LISTED_PSSH / 3 * 4 + 1];
        EVP_EncodeBlock(base64, pssh.whole.data, (int)pssh.whole.size);
        struct element system = element_add(set, "ContentProtection");
        element_set(system, "schemeIdUri", "urn:uuid:%s", uuid_text(pssh.body.data + 4).text);
        element_set_content(element_add(element_use_namespace(system, "cenc", space), "pssh"),
                            (const char *)base64);
    }
}

static void add_timeline(struct element template, const struct dash_stream *stream)
{
    struct element timeline = element_add(template, "SegmentTimeline");
    size_t count = dash_segment_count(stream);
    int64_t expected = -1;
    for (size_t i = stream->unlisted, end; i < count; i = end) {
        const struct dash_segment *first = dash_segment(stream, i);
        struct element run = element_add(timeline, "S");
        if (first->start != expected)
            element_set_number(run, "t", first->start);
        element_set_number(run, "d", first->duration);
        expected = first->start;
        for (end = i; end < count && dash_segment(stream, end)->start == expected &&
                      dash_segment(stream, end)->duration == first->duration;
             end++)
            expected += first->duration;
        if (end - i > 1)
            element_set_number(run, "r", (int64_t)(end - i - 1));
    }
}

static void add_template(struct element set, const struct offer *offer,
                         const struct dash_stream *stream, enum track_form form)
{
    uint32_t timescale = mmt_track_timescale(stream->asset.track);
    struct element template = element_add(set, "SegmentTemplate");
    element_set_number(template, "timescale", timescale);
    if (offer->origin)
        element_set_number(template, "presentationTimeOffset",
                           ticks_of_time(offer->origin, timescale));
    element_set(template, "initialization", "%s",
                dash_header_name(offer->period, stream, form).text);
    element_set(template, "media", "%s", dash_segment_name(offer->period, stream, "$Time$").text);
    add_timeline(template, stream);
}

static bool depends_on(const struct offer *offer, size_t index, size_t other)
{
    const struct dash_asset *asset = &offer->streams[index]->asset;
    for (size_t i = 0; i < asset->relation_count; i++)
        if (asset->relations[i].type == MMT_RELATION_DEPENDENCY &&
            asset->relations[i].packet_id == offer->streams[other]->asset.packet_id)
            return true;
    return offer->parents[index] == other && volumetric_depends_on_parent(offer, index);
}

static bool describes(const mmt_track *track, const mmt_track *other)
{
    for (struct cursor ids = cursor_over(track_box(track, "tref/cdsc")); ids.left >= 4;)
        if (cursor_u32(&ids) == track_id(other))
            return true;
    return false;
}

/* Moving regions are associated by the type of their entry: T/AI 109.1 9.2.3.4, 128.1 9.5.4.2. */
static void set_relations(struct element representation, const struct offer *offer, size_t index,
                          enum track_form form)
{
    const mmt_track *track = offer->tracks[index];
    uint32_t type = entry_is_one_of(track, "dyvm apdy") ? track_entry_type(track) : fourcc("cdsc");
    struct buffer dependencies = {0}, associations = {0}, types = {0};
    for (size_t i = 0; i < offer->count; i++) {
        const struct dash_stream *other = offer->streams[i];
        if (i != index && depends_on(offer, index, i))
            words_add(&dependencies, "%s",
                      representation_id_of(other, form_beside(other, form)).text);
        if (i == index || !describes(track, offer->tracks[i]))
            continue;
        for (enum track_form each = 0; each < FORM_COUNT; each++) {
            if (other->asset.forms[each]) {
                words_add(&associations, "%s", representation_id_of(other, each).text);
                words_add(&types, "%s", fourcc_text(type).text);
            }
        }
    }
    element_set_words(representation, "dependencyId", &dependencies);
    element_set_words(representation, "associationId", &associations);
    element_set_words(representation, "associationType", &types);
}

void set_add_association(struct element parent, const struct offer *offer, const char *kind,
                         const struct asset_set *others)
{
    struct buffer paths = {0};
    for (size_t i = 0; i < offer->count; i++)
        if (set_has(others, i))
            words_add(&paths, "//Period[@id=\"%" PRIu64 "\"]/AdaptationSet[@id=\"%" PRId64 "\"]",
                      offer->period->id,
                      set_id_of(offer->streams[i], form_beside(offer->streams[i], FORM_OMAF)));
    buffer_u8(&paths, 0);
    *parent.failed |= paths.failed;
    if (paths.size > 1) {
        struct element association =
            element_add(element_add_descriptor(parent, OMAF_ASSOCIATION), "Association");
        element_set(association, "associationKindList", "%s", kind);
        element_set_content(association, (const char *)paths.data);
    }
    buffer_free(&paths);
}

/* OMAF 8.2.4.2 */
static void add_collective(struct element representation, const struct offer *offer, size_t index)
{
    struct asset_set described = {{0}};
    struct bytes reference = track_box(offer->tracks[index], "tref/cdtg");
    for (size_t i = 0; i < offer->count; i++)
        if (i != index && reference_lists(reference, offer->tracks[i]))
            set_add(&described, i);
    set_add_association(representation, offer, "cdtg", &described);
}

const void *offer_entry_box(const struct offer *offer, const char *type,
                            const struct syntax *syntax)
{
    const void *body = box_body_at(box_descendant(&offer->entry, "rinf/schi/povd"), type, syntax);
    return body ? body : box_body_at(&offer->entry, type, syntax);
}

/* A plain set has its viewpoint too: without one it would belong to all. */
static void add_descriptors(struct element set, struct offer *offer, size_t index,
                            const struct spherical *picture, unsigned dialects)
{
    unsigned any = dialects ? dialects : dialects_of(&offer->streams[index]->asset);
    panoramic_add_essential(set, picture, dialects);
    volumetric_add_essential(set, offer, index);
    if (dialects & OMAF) {
        overlays_add(set, offer, PROPERTY_ESSENTIAL);
        overlays_add(set, offer, PROPERTY_SUPPLEMENTAL);
        overlays_add_backgrounds(set, offer, index);
    }
    panoramic_add_supplemental(set, picture, dialects);
    if (dialects & TAI && projection_is_mapped(picture->projection))
        viewpoints_add_recommended(set, offer);
    volumetric_add_supplemental(set, offer, index);
    scenery_add(set, offer, index);
    viewpoints_add(set, offer, index, any & TAI);
    sub_pictures_add_groups(set, offer, index, dialects);
    viewpoints_add(set, offer, index, any & OMAF);
}

void set_add_to_period(struct element period, struct offer *offer, size_t index,
                       enum track_form form)
{
    const struct dash_stream *stream = offer->streams[index];
    const mmt_track *track = stream->asset.forms[form];
    unsigned dialects = stream->asset.dialects[form];
    struct spherical picture;
    arena_reset(&offer->arena);
    *period.failed |= spherical_read(&picture, track, &offer->arena, NULL) < 0;
    if (!timed_entry_read(track, 1, &offer->arena, &offer->entry))
        offer->entry = (struct syntax_item){0};

    struct element set = element_add(period, "AdaptationSet");
    element_set_number(set, "id", set_id_of(stream, form));
    set_kind(set, track);
    element_set_flag(set, "segmentAlignment", true);
    if (picture.width || mmt_track_handler(track) == VOLUMETRIC_HANDLER)
        set_frame_rate(set, stream);
    panoramic_add_packing(set, &picture);
    if (mmt_track_handler(track) == fourcc("soun"))
        describe_sound(set, track);
    add_protection(set, track);
    add_descriptors(set, offer, index, &picture, dialects);
    add_template(set, offer, stream, form);

    struct element representation = element_add(set, "Representation");
    element_set(representation, "id", "%s", representation_id_of(stream, form).text);
    element_set_number(representation, "bandwidth", (int64_t)stream->bandwidth);
    if (picture.width) {
        element_set_number(representation, "width", picture.width);
        element_set_number(representation, "height", picture.height);
    }
    if (stream->asset.quality)
        element_set_number(representation, "qualityRanking", stream->asset.quality);
    set_relations(representation, offer, index, form);
    if (dialects & OMAF)
        add_collective(representation, offer, index);
    if (dialects & TAI)
        sub_pictures_add_zooms(representation, offer);
}
