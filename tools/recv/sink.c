#include "tools/recv/sink.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "common/isobmff/sample_list.h"
#include "common/isobmff/track.h"
#include "common/omaf/players.h"
#include "common/time/time.h"
#include "tools/cli/console.h"
#include "tools/cli/endpoint.h"
#include "tools/recv/item_files.h"
#include "tools/recv/output_file.h"
#include "tools/recv/stream_sink.h"

enum {
    MOST_HELD = 64 << 20
};

/* When one track changes, the others usually do within this time. */
#define CHANGE_SETTLES MMT_SECOND

struct sink_track {
    mmt_track *track;
    uint16_t packet_id;
    bool withdrawn;             /* from the MP table, with no sample since */
    bool changed;               /* the shared file has an earlier form of it */
    struct output_file *output; /* the one whose `moov` has it, if any */
    size_t slot;
    struct plain_view view;
    int64_t shift;
    struct output_file own; /* in a folder */
};

struct sink {
    struct stream_sink *streams; /* if OUT is not MP4, one of these takes everything */
    struct dash_sink *dash;
    const char *out;
    bool folder;
    bool one_picture; /* OUT takes a file of items, and nothing else */
    bool unwrap;
    bool can_split; /* OUT is a regular file, so others can go beside it */
    struct output_file shared;
    unsigned parts;
    uint16_t *files_named; /* in a folder: how many so far, by packet_id */
    struct sink_track tracks[MMT_MAX_ASSETS];
    bool announced[MMT_MAX_ASSETS];
    bool said_left_out;

    mmt_time hold_until; /* 0 when not holding */
    struct sample_list held;
    struct buffer held_media; /* for each, the asset's index in one byte, and the data */
    mmt_time lead_in;         /* added to all times, so that none is negative */
    bool began;
    struct throttle throttle;
};

static int open_folder(struct sink *sink, mmt_error *error)
{
    struct stat folder;
    sink->files_named = calloc(UINT16_MAX + 1, sizeof *sink->files_named);
    if (!sink->files_named)
        return fail_memory(error);
    if ((mkdir(sink->out, 0777) != 0 && errno != EEXIST) || stat(sink->out, &folder) != 0)
        return fail_errno(error, "cannot make the folder %s", sink->out);
    return MMT_OK;
}

int sink_open(struct sink **made, const char *out, bool unwrap, const struct dash_options *dash,
              mmt_error *error)
{
    struct sink *sink = *made = calloc(1, sizeof *sink);
    if (!sink)
        return fail_memory(error);
    if (has_extension(out, "mpd"))
        return dash_sink_open(&sink->dash, out, dash, error);
    if (stream_sink_writes(out))
        return stream_sink_open(&sink->streams, out, error);
    struct stat file;
    bool is_stdout = strcmp(out, "-") == 0;
    bool exists = !is_stdout && stat(out, &file) == 0;
    sink->out = out;
    sink->unwrap = unwrap;
    sink->folder = out[strlen(out) - 1] == '/' || (exists && S_ISDIR(file.st_mode));
    sink->can_split = !is_stdout && (!exists || S_ISREG(file.st_mode));
    sink->hold_until = MMT_NEVER;
    sink->one_picture = !sink->folder && sink->can_split && names_item_file(out);
    if (sink->one_picture)
        return MMT_OK;
    return sink->folder ? open_folder(sink, error) : output_claim(&sink->shared, out, error);
}

/* Left until a file begins, since the MP table may come after the track. */
static int suit_players(const struct sink *sink, struct sink_track *track, mmt_error *error)
{
    int written = track_suit_players(track->track, track->view, sink->unwrap, error);
    if (written == MMT_PROJECTION_CUBEMAP)
        say_warning("asset %u is a cubemap in OMAF's order of faces, which Google's box cannot "
                    "state: players may misplace them",
                    track->packet_id);
    return written < 0 ? written : MMT_OK;
}

static int begin_own_file(struct sink *sink, struct sink_track *track, mmt_error *error)
{
    char path[PATH_MAX + 32];
    unsigned part = ++sink->files_named[track->packet_id];
    if (part == 1)
        snprintf(path, sizeof path, "%s/%u.mp4", sink->out, track->packet_id);
    else
        snprintf(path, sizeof path, "%s/%u.%u.mp4", sink->out, track->packet_id, part);
    int status = suit_players(sink, track, error);
    if (status >= 0)
        status = output_close(&track->own, error);
    if (status >= 0)
        status = output_claim(&track->own, path, error);
    if (status >= 0)
        status = output_begin(&track->own, (const mmt_track *const *)&track->track, 1, 0, error);
    track->output = status < 0 ? NULL : &track->own;
    return status;
}

