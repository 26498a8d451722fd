/* From a <metadata> to a track of the playlist, in step with the media that it describes. */
#include <stdlib.h>

#include "common/items/stand_in.h"
#include "common/metadata/timed.h"
#include "common/text/utf8.h"
#include "common/time/time.h"
#include "sender/authoring/authoring.h"
#include "sender/authoring/formats.h"
#include "sender/authoring/made_track.h"

enum {
    MOST_MEDIA = 64 << 20
};

struct making {
    const struct service_document *document;
    const struct described_asset *element;
    struct playlist *playlist;
    size_t targets[MMT_MAX_ASSETS]; /* the first gives the timescale and the length */
    size_t target_count;
    struct encoder encoder;
    struct made_track *made;
    mmt_error *error;
};

static const char *const suitable[] = {
    [AUTHORED_INITIAL_ORIENTATION] = "video",
    [AUTHORED_RECOMMENDED_VIEWPORT] = "video",
    [AUTHORED_INITIAL_VIEWPOINT] = "video",
    [AUTHORED_VIEWPOINT_POSITION] = "video",
    [AUTHORED_VIEWPORT] = "volumetric media or video",
    [AUTHORED_REGIONS] = "V3C or an AVS point cloud",
    [AUTHORED_OBJECTS] = "an AVS point cloud",
    [AUTHORED_TEXT_LOCATION] = "subtitles",
    [AUTHORED_RAW] = "media",
};

static bool suits(enum authored_kind kind, const mmt_track *track)
{
    uint32_t handler = mmt_track_handler(track);
    bool video = handler == fourcc("vide") && !volumetric_codec_of(track);
    switch (kind) {
    case AUTHORED_VIEWPORT:
        return video || track_is_entry_point(track);
    case AUTHORED_REGIONS:
        return track_is_entry_point(track);
    case AUTHORED_OBJECTS:
        return track_is_entry_point(track) && volumetric_codec_of(track) == VOLUMETRIC_AVS;
    case AUTHORED_TEXT_LOCATION:
        return track_is_text(track);
    case AUTHORED_RAW:
        return handler != fourcc("meta");
    default:
        return video;
    }
}

/* With no name, all that suit. */
static int add_targets(struct making *making, const char *const *ids, const char *name)
{
    enum authored_kind kind = making->element->authored->kind;
    bool found = false;
    for (size_t i = 0; i < playlist_count(making->playlist); i++) {
        struct playlist_part part = playlist_part(making->playlist, i);
        if ((name && !(ids[i] && id_belongs_to(ids[i], name))) || !part.summary.samples ||
            !suits(kind, part.track))
            continue;
        size_t place = 0;
        while (place < making->target_count && making->targets[place] != i)
            place++;
        making->targets[place] = i;
        making->target_count += place == making->target_count;
        found = true;
    }
    if (found)
        return MMT_OK;
    return document_fail(making->error, making->document, making->element->line,
                         "<metadata>: %s%s has no track that it can describe; expected %s",
                         name ? "the asset " : "the service", name ? quote_text(name).text : "",
                         suitable[kind]);
}

static int find_targets(struct making *making, const char *const *ids)
{
    const struct authored_track *track = making->element->authored;
    int status = track->target_count ? MMT_OK : add_targets(making, ids, NULL);
    for (size_t i = 0; status >= 0 && i < track->target_count; i++)
        status = add_targets(making, ids, track->targets[i]);
    if (status < 0)
        return status;
    const mmt_track *first = playlist_part(making->playlist, making->targets[0]).track;
    struct encoder *encoder = &making->encoder;
    encoder->codec = volumetric_codec_of(first);
    if (track->kind == AUTHORED_VIEWPOINT_POSITION &&
        (!viewpoint_read(first, &encoder->arena, &encoder->viewpoint) ||
         encoder->viewpoint.id > UINT16_MAX))
        return document_fail(making->error, making->document, making->element->line,
                             "<metadata>: expected it to describe an asset with a <viewpoint>");
    if (making->target_count > 1 &&
        (track->kind == AUTHORED_REGIONS || track->kind == AUTHORED_OBJECTS))
        return document_fail(making->error, making->document, making->element->line,
                             "<metadata>: it would describe %zu streams; expected one in describes",
                             making->target_count);
    return MMT_OK;
}

/* A viewport is of all its tracks together; anything else is of each. */
static void write_references(const struct making *making, struct buffer *out)
{
    enum authored_kind kind = making->element->authored->kind;
    bool together = making->target_count > 1 &&
                    (kind == AUTHORED_RECOMMENDED_VIEWPORT || kind == AUTHORED_VIEWPORT);
    size_t start = box_begin(out, together ? "cdtg" : "cdsc");
    for (size_t i = 0; i < making->target_count; i++)
        buffer_u32(out, track_id(playlist_part(making->playlist, making->targets[i]).track));
    box_end(out, start);
}

