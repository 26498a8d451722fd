#include "tools/dash/presentation.h"

#include <inttypes.h>
#include <stdlib.h>

#include "common/time/time.h"
#include "tools/dash/segmenter.h"

/* A period is offered once all its streams have a segment, but no later than this. */
#define LONGEST_SETTLING (12 * MMT_SECOND)

/* When the media has fallen this far behind the clock, a new period ties them together again. */
#define MOST_LAG (10 * MMT_SECOND)

/* A segment is closed when its stream has been silent for this long past its due end. */
#define PATIENCE (2 * MMT_SECOND)

/* A player may still ask for a segment that was in the manifest it read. */
#define LONGEST_GRACE (10 * MMT_SECOND)

enum {
    MOST_PERIODS = 1024,
    LONGEST_STEM = 128,
};

struct period {
    struct dash_period listed; /* each of its streams is that of a struct segmenter */
    mmt_time began_at;
    mmt_time lead_in; /* added to all times, so that none is negative */
    mmt_time newest;  /* of its media */
    bool settled;
};

struct presentation {
    struct presentation_settings settings;
    struct dash_folder folder;
    char stem[LONGEST_STEM + 4];
    struct dash_asset coming[MMT_MAX_ASSETS]; /* to take effect at the slot's next sync sample */
    struct dash_period *periods[MOST_PERIODS];
    size_t period_count;
    mmt_time available_at, heard_at;
    uint64_t segments_published;
};

int parse_dialect(const char *text, void *value, mmt_error *error)
{
    int choice = parse_choice(text, (const char *const[]){"plain", "omaf", "tai", NULL}, error);
    if (choice >= 0)
        *(unsigned *)value = FORM_BIT(choice);
    return choice;
}

/* The manifest's name without ".mpd", with all that a URL or a template would mistake as _XX. */
static int make_stem(struct presentation *presentation, mmt_error *error)
{
    const char *path = presentation->settings.path, *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : path, *end = strrchr(name, '.');
    size_t used = 0;
    for (; name < end && used <= LONGEST_STEM; name++) {
        unsigned c = (unsigned char)*name;
        bool safe = ((c | 0x20) >= 'a' && (c | 0x20) <= 'z') || (c >= '0' && c <= '9') || c == '-';
        used += (size_t)snprintf(presentation->stem + used, 4, safe ? "%c" : "_%02X", c);
    }
    if (used > LONGEST_STEM)
        return fail_with(error, MMT_ERR_LIMIT, "%s: the name is too long for those of its segments",
                         path);
    return MMT_OK;
}

int presentation_open(struct presentation **made, const struct presentation_settings *settings,
                      mmt_error *error)
{
    struct presentation *presentation = *made = calloc(1, sizeof *presentation);
    if (!presentation)
        return fail_memory(error);
    presentation->settings = *settings;
    struct presentation_options *options = &presentation->settings.options;
    options->forms = options->forms ? options->forms : ALL_FORMS;
    options->segment = options->segment ? options->segment : MMT_SECOND;
    presentation->folder.manifest_path = settings->path;
    presentation->folder.spared = settings->spared;

    /* Whatever would stop the manifest from being written shows now, and not at the end. */
    struct staged_file trial;
    int status;
    if ((status = make_stem(presentation, error)) < 0 ||
        (status = make_folder_of(settings->path, error)) < 0 ||
        (status = staged_open(&trial, settings->path, settings->spared, error)) < 0)
        return status;
    staged_discard(&trial);
    return MMT_OK;
}

static struct period *current_period(const struct presentation *presentation)
{
    size_t count = presentation->period_count;
    return count ? (struct period *)presentation->periods[count - 1] : NULL;
}

static struct segmenter *segmenter_in(const struct dash_period *period, size_t slot)
{
    return period ? (struct segmenter *)period->streams[slot] : NULL;
}

static struct segmenter *current_segmenter(const struct presentation *presentation, size_t slot)
{
    return segmenter_in((struct dash_period *)current_period(presentation), slot);
}

static void remove_period(struct presentation *presentation, size_t index)
{
    struct dash_period **place = &presentation->periods[index];
    for (size_t slot = 0; slot < MMT_MAX_ASSETS; slot++) {
        if (segmenter_in(*place, slot))
            segmenter_free(segmenter_in(*place, slot));
        free(segmenter_in(*place, slot));
    }
    free(*place);
    memmove((void *)place, (void *)(place + 1),
            (--presentation->period_count - index) * sizeof(struct dash_period *));
}