static int claim_next_part(struct sink *sink, mmt_error *error)
{
    char path[PATH_MAX + 32];
    const char *dot = strrchr(sink->out, '.');
    size_t stem = dot && !strchr(dot, '/') ? (size_t)(dot - sink->out) : strlen(sink->out);
    snprintf(path, sizeof path, "%.*s.%u%s", (int)stem, sink->out, sink->parts, sink->out + stem);
    if (!sink->can_split) {
        say_warning("the tracks have changed; a new header follows, which not all players read");
        int status = output_flush(&sink->shared, error);
        mp4_writer_free(sink->shared.writer);
        sink->shared.writer = NULL;
        return status;
    }
    say_warning("the tracks have changed; going on in %s", path);
    int status = output_close(&sink->shared, error);
    return status < 0 ? status : output_claim(&sink->shared, path, error);
}

static struct sink_track *held_sample(struct sink *sink, size_t index, mmt_sample *sample)
{
    *sample = sample_list_get(&sink->held, index);
    sample->data = sink->held_media.data + sample->position + 1;
    return &sink->tracks[sample->data[-1]];
}

static bool holds_samples_of(struct sink *sink, const struct sink_track *track)
{
    mmt_sample sample;
    for (size_t i = 0; track->track && i < sink->held.count; i++)
        if (held_sample(sink, i, &sample) == track)
            return true;
    return false;
}

/* The tracks go in the order of their packet_ids, which is the order of the sender's inputs. */
static int begin_shared_file(struct sink *sink, mmt_error *error)
{
    const mmt_track *ordered[MMT_MAX_ASSETS];
    size_t count = 0, late_count = 0;
    for (struct sink_track *track = sink->tracks; track < sink->tracks + MMT_MAX_ASSETS; track++) {
        bool wanted = track->track && (!track->withdrawn || holds_samples_of(sink, track));
        track->output = wanted ? &sink->shared : NULL;
        late_count += !wanted && sink->announced[track - sink->tracks];
        int status = wanted ? suit_players(sink, track, error) : MMT_OK;
        if (status < 0)
            return status;
    }
    for (struct sink_track *track = sink->tracks; track < sink->tracks + MMT_MAX_ASSETS; track++) {
        if (!track->output)
            continue;
        track->slot = 0;
        for (struct sink_track *other = sink->tracks; other < sink->tracks + MMT_MAX_ASSETS;
             other++)
            track->slot += other->output && (other->packet_id == track->packet_id
                                                 ? other < track
                                                 : other->packet_id < track->packet_id);
        ordered[track->slot] = track->track;
        count++;
    }
    int status = ++sink->parts > 1 ? claim_next_part(sink, error) : MMT_OK;
    return status < 0 ? status : output_begin(&sink->shared, ordered, count, late_count, error);
}

static int write_sample(struct sink *sink, struct sink_track *track, mmt_sample sample,
                        mmt_error *error)
{
    int status = MMT_OK;
    if (!track->output)
        status = sink->folder ? begin_own_file(sink, track, error) : begin_shared_file(sink, error);
    if (status < 0)
        return status;
    /* Only a track that comes late, and yet starts before all the others, can still be early. */
    int64_t lead_in = ticks_of_time(sink->lead_in, mmt_track_timescale(track->track));
    track->shift = max64(track->shift, max64(lead_in, -sample.decode_time));
    sample.decode_time = time_clamp(sample.decode_time + track->shift);
    return output_add(track->output, track->slot, &sample, error);
}

static int release_held(struct sink *sink, mmt_error *error)
{
    mmt_sample sample;
    for (size_t i = 0; i < sink->held.count && !sink->began; i++) {
        uint32_t timescale = mmt_track_timescale(held_sample(sink, i, &sample)->track);
        sink->lead_in = max64(sink->lead_in, -time_of_ticks(sample.decode_time, timescale));
    }
    sink->began |= sink->held.count > 0;
    int status = MMT_OK;
    for (size_t i = 0; i < sink->held.count && status >= 0; i++) {
        struct sink_track *track = held_sample(sink, i, &sample);
        status = write_sample(sink, track, sample, error);
    }
    sample_list_free(&sink->held);
    buffer_free(&sink->held_media);
    sink->hold_until = 0;
    return status;
}

/* Gives it a place in the file that is being written, if that has room. */
static int admit_late_track(struct sink *sink, struct sink_track *track, mmt_error *error)
{
    int status = suit_players(sink, track, error);
    if (status < 0)
        return status;
    mmt_error cause;
    int slot = output_add_track(&sink->shared, track->track, &cause);
    if (slot >= 0) {
        track->output = &sink->shared;
        track->slot = (size_t)slot;
    } else if (slot != MMT_ERR_LIMIT) {
        return fail_with(error, slot, "%s", cause.message);
    }
    return MMT_OK;
}

static int leave_out(struct sink *sink, const mmt_asset *asset)
{
    if (!sink->said_left_out)
        say_warning("a pipe cannot take tracks after its start, so asset %u and others that are "
                    "selected later are left out; -o FILE.mp4 or -o DIR/ keeps them",
                    asset->packet_id);
    sink->said_left_out = true;
    return MMT_OK;
}

