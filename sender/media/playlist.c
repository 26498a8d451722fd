#include "sender/media/playlist.h"

#include <inttypes.h>
#include <stdlib.h>

#include "common/error/error.h"
#include "common/isobmff/track.h"
#include "common/items/source.h"
#include "common/items/stand_in.h"
#include "common/time/time.h"
#include "sender/media/looper.h"

/* Files that start this near the first are parts of one recording, and keep their own times. */
#define SAME_RECORDING (10 * MMT_SECOND)

/* Other tracks may outlast the video by this much and be cut to its length in a loop. */
#define LOOP_OVERHANG (250 * MMT_MILLISECOND)

struct input {
    char *path;
    struct media_file *file;
    uint32_t id_step;
    mmt_time time_offset;
    const struct input *leader; /* an earlier one whose offset it has, or NULL */
    bool whole;                 /* all its tracks were asked for */
};

struct entry {
    struct input *input;
    struct looper looper;
    mmt_track *track;
    int64_t end; /* the first decode time that is left out */
};

struct playlist {
    struct media_options options;
    struct input inputs[MMT_MAX_ASSETS];
    size_t input_count;
    struct entry entries[MMT_MAX_ASSETS];
    size_t count;
    mmt_time carousel_time;
};

struct playlist *playlist_new(void)
{
    return calloc(1, sizeof(struct playlist));
}

void playlist_free(struct playlist *playlist)
{
    if (!playlist)
        return;
    for (size_t i = 0; i < playlist->count; i++) {
        looper_free(&playlist->entries[i].looper);
        mmt_track_free(playlist->entries[i].track);
    }
    for (size_t i = 0; i < playlist->input_count; i++) {
        media_close(playlist->inputs[i].file);
        free(playlist->inputs[i].path);
    }
    free(playlist);
}

void playlist_set_options(struct playlist *playlist, const struct media_options *options)
{
    playlist->options = *options;
}

struct media_options playlist_options(const struct playlist *playlist)
{
    return playlist->options;
}

static int too_many_assets(const char *path, mmt_error *error)
{
    return fail_with(error, MMT_ERR_LIMIT, "%s: over the limit of %d assets in a service", path,
                     MMT_MAX_ASSETS);
}

/* Track ids have to be unique in a service. A file whose ids clash moves past all the others. */
static uint32_t id_step_for(const struct playlist *playlist, const struct media_file *file)
{
    uint32_t largest = 0;
    bool clash = false;
    for (size_t i = 0; i < playlist->input_count; i++) {
        const struct input *other = &playlist->inputs[i];
        for (size_t j = 0; j < media_track_count(other->file); j++) {
            const mmt_track *track = media_track(other->file, j);
            largest = (uint32_t)max64(largest, track_largest_id(track) + other->id_step);
            for (size_t k = 0; k < media_track_count(file); k++)
                clash |= track_id(media_track(file, k)) == track_id(track) + other->id_step;
        }
    }
    return clash ? largest : 0;
}

static bool is_taken(const struct playlist *playlist, const struct input *input, uint32_t id)
{
    for (size_t i = 0; i < playlist->count; i++) {
        const struct entry *entry = &playlist->entries[i];
        if (entry->input == input &&
            (id == ALL_TRACKS || track_id(entry->track) == id + input->id_step))
            return true;
    }
    return false;
}

/* An open file has one place in each track, so a track that is sent twice needs it opened twice. */
static int open_input(struct playlist *playlist, const char *path, uint32_t id,
                      struct input **found, mmt_error *error)
{
    for (size_t i = 0; i < playlist->input_count; i++) {
        *found = &playlist->inputs[i];
        if (strcmp((*found)->path, path) == 0 && !is_taken(playlist, *found, id))
            return MMT_OK;
    }
    if (playlist->input_count == MMT_MAX_ASSETS)
        return too_many_assets(path, error);
    struct input *input = *found = &playlist->inputs[playlist->input_count];
    int status = media_open(&input->file, path, &playlist->options, error);
    if (status < 0)
        return status;
    input->id_step = id_step_for(playlist, input->file);
    input->path = strdup(path);
    playlist->input_count++;
    return input->path ? MMT_OK : fail_memory(error);
}