int presentation_interrupt(struct presentation *presentation, size_t slot, mmt_error *error)
{
    struct segmenter *segmenter = current_segmenter(presentation, slot);
    return segmenter ? segmenter_close(segmenter, error) : MMT_OK;
}

static int interrupt_all(struct presentation *presentation, mmt_error *error)
{
    int status = MMT_OK;
    for (size_t slot = 0; status >= 0 && slot < MMT_MAX_ASSETS; slot++)
        status = presentation_interrupt(presentation, slot, error);
    return status;
}

static void expire_period(struct dash_period *period, mmt_time unlist_before,
                          mmt_time delete_before)
{
    for (size_t slot = 0; slot < MMT_MAX_ASSETS; slot++)
        if (segmenter_in(period, slot))
            segmenter_expire(segmenter_in(period, slot), unlist_before, delete_before);
}

static int make_room_for_period(struct presentation *presentation, mmt_error *error)
{
    if (presentation->period_count < MOST_PERIODS)
        return MMT_OK;
    if (presentation->settings.window == MMT_NEVER)
        return fail_with(error, MMT_ERR_LIMIT, "%s: over the limit of %d periods",
                         presentation->settings.path, MOST_PERIODS);
    expire_period(presentation->periods[0], MMT_NEVER, MMT_NEVER);
    remove_period(presentation, 0);
    return MMT_OK;
}

/* A live period is named after its time, so that no cache takes its files for an earlier run's. */
static int begin_period(struct presentation *presentation, mmt_time time, mmt_time now,
                        mmt_error *error)
{
    int status;
    if ((status = interrupt_all(presentation, error)) < 0 ||
        (status = make_room_for_period(presentation, error)) < 0)
        return status;
    struct period *period = calloc(1, sizeof *period), *before = current_period(presentation);
    if (!period)
        return fail_memory(error);
    struct dash_period *listed = &period->listed;
    bool live = presentation->settings.live;
    period->began_at = now;
    period->lead_in = live && time < -MMT_SECOND / 2 ? MMT_SECOND - time : 0;
    period->newest = listed->origin = max64(time + period->lead_in, 0);
    listed->id = live ? (uint64_t)max64(now / MMT_MILLISECOND, 1) : 1;
    if (before) {
        const struct dash_period *last = &before->listed;
        listed->id = listed->id > last->id ? listed->id : last->id + 1;
        listed->start = time_clamp(max64(now - presentation->available_at,
                                         last->start + dash_period_end(last) - last->origin));
        before->settled = true;
    } else {
        presentation->available_at = now;
    }
    if (live)
        snprintf(listed->name, sizeof listed->name, "%s-%" PRIu64, presentation->stem, listed->id);
    else
        snprintf(listed->name, sizeof listed->name, "%s", presentation->stem);
    presentation->periods[presentation->period_count++] = listed;
    return MMT_OK;
}

/* Two flows may use one packet_id. */
static uint32_t free_number(const struct dash_period *period, size_t slot, uint16_t packet_id)
{
    for (size_t i = 0; i < MMT_MAX_ASSETS; i++)
        if (period->streams[i] && period->streams[i]->number == packet_id)
            return (uint32_t)(slot + 1) * 100000 + packet_id;
    return packet_id;
}

/* The stream takes the asset over. */
static int join_period(struct presentation *presentation, size_t slot, struct dash_asset *asset,
                       mmt_error *error)
{
    struct dash_period *period = &current_period(presentation)->listed;
    struct segmenter *segmenter = calloc(1, sizeof *segmenter);
    if (!segmenter)
        return fail_memory(error);
    segmenter->stream.asset = *asset;
    segmenter->stream.number = free_number(period, slot, asset->packet_id);
    segmenter->period = period;
    segmenter->folder = &presentation->folder;
    period->streams[slot] = &segmenter->stream;
    *asset = (struct dash_asset){0};
    return MMT_OK;
}

static mmt_time time_of(const struct dash_asset *asset, const mmt_sample *sample)
{
    return time_of_ticks(sample->decode_time + asset->delay - asset->skipped,
                         mmt_track_timescale(asset->track));
}

