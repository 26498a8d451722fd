#include "tools/send/feed.h"

#include <inttypes.h>

#include "common/isobmff/track.h"
#include "common/time/time.h"
#include "tools/cli/describe.h"
#include "tools/cli/track_choice.h"

/* Tracks are interleaved loosely, so reading goes on this far past --duration. */
#define OVERRUN (2 * MMT_SECOND)

static struct feed_track *track_with_id(struct feed *feed, uint32_t id)
{
    for (size_t i = 0; i < feed->track_count; i++)
        if (feed->tracks[i].id == id)
            return &feed->tracks[i];
    return NULL;
}

/* The companion has made the choice already. */
static bool is_chosen(const struct feed *feed, const mmt_track *track)
{
    return feed->companion.count ||
           track_is_chosen(feed->options->tracks, track_id(track), mmt_track_handler(track));
}

static mmt_time time_in(const mmt_track *track, int64_t ticks)
{
    return time_of_ticks(time_clamp(ticks + track_edit_shift(track)), mmt_track_timescale(track));
}

/* Gives the next item that is not a note. */
static int next_item(struct feed *feed, struct stream_item *item, mmt_error *error)
{
    int found;
    while ((found = stream_reader_next(&feed->reader, item, error)) == STREAM_NOTE) {
        if (feed->companion.pid && item->note_type == fourcc(NOTE_FAILURE))
            return fail_with(error, MMT_ERR_FORMAT, "%.*s", (int)item->note.size, item->note.data);
        if (feed->companion.pid && item->note_type == fourcc(NOTE_ORIGIN) && item->note.size == 8)
            feed->retimer.offset = -time_clamp((int64_t)load64(item->note.data));
    }
    feed->state = found == STREAM_SAMPLE ? FEED_WAITS : FEED_WANTS_INPUT;
    if (found != STREAM_NOTHING || !feed->reader.ended)
        return found;
    feed->state = FEED_ENDED;
    return companion_wait(&feed->companion, error);
}

int feed_prepare(struct feed *feed, mmt_error *error)
{
    struct stream_item item;
    int found = feed->identified ? STREAM_TRACKS : STREAM_NOTHING;
    while (found == STREAM_TRACKS)
        found = next_item(feed, &item, error);
    if (found == STREAM_SAMPLE)
        feed->first_time =
            time_clamp(time_in(feed->reader.tracks[item.track].track, item.sample.decode_time) +
                       feed->retimer.offset);
    if (found >= 0 && feed->state == FEED_ENDED)
        found = fail_with(error, MMT_ERR_FORMAT, "it ended before its first sample");
    return found < 0 ? fail_within(error, found, "%s", feed->name) : MMT_OK;
}

/* A copy whose ids are past those of the assets before this feed's. */
static mmt_track *renumbered(const struct feed *feed, const mmt_track *track)
{
    mmt_track *copy = track_copy(track);
    if (copy)
        track_shift_ids(copy, feed->id_step);
    return copy;
}

static int add_asset(struct feed *feed, mmt_sender *sender, const mmt_track *track,
                     mmt_error *error)
{
    mmt_track *copy = renumbered(feed, track);
    if (!copy)
        return fail_memory(error);
    mmt_asset_settings asset;
    mmt_asset_defaults(&asset, sizeof asset);
    asset.track = copy;
    asset.time_offset = -feed->first_time;
    if (mmt_track_handler(track) == fourcc("vide")) {
        asset.projection = feed->options->projection;
        asset.stereo = feed->options->stereo;
    }
    if (feed->kind == FEED_FILE || feed->options->to_capture)
        asset.lead = 0;
    else if (feed->kind == FEED_NETWORK)
        asset.lead = MMT_NEVER;
    int index = mmt_sender_add_asset(sender, &asset, error);
    mmt_track_free(copy);
    if (index >= 0)
        feed->tracks[feed->track_count++] = (struct feed_track){
            .id = track_id(track), .asset = (uint32_t)index, .last_decode = -TIME_LIMIT};
    return index;
}

int feed_add_assets(struct feed *feed, mmt_sender *sender, uint32_t largest_id, mmt_error *error)
{
    const mmt_asset_settings *earlier;
    feed->id_step = largest_id;
    for (uint32_t i = 0; (earlier = mmt_sender_asset(sender, i)); i++)
        feed->id_step = (uint32_t)max64(feed->id_step, track_largest_id(earlier->track));
    int status = MMT_OK;
    for (size_t i = 0; i < feed->reader.track_count && status >= 0; i++)
        if (is_chosen(feed, feed->reader.tracks[i].track))
            status = add_asset(feed, sender, feed->reader.tracks[i].track, error);
    if (status >= 0 && !feed->track_count)
        status = fail_with(error, MMT_ERR_ARGUMENT, "--tracks chooses none of its tracks");
    return status < 0 ? fail_within(error, status, "%s", feed->name) : MMT_OK;
}