int playlist_add(struct playlist *playlist, const char *path, uint32_t id, mmt_error *error)
{
    struct input *input;
    int status = open_input(playlist, path, id, &input, error);
    if (status < 0)
        return status;
    size_t count_before = playlist->count;
    input->whole |= id == ALL_TRACKS;
    for (size_t i = 0; i < media_track_count(input->file); i++) {
        const mmt_track *track = media_track(input->file, i);
        if (id != ALL_TRACKS && track_id(track) != id)
            continue;
        if (playlist->count == MMT_MAX_ASSETS)
            return too_many_assets(path, error);
        mmt_track *copy = track_copy(track);
        if (!copy)
            return fail_memory(error);
        track_shift_ids(copy, input->id_step);
        playlist->entries[playlist->count++] = (struct entry){
            .input = input, .looper = {.file = input->file, .track = i}, .track = copy};
    }
    if (playlist->count > count_before)
        return MMT_OK;
    if (id == ALL_TRACKS)
        return fail_with(error, MMT_ERR_FORMAT, "%s: it has no track", path);
    return fail_with(error, MMT_ERR_ARGUMENT, "%s: it has no track with id %" PRIu32, path, id);
}

static struct track_summary summary_of(const struct entry *entry)
{
    return media_summary(entry->looper.file, entry->looper.track);
}

struct playlist_part playlist_part(struct playlist *playlist, size_t index)
{
    struct entry *entry = &playlist->entries[index];
    return (struct playlist_part){entry->track, summary_of(entry), entry->input->id_step};
}

int playlist_adopt(struct playlist *playlist, struct media_file *file, const char *name,
                   size_t beside, mmt_error *error)
{
    if (playlist->input_count == MMT_MAX_ASSETS || playlist->count == MMT_MAX_ASSETS) {
        media_close(file);
        return too_many_assets(name, error);
    }
    struct input *input = &playlist->inputs[playlist->input_count++];
    *input = (struct input){
        .path = strdup(name), .file = file, .leader = playlist->entries[beside].input};
    mmt_track *copy = input->path ? track_copy(media_track(file, 0)) : NULL;
    if (!copy)
        return fail_memory(error);
    playlist->entries[playlist->count++] =
        (struct entry){.input = input, .looper.file = file, .track = copy};
    return MMT_OK;
}

/* Returns 1, or 0 if it has none. */
static int open_items(const struct playlist *playlist, const struct input *input,
                      struct media_file **file, mmt_error *error)
{
    bool whole = false;
    for (const struct input *other = playlist->inputs;
         other < playlist->inputs + playlist->input_count; other++) {
        if (other->leader || strcmp(other->path, input->path) != 0)
            continue;
        if (other < input)
            return 0;
        whole |= other->whole;
    }
    struct item_source *items;
    int status = item_source_open(&items, input->path, true, error);
    if (status <= 0 || (status = media_adopt(file, &item_media_source, items, error)) < 0)
        return status;
    if (!whole)
        return fail_with(error, MMT_ERR_ARGUMENT, "%s: only its chosen tracks are taken",
                         input->path);
    bool full = playlist->input_count == MMT_MAX_ASSETS || playlist->count == MMT_MAX_ASSETS;
    return full ? too_many_assets(input->path, error) : 1;
}

int playlist_add_items(struct playlist *playlist, void (*on_left_out)(const char *why),
                       mmt_error *error)
{
    const struct input *seen = playlist->inputs;
    for (size_t i = 0, count = playlist->count; i < count; i++) {
        const struct input *input = playlist->entries[i].input;
        if (input < seen || input->leader)
            continue;
        seen = input + 1;
        struct media_file *file = NULL;
        mmt_error cause;
        int status = open_items(playlist, input, &file, &cause);
        if (status < 0) {
            on_left_out(cause.message);
            media_close(file);
        }
        if (status <= 0)
            continue;
        uint32_t step = id_step_for(playlist, file);
        if ((status = playlist_adopt(playlist, file, input->path, i, error)) < 0)
            return status;
        playlist->inputs[playlist->input_count - 1].id_step = step;
        track_shift_ids(playlist->entries[playlist->count - 1].track, step);
    }
    return MMT_OK;
}

static mmt_time length_of(const struct entry *entry)
{
    struct track_summary summary = summary_of(entry);
    return time_of_ticks(summary.end - summary.start, mmt_track_timescale(entry->track));
}

/* When the first sample of this input, or with NULL of any, is due. MMT_NEVER if there is none. */
static mmt_time start_of(const struct playlist *playlist, const struct input *input)
{
    mmt_time start = MMT_NEVER;
    for (size_t i = 0; i < playlist->count; i++) {
        const struct entry *entry = &playlist->entries[i];
        if ((input && entry->input != input) || !summary_of(entry).samples)
            continue;
        int64_t ticks = summary_of(entry).start + track_edit_shift(entry->track);
        start = min64(start, time_of_ticks(ticks, mmt_track_timescale(entry->track)) +
                                 entry->input->time_offset);
    }
    return start;
}