static int make_track(struct making *making, uint32_t id, uint32_t timescale)
{
    struct encoder *encoder = &making->encoder;
    struct buffer entry = {0}, references = {0};
    write_references(making, &references);
    int status = references.failed ? fail_memory(making->error) : encode_entry(encoder, &entry);
    struct trak_outline outline = {.id = id,
                                   .handler = fourcc("meta"),
                                   .timescale = timescale,
                                   .sample_entry = buffer_bytes(&entry),
                                   .references = buffer_bytes(&references)};
    if (status >= 0)
        status = track_from_outline(&making->made->track, &outline, making->error);
    buffer_free(&entry);
    buffer_free(&references);
    struct syntax_item *read = arena_take(&encoder->arena, 1, sizeof *read);
    if (status >= 0 && (!read || !timed_entry_read(making->made->track, 1, &encoder->arena, read) ||
                        !sample_format_of(read, &encoder->format)))
        status = fail_with(making->error, MMT_ERR_FORMAT, "its sample entry cannot be read back");
    if (status < 0)
        return fail_within(making->error, status, "%s:%ld", making->document->source,
                           making->element->line);
    return MMT_OK;
}

/* A repeat neither refreshes nor interpolates, and is left out where the next would start from it.
 */
static int add_sample(struct making *making, const struct authored_sample *sample, int64_t start)
{
    const struct authored_track *track = making->element->authored;
    struct buffer *media = &making->made->media;
    struct made_sample made = {.start = start, .at = (uint32_t)media->size};
    int status = encode_sample(&making->encoder, sample, media);
    made.size = (uint32_t)media->size - made.at;
    bool last = sample + 1 == track->samples + track->sample_count;
    if (status >= 0 && track->kind != AUTHORED_RAW && (last || !sample[1].interpolate)) {
        struct authored_sample repeat = *sample;
        repeat.refresh = repeat.interpolate = false;
        made.repeat_at = made.at + made.size;
        status = encode_sample(&making->encoder, &repeat, media);
        made.repeat_size = (uint32_t)media->size - made.repeat_at;
    }
    buffer_put(&making->made->samples, &made, sizeof made);
    if (status >= 0 && media->size > MOST_MEDIA)
        return fail_with(making->error, MMT_ERR_LIMIT,
                         "<sample>: the track is over the limit of %d MiB", MOST_MEDIA >> 20);
    return making->made->samples.failed ? fail_memory(making->error) : status;
}

/* Times count from time 0 of the media, or from its first sample if that is later. */
static int add_samples(struct making *making, struct playlist_part target)
{
    const struct authored_track *track = making->element->authored;
    uint32_t timescale = mmt_track_timescale(target.track);
    int64_t zero = max64(0, target.summary.start + track_edit_shift(target.track));
    int64_t length = target.summary.end - target.summary.start, before = -1;
    making->made->end = zero + length;
    for (const struct authored_sample *sample = track->samples;
         sample < track->samples + track->sample_count; sample++) {
        int64_t start = ticks_of_time(sample->start, timescale);
        if (start >= length)
            return document_fail(making->error, making->document, sample->line,
                                 "<sample>: expected a start before the media ends, at %g s",
                                 (double)length / timescale);
        if (start == before)
            return document_fail(making->error, making->document, sample->line,
                                 "<sample>: expected a start at least %g s after the one before",
                                 1.0 / timescale);
        int status = add_sample(making, sample, zero + (before = start));
        if (status < 0)
            return fail_within(making->error, status, "%s:%ld", making->document->source,
                               sample->line);
    }
    return MMT_OK;
}

static int fill(struct making *making, const char *const *ids, uint32_t id)
{
    int status = find_targets(making, ids);
    if (status < 0)
        return status;
    struct playlist_part target = playlist_part(making->playlist, making->targets[0]);
    status = make_track(making, id, mmt_track_timescale(target.track));
    return status < 0 ? status : add_samples(making, target);
}

int author_track(const struct service_document *document, const struct described_asset *element,
                 struct playlist *playlist, const char *const *ids, uint32_t id, mmt_error *error)
{
    struct making making = {.document = document,
                            .element = element,
                            .playlist = playlist,
                            .encoder = {.track = element->authored, .error = error},
                            .made = calloc(1, sizeof *making.made),
                            .error = error};
    if (!making.made)
        return fail_memory(error);
    int status = fill(&making, ids, id);
    arena_free(&making.encoder.arena);
    buffer_free(&making.encoder.held);
    if (status < 0) {
        made_track_source.close(making.made);
        return status;
    }
    struct media_file *file;
    status = media_adopt(&file, &made_track_source, making.made, error);
    return status < 0 ? status
                      : playlist_adopt(playlist, file, document->source, making.targets[0], error);
}