static int follow_track(struct feed *feed, mmt_sender *sender, const mmt_track *track, mmt_time now,
                        mmt_error *error)
{
    const struct feed_track *known = track_with_id(feed, track_id(track));
    const mmt_track *old = known ? mmt_sender_asset(sender, known->asset)->track : NULL;
    if (old ? track_interchangeable(old, track) && track_edit_shift(old) == track_edit_shift(track)
            : !is_chosen(feed, track))
        return MMT_OK;
    if (throttle_allows(&feed->throttle, now, "changes of the input"))
        say_warning("%s: track %" PRIu32 " (%s) %s", feed->name, track_id(track),
                    phrase_of_track(track).text,
                    known ? "has changed" : "was not there at the start, and is left out");
    if (!known)
        return MMT_OK;
    mmt_track *copy = renumbered(feed, track);
    int status =
        copy ? mmt_sender_set_track(sender, known->asset, copy, error) : fail_memory(error);
    mmt_track_free(copy);
    return status;
}

/* Returns the sample's new time. One that is not moved keeps its ticks exactly. */
static mmt_time move_sample(struct feed *feed, struct feed_track *known, const mmt_track *track,
                            mmt_sample *sample, mmt_time now)
{
    const struct feed_options *options = feed->options;
    uint32_t timescale = mmt_track_timescale(track);
    bool can_be_late = feed->kind != FEED_FILE && !options->to_capture;
    if (!feed->retimer.running)
        feed->started_at = now;
    mmt_time clock =
        can_be_late ? time_of_seconds(seconds_of_time(now - feed->started_at) * options->speed) : 0;
    struct sample_times old = {time_in(track, sample->decode_time),
                               time_in(track, sample->decode_time + sample->composition_offset),
                               time_of_ticks(sample->duration, timescale)};
    struct retimer before = feed->retimer;
    struct sample_times new = retime(&feed->retimer, &known->times, old, clock);
    bool jumped = feed->retimer.jumps != before.jumps && !options->loop;
    if ((jumped || feed->retimer.stalls != before.stalls) &&
        throttle_allows(&feed->throttle, now, "changes of the input"))
        say_warning("%s: %s", feed->name,
                    jumped ? "its timestamps jump"
                           : "it has fallen behind; a gap makes up for that");

    int64_t composition = sample->decode_time + sample->composition_offset +
                          ticks_of_time(new.composition - old.composition, timescale);
    int64_t decode = sample->decode_time + ticks_of_time(new.decode - old.decode, timescale);
    int64_t least = ticks_of_time(known->last_decode, timescale) - track_edit_shift(track) + 1;
    sample->decode_time = time_clamp(max64(max64(decode, least), 0));
    int64_t offset = max64(composition - sample->decode_time, min64(sample->composition_offset, 0));
    sample->composition_offset = (int32_t)min64(offset, INT32_MAX);
    return known->last_decode = time_in(track, sample->decode_time);
}

static mmt_time end_time(const struct feed *feed)
{
    const struct feed_options *options = feed->options;
    if (options->common->duration == MMT_NEVER || (options->speed == 0 && !options->to_capture))
        return TIME_LIMIT;
    return feed->first_time + time_of_seconds(seconds_of_time(options->common->duration) *
                                              (options->speed > 0 ? options->speed : 1));
}

/* Returns 1, or 0 if the sample has to wait or was the last. The network cannot wait. */
static int write_sample(struct feed *feed, mmt_sender *sender, struct stream_item *item,
                        mmt_time now, mmt_error *error)
{
    const mmt_track *track = feed->reader.tracks[item->track].track;
    struct feed_track *known = track_with_id(feed, track_id(track));
    bool can_wait = feed->kind != FEED_NETWORK || feed->options->to_capture;
    if (known && can_wait && !mmt_sender_has_room(sender, known->asset))
        return 0;
    stream_reader_pop(&feed->reader, item);
    if (!known)
        return 1;
    mmt_time past_end = move_sample(feed, known, track, &item->sample, now) - end_time(feed);
    if (past_end >= 0)
        mmt_sender_end_asset(sender, known->asset);
    if (past_end >= OVERRUN) {
        feed->state = FEED_ENDED;
        return 0;
    }
    bool overflows = !mmt_sender_has_room(sender, known->asset);
    if (overflows && throttle_allows(&feed->throttle, now, "changes of the input"))
        say_warning("%s: it comes faster than it can be sent; dropping samples", feed->name);
    int status = mmt_sender_write(sender, known->asset, &item->sample, now, error);
    return status < 0 ? status : 1;
}

int feed_write(struct feed *feed, mmt_sender *sender, mmt_time now, mmt_error *error)
{
    int status = feed->state != FEED_ENDED;
    while (status > 0) {
        struct stream_item item;
        status = next_item(feed, &item, error);
        if (status == STREAM_SAMPLE) {
            status = write_sample(feed, sender, &item, now, error);
            continue;
        }
        for (size_t i = 0; status == STREAM_TRACKS && i < feed->reader.track_count; i++) {
            int followed = follow_track(feed, sender, feed->reader.tracks[i].track, now, error);
            status = followed < 0 ? followed : status;
        }
    }
    if (status < 0 || feed->state == FEED_ENDED)
        feed_end(feed, sender);
    return status < 0 ? fail_within(error, status, "%s", feed->name) : MMT_OK;
}

void feed_end(struct feed *feed, mmt_sender *sender)
{
    feed->state = FEED_ENDED;
    companion_kill(&feed->companion);
    for (size_t i = 0; i < feed->track_count; i++)
        mmt_sender_end_asset(sender, feed->tracks[i].asset);
}