static bool has_fallen_behind(const struct presentation *presentation, mmt_time time, mmt_time now)
{
    const struct period *period = current_period(presentation);
    mmt_time played = max64(period->newest, time + period->lead_in) - period->listed.origin;
    return presentation->settings.live &&
           now - presentation->available_at - period->listed.start - played > MOST_LAG;
}

/* Keeps what the streams of a period that ends were, unless there is newer word of them. */
static int carry_over(struct presentation *presentation, mmt_error *error)
{
    int status = MMT_OK;
    for (size_t slot = 0; status >= 0 && slot < MMT_MAX_ASSETS; slot++) {
        const struct segmenter *segmenter = current_segmenter(presentation, slot);
        if (segmenter && !presentation->coming[slot].track)
            status = dash_asset_copy(&presentation->coming[slot], &segmenter->stream.asset, error);
    }
    return status;
}

/* Gives the slot a stream that can take this sample, in a new period if need be. */
static int prepare_stream(struct presentation *presentation, size_t slot, const mmt_sample *sample,
                          mmt_time now, mmt_error *error)
{
    struct dash_asset *coming = &presentation->coming[slot];
    struct segmenter *segmenter = current_segmenter(presentation, slot);
    mmt_time time = time_of(coming->track ? coming : &segmenter->stream.asset, sample);
    bool changed = coming->track && segmenter;
    if (!presentation->period_count || changed || has_fallen_behind(presentation, time, now)) {
        int status;
        if ((status = carry_over(presentation, error)) < 0 ||
            (status = begin_period(presentation, time, now, error)) < 0)
            return status;
    }
    return coming->track ? join_period(presentation, slot, coming, error) : MMT_OK;
}

/* It takes effect at once, unless it would change headers that have been written. */
static int describe(struct presentation *presentation, size_t slot,
                    const struct dash_source *source, mmt_error *error)
{
    struct dash_asset *coming = &presentation->coming[slot];
    struct segmenter *segmenter = current_segmenter(presentation, slot);
    dash_asset_free(coming);
    int status = dash_asset_init(coming, source, presentation->settings.options.forms, error);
    if (status < 0 || !segmenter)
        return status;
    if (!dash_asset_same_samples(coming, &segmenter->stream.asset))
        return segmenter_close(segmenter, error);
    if (segmenter->has_headers && !dash_asset_same_headers(coming, &segmenter->stream.asset))
        return MMT_OK;
    dash_asset_free(&segmenter->stream.asset);
    segmenter->stream.asset = *coming;
    *coming = (struct dash_asset){0};
    return MMT_OK;
}

int presentation_add(struct presentation *presentation, size_t slot,
                     const struct dash_source *source, const mmt_sample *sample, mmt_time now,
                     mmt_error *error)
{
    int status = source ? describe(presentation, slot, source, error) : MMT_OK;
    struct segmenter *segmenter = current_segmenter(presentation, slot);
    bool open = segmenter && segmenter_is_open(segmenter);
    if (status < 0 || (!open && !sample_is_sync(sample) && presentation->settings.live))
        return status;
    if ((!open || sample_is_sync(sample)) &&
        (status = prepare_stream(presentation, slot, sample, now, error)) < 0)
        return status;

    struct period *period = current_period(presentation);
    segmenter = current_segmenter(presentation, slot);
    const struct dash_asset *asset = &segmenter->stream.asset;
    mmt_sample placed = *sample;
    placed.decode_time =
        time_clamp(sample->decode_time + asset->delay +
                   ticks_of_time(period->lead_in, mmt_track_timescale(asset->track)));
    if (placed.decode_time < 0)
        return 0;
    period->newest = max64(period->newest, time_of(asset, sample) + period->lead_in);
    presentation->heard_at = now;
    status = segmenter_add(segmenter, &placed, presentation->settings.options.segment, now, error);
    return status < 0 ? status : 1;
}

void presentation_recommend(struct presentation *presentation, size_t slot,
                            const mmt_sample *sample, const mmt_roi *guide)
{
    struct period *period = current_period(presentation);
    const struct dash_asset *asset = &current_segmenter(presentation, slot)->stream.asset;
    period->listed.has_guide = guide != NULL;
    if (!guide)
        return;
    mmt_time offset = time_of_ticks(sample->composition_offset, mmt_track_timescale(asset->track));
    period->listed.guide = *guide;
    period->listed.guide.start = time_clamp(time_clamp(guide->start + offset) +
                                            time_clamp(time_of(asset, sample) + period->lead_in));
}