static int take_sample(struct sink *sink, const mmt_event *event, mmt_error *error)
{
    struct sink_track *track = &sink->tracks[event->asset->index];
    track->withdrawn = false;
    if (!sink->hold_until && !track->output && !track->changed && sink->shared.writer) {
        int status = admit_late_track(sink, track, error);
        if (status < 0)
            return status;
        if (!track->output && !sink->can_split && event->asset->selectable)
            return leave_out(sink, event->asset);
    }
    if (!sink->hold_until && !track->output && sink->shared.writer)
        sink->hold_until = event->time + CHANGE_SETTLES;
    if (!sink->hold_until)
        return write_sample(sink, track, *event->sample, error);

    mmt_sample sample = *event->sample;
    sample.position = sink->held_media.size;
    buffer_u8(&sink->held_media, (uint8_t)event->asset->index);
    buffer_put(&sink->held_media, sample.data, sample.size);
    if (sink->held_media.failed || !sample_list_add(&sink->held, &sample))
        return fail_memory(error);
    size_t held = sink->held_media.size + sink->held.entries.size + sink->held.side_data.size;
    return held >= MOST_HELD ? release_held(sink, error) : MMT_OK;
}

static int take_track(struct sink *sink, const mmt_asset *asset, mmt_error *error)
{
    struct sink_track *track = &sink->tracks[asset->index];
    int status = holds_samples_of(sink, track) ? release_held(sink, error) : MMT_OK;
    if (status < 0)
        return status;
    mmt_track *copy = track_copy(asset->track);
    if (!copy)
        return fail_memory(error);
    mmt_track_free(track->track);
    *track = (struct sink_track){.track = copy,
                                 .packet_id = asset->packet_id,
                                 .changed = track->changed || track->output,
                                 .view = plain_view_of(asset->description),
                                 .own = track->own};
    return MMT_OK;
}

static int take_item(struct sink *sink, const mmt_event *event, mmt_error *error)
{
    if (!sink->folder) {
        if (throttle_allows(&sink->throttle, event->time, "items"))
            say_warning("item %" PRIu32 " of asset %u has no place in an MP4; -o DIR/ saves items",
                        event->number, event->asset->packet_id);
        return MMT_OK;
    }
    char path[PATH_MAX + 32];
    snprintf(path, sizeof path, "%s/%u-item-%" PRIu32 ".bin", sink->out, event->asset->packet_id,
             event->number);
    return write_file(path, event->sample->data, event->sample->size, error);
}

static int take_file(struct sink *sink, const mmt_event *event, mmt_error *error)
{
    if (sink->one_picture && sink->parts++)
        return MMT_OK;
    if (sink->folder || sink->can_split)
        return item_file_write(sink->out, sink->folder, event, error);
    say_warning("the items of asset %u have no place in a pipe; -o DIR/ saves them",
                event->asset->packet_id);
    return MMT_OK;
}

bool sink_is_full(const struct sink *sink)
{
    return sink->one_picture && sink->parts;
}

int sink_take(struct sink *sink, const mmt_event *event, mmt_error *error)
{
    if (sink->dash)
        return dash_sink_take(sink->dash, event, error);
    if (sink->streams)
        return stream_sink_take(sink->streams, event, error);
    if (sink->one_picture && event->type != MMT_EVENT_FILE)
        return MMT_OK;
    switch (event->type) {
    case MMT_EVENT_FILE:
        return take_file(sink, event, error);
    case MMT_EVENT_SAMPLE:
        return take_sample(sink, event, error);
    case MMT_EVENT_TRACK:
        return take_track(sink, event->asset, error);
    case MMT_EVENT_ASSET:
        sink->announced[event->asset->index] = event->asset->announced;
        sink->tracks[event->asset->index].withdrawn = !event->asset->announced;
        if (event->asset->announced)
            sink->tracks[event->asset->index].view = plain_view_of(event->asset->description);
        return MMT_OK;
    case MMT_EVENT_ITEM:
        return take_item(sink, event, error);
    case MMT_EVENT_READY:
        return release_held(sink, error);
    default:
        return MMT_OK;
    }
}

int sink_flush(struct sink *sink, mmt_time now, mmt_error *error)
{
    if (sink->dash)
        return dash_sink_flush(sink->dash, now, error);
    int status = sink->hold_until && now >= sink->hold_until ? release_held(sink, error) : MMT_OK;
    if (status >= 0)
        status = output_flush(&sink->shared, error);
    for (size_t i = 0; i < MMT_MAX_ASSETS && sink->folder && status >= 0; i++)
        status = output_flush(&sink->tracks[i].own, error);
    return status;
}

int sink_close(struct sink *sink, mmt_error *error)
{
    if (!sink)
        return MMT_OK;
    int status = sink->dash      ? dash_sink_close(sink->dash, error)
                 : sink->streams ? stream_sink_close(sink->streams, error)
                                 : release_held(sink, error);
    for (size_t i = 0; i <= MMT_MAX_ASSETS; i++) {
        struct output_file *output = i < MMT_MAX_ASSETS ? &sink->tracks[i].own : &sink->shared;
        int closed = output_close(output, status < 0 ? NULL : error);
        status = status < 0 ? status : closed;
    }
    for (size_t i = 0; i < MMT_MAX_ASSETS; i++)
        mmt_track_free(sink->tracks[i].track);
    free(sink->files_named);
    free(sink);
    return status;
}