static void line_up(struct playlist *playlist)
{
    mmt_time first = MMT_NEVER;
    for (size_t i = 0; i < playlist->input_count; i++) {
        struct input *input = &playlist->inputs[i];
        mmt_time start = start_of(playlist, input);
        if (input->leader)
            input->time_offset = input->leader->time_offset;
        else if (first == MMT_NEVER)
            first = start;
        else if (start != MMT_NEVER && llabs(start - first) > SAME_RECORDING)
            input->time_offset = time_clamp(first - start);
    }
}

/* The longest video sets the period, since a picture cannot be dropped as an audio frame can. */
static struct period loop_period(const struct playlist *playlist)
{
    struct period period = {0};
    mmt_time longest = 0;
    for (size_t i = 0; i < playlist->count; i++) {
        const struct entry *entry = &playlist->entries[i];
        struct track_summary summary = summary_of(entry);
        bool video = mmt_track_handler(entry->track) == MMT_FOURCC('v', 'i', 'd', 'e');
        mmt_time length = length_of(entry) + (video ? LOOP_OVERHANG : 0);
        if (summary.end > summary.start && length > longest) {
            longest = length;
            period =
                (struct period){summary.end - summary.start, mmt_track_timescale(entry->track)};
        }
    }
    return period;
}

static bool has_only_items(const struct playlist *playlist)
{
    for (size_t i = 0; i < playlist->count; i++)
        if (!track_stands_for_items(playlist->entries[i].track))
            return false;
    return playlist->count > 0;
}

int playlist_prepare(struct playlist *playlist, bool loop, mmt_time duration, mmt_error *error)
{
    playlist->carousel_time = loop || duration != MMT_NEVER ? max64(duration, 1) : 0;
    if (has_only_items(playlist))
        return MMT_OK;
    line_up(playlist);
    mmt_time start = start_of(playlist, NULL);
    if (start == MMT_NEVER)
        return fail_with(error, MMT_ERR_FORMAT, "%s: no track has a sample",
                         playlist->inputs[0].path);
    struct period period = loop ? loop_period(playlist) : (struct period){0};
    if (loop && (!period.ticks || time_of_ticks(period.ticks, period.timescale) < MMT_MILLISECOND))
        return fail_with(error, MMT_ERR_FORMAT, "%s: too short to loop", playlist->inputs[0].path);

    for (size_t i = 0; i < playlist->count; i++) {
        struct entry *entry = &playlist->entries[i];
        mmt_time end = start - entry->input->time_offset + min64(duration, TIME_LIMIT);
        entry->end = duration == MMT_NEVER ? INT64_MAX
                                           : ticks_of_time(end, mmt_track_timescale(entry->track)) -
                                                 track_edit_shift(entry->track);
        entry->looper.period = period;
        int status = loop ? track_make_endless(entry->track, error) : MMT_OK;
        if (status < 0)
            return status;
    }
    return MMT_OK;
}

mmt_time playlist_period(const struct playlist *playlist)
{
    struct period period = playlist->entries[0].looper.period;
    return period.ticks ? time_of_ticks(period.ticks, period.timescale) : 0;
}

size_t playlist_count(const struct playlist *playlist)
{
    return playlist->count;
}

static int next_sample(void *opaque, mmt_sample *sample, mmt_error *error)
{
    struct entry *entry = opaque;
    int status = looper_next(&entry->looper, sample, error);
    return status > 0 && sample->decode_time >= entry->end ? 0 : status;
}

static int read_media(void *opaque, uint64_t position, const struct iovec *parts, int count,
                      mmt_error *error)
{
    const struct entry *entry = opaque;
    return media_read(entry->looper.file, position, parts, count, error);
}

mmt_asset_settings playlist_asset(struct playlist *playlist, size_t index)
{
    struct entry *entry = &playlist->entries[index];
    double seconds = seconds_of_time(max64(length_of(entry), MMT_MILLISECOND));
    mmt_asset_settings settings;
    mmt_asset_defaults(&settings, sizeof settings);
    settings.track = entry->track;
    settings.time_offset = entry->input->time_offset;
    settings.bit_rate = (uint64_t)((double)summary_of(entry).bytes * 8 / seconds);
    if (track_stands_for_items(entry->track))
        settings.bit_rate = (uint64_t)min64((int64_t)summary_of(entry).bytes * 8,
                                            (int64_t)playlist->options.carousel_rate);
    settings.carousel_time = playlist->carousel_time;
    settings.mpu_at_every_sync = media_syncs_start_groups(entry->input->file);
    settings.next_sample = next_sample;
    settings.read = read_media;
    settings.opaque = entry;
    return settings;
}