static int write_manifest(struct presentation *presentation, bool dynamic, mmt_time now,
                          mmt_error *error)
{
    const struct presentation_settings *settings = &presentation->settings;
    const struct period *last = current_period(presentation);
    struct dash_manifest manifest = {
        .periods = presentation->periods,
        .period_count = presentation->period_count - (last && dynamic && !last->settled),
        .dynamic = dynamic,
        .available_at = presentation->available_at,
        .published_at = now,
        .window = settings->window,
    };
    for (size_t id = 0; id < COUNT_OF(manifest.groups); id++)
        manifest.groups[id] = settings->group(settings->opaque, (uint8_t)id);
    struct buffer *text = &presentation->folder.scratch;
    buffer_clear(text);
    int status = dash_manifest_write(text, &manifest, error);
    if (status <= 0)
        return status;
    status = staged_write_whole(settings->path, text, settings->spared, error);
    return status < 0 ? status : 1;
}

/* Players choose their tracks once, so a period waits for the first segments of all. */
static int tend_period(struct period *period, mmt_time now, mmt_error *error)
{
    bool waiting = now - period->began_at < MMT_SECOND;
    int status = MMT_OK;
    for (size_t slot = 0; status >= 0 && slot < MMT_MAX_ASSETS; slot++) {
        struct segmenter *segmenter = segmenter_in(&period->listed, slot);
        if (segmenter && now - segmenter->next_due > PATIENCE)
            status = segmenter_close(segmenter, error);
        waiting |= segmenter && segmenter_is_open(segmenter) && !segmenter->has_headers;
    }
    period->settled |= !waiting || now - period->began_at >= LONGEST_SETTLING;
    return status;
}

static bool is_empty(const struct dash_period *period)
{
    for (size_t slot = 0; slot < MMT_MAX_ASSETS; slot++)
        if (period->streams[slot] && dash_segment_count(period->streams[slot]))
            return false;
    return true;
}

/* The window ends at the newest media and not at the clock, so silence does not empty it. */
static mmt_time window_start(const struct presentation *presentation)
{
    mmt_time window = presentation->settings.window;
    return window == MMT_NEVER ? -TIME_LIMIT : presentation->heard_at - window;
}

static void expire(struct presentation *presentation, mmt_time delete_before)
{
    for (size_t i = presentation->period_count; i-- > 0;) {
        expire_period(presentation->periods[i], window_start(presentation), delete_before);
        if (i + 1 < presentation->period_count && is_empty(presentation->periods[i]))
            remove_period(presentation, i);
    }
}

int presentation_publish(struct presentation *presentation, mmt_time now, mmt_error *error)
{
    struct period *period = current_period(presentation);
    if (!period)
        return MMT_OK;
    bool was_settled = period->settled;
    int status = tend_period(period, now, error);
    if (status < 0 || (period->settled == was_settled &&
                       presentation->folder.segments_written == presentation->segments_published))
        return status;
    presentation->segments_published = presentation->folder.segments_written;
    /* No file goes before a manifest without it is in place. */
    expire(presentation, -TIME_LIMIT);
    status = write_manifest(presentation, true, now, error);
    if (status > 0)
        expire(presentation,
               window_start(presentation) - min64(presentation->settings.window, LONGEST_GRACE));
    return status;
}

int presentation_finish(struct presentation *presentation, mmt_error *error)
{
    int status = interrupt_all(presentation, error);
    if (status < 0)
        return status;
    expire(presentation, -TIME_LIMIT);
    status = write_manifest(presentation, false, 0, error);
    if (status > 0)
        expire(presentation, MMT_NEVER);
    return status;
}

void presentation_close(struct presentation *presentation)
{
    if (!presentation)
        return;
    while (presentation->period_count)
        remove_period(presentation, presentation->period_count - 1);
    for (size_t slot = 0; slot < MMT_MAX_ASSETS; slot++)
        dash_asset_free(&presentation->coming[slot]);
    buffer_free(&presentation->folder.scratch);
    free(presentation);
}
