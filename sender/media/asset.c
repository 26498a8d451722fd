#include "sender/media/asset.h"

#include <math.h>
#include <stdlib.h>

#include "common/error/error.h"
#include "common/isobmff/fragment.h"
#include "common/isobmff/track.h"
#include "common/items/stand_in.h"
#include "common/time/time.h"
#include "sender/cues/cue_track.h"
#include "sender/media/items.h"
#include "sender/media/tables.h"

enum step_kind {
    STEP_TABLE = -3,
    STEP_MPU_METADATA = -2,
    STEP_MOOF = -1,
};

enum {
    MDAT_HEADER_SIZE = 8
};

/* A live asset's rate is its mean over about this long. */
#define RATE_SECONDS 3.0

int asset_init(struct sender_asset *asset, const mmt_asset_settings *settings, mmt_error *error)
{
    STAILQ_INIT(&asset->fragments);
    asset->settings = *settings;
    asset->settings.track = track_copy(settings->track);
    asset->settings.id = strdup(settings->id);
    if (!asset->settings.track || !asset->settings.id)
        return fail_memory(error);
    asset->subflow.packet_id = settings->packet_id;
    asset->cutter.source = &asset->settings;
    asset->edit_shift = track_edit_shift(settings->track);
    asset->next_time = MMT_NEVER;
    asset->live.open = asset->cutter.broken = asset_is_live(asset);
    if (asset_is_live(asset))
        asset->settings.read = NULL;
    return track_stands_for_items(settings->track) ? items_init(asset, error) : MMT_OK;
}

int asset_set_track(struct sender_asset *asset, const mmt_track *track, mmt_error *error)
{
    mmt_track *copy = track_copy(track);
    if (!copy)
        return fail_memory(error);
    if (mmt_track_timescale(copy) != mmt_track_timescale(asset->settings.track))
        asset->cutter.last_decode_time = 0;
    mmt_track_free((mmt_track *)asset->settings.track);
    asset->settings.track = copy;
    asset->edit_shift = track_edit_shift(copy);
    asset->cutter.broken = true;
    return MMT_OK;
}

static void free_fragment(struct outgoing_fragment *fragment)
{
    cut_free(&fragment->cut);
    buffer_free(&fragment->table);
    buffer_free(&fragment->mpu_metadata);
    buffer_free(&fragment->moof);
    free(fragment);
}

static void free_first_fragment(struct sender_asset *asset)
{
    struct outgoing_fragment *fragment = STAILQ_FIRST(&asset->fragments);
    STAILQ_REMOVE_HEAD(&asset->fragments, link);
    asset->live.memory -= fragment->memory;
    free_fragment(fragment);
}

void asset_free(struct sender_asset *asset)
{
    while (!STAILQ_EMPTY(&asset->fragments))
        free_first_fragment(asset);
    history_free(&asset->history);
    items_free(asset->items);
    cue_track_free(asset->cues);
    mmt_track_free((mmt_track *)asset->settings.track);
    free((char *)asset->settings.id);
}

mmt_time asset_time(const struct sender_asset *asset, int64_t ticks)
{
    uint32_t timescale = mmt_track_timescale(asset->settings.track);
    return time_clamp(time_of_ticks(ticks + asset->edit_shift, timescale) +
                      asset->settings.time_offset);
}

static int write_metadata(struct sender_asset *asset, struct outgoing_fragment *fragment,
                          mmt_error *error)
{
    const struct cut *cut = &fragment->cut;
    struct mpu_identity identity = {.sequence_number = cut->mpu,
                                    .asset_id_scheme = ASSET_ID_TEXT,
                                    .asset_id = bytes_of_text(asset->settings.id),
                                    .packet_id = asset->subflow.packet_id};
    int status = cue_track_take(asset, cut, error);
    if (status >= 0 && cut->number <= 1)
        status =
            mpu_write_metadata(&fragment->mpu_metadata, asset->settings.track, &identity, error);
    if (status >= 0 && cut->samples.count)
        status = fragment_write(&fragment->moof, asset->settings.track, cut->number, &cut->samples,
                                true, error);
    return status;
}

static void make_current(struct sender_asset *asset, struct outgoing_fragment *fragment)
{
    asset->current = fragment;
    asset->next_step = fragment && fragment->cut.number == 1 ? STEP_TABLE : STEP_MOOF;
    asset->mdat_offset = MDAT_HEADER_SIZE;
    if (asset_is_live(asset))
        asset->next_time = fragment ? fragment->release : MMT_NEVER;
}

/* A track without samples keeps one empty fragment, for its reminders. */
static int fetch_fragment(struct sender_asset *asset, mmt_error *error)
{
    bool first = !asset->current;
    asset->current = NULL;
    asset->next_time = MMT_NEVER;
    struct outgoing_fragment *fragment = calloc(1, sizeof *fragment);
    if (!fragment)
        return fail_memory(error);
    int status = cutter_next(&asset->cutter, &fragment->cut, error);
    if (status < 0 || (status == 0 && !first)) {
        free_fragment(fragment);
        return status;
    }

    STAILQ_INSERT_TAIL(&asset->fragments, fragment, link);
    make_current(asset, fragment);
    if (status)
        asset->next_time =
            asset_time(asset, sample_list_get(&fragment->cut.samples, 0).decode_time);
    return write_metadata(asset, fragment, error);
}

int asset_start(struct sender_asset *asset, mmt_error *error)
{
    return asset_is_live(asset) || asset->items ? MMT_OK : fetch_fragment(asset, error);
}

static bool reminder_is_next(const struct sender_asset *asset)
{
    if (asset->live.open && !asset->current)
        return asset->live.reminds;
    return asset->current && asset->current->mpu_metadata.size && asset->next_step < 0 &&
           asset->next_time > asset->last_time + 2 * REMINDER_INTERVAL;
}

mmt_time asset_due(const struct sender_asset *asset)
{
    if (asset->items)
        return items_due(asset);
    return reminder_is_next(asset) ? asset->last_time + REMINDER_INTERVAL : asset->next_time;
}

static struct transfer metadata_transfer(struct sender_asset *asset, const struct cut *cut,
                                         uint8_t fragment_type, const struct buffer *boxes)
{
    struct transfer transfer = message_transfer(&asset->subflow, buffer_bytes(boxes));
    transfer.type = MMTP_MPU;
    transfer.random_access = cut->number <= 1;
    transfer.unit.fragment_type = fragment_type;
    transfer.unit.mpu_sequence_number = cut->mpu;
    return transfer;
}

static struct transfer sample_transfer(struct sender_asset *asset, uint32_t index)
{
    const struct cut *cut = &asset->current->cut;
    mmt_sample sample = sample_list_get(&cut->samples, index);
    struct transfer transfer = {
        .subflow = &asset->subflow,
        .type = MMTP_MPU,
        .unit = {.fragment_type = FT_MFU,
                 .mpu_sequence_number = cut->mpu,
                 .movie_fragment_sequence_number = cut->number,
                 .sample_number = index + 1},
        .random_access = sample_is_sync(&sample),
        .hint_size = MPU_HINT_SIZE,
        .body = cut->media.data ? cut->media.data + sample.position : NULL,
        .source = &asset->settings,
        .position = sample.position,
        .size = MPU_HINT_SIZE + sample.size,
    };
    mpu_write_hint(transfer.hint, &(struct mpu_hint){cut->samples_before + index, cut->number,
                                                     index + 1, asset->mdat_offset, sample.size});
    return transfer;
}

static double rate_of_fragment(struct sender_asset *asset, const mmt_sender_settings *settings)
{
    const struct outgoing_fragment *fragment = asset->current;
    const struct sample_list *samples = &fragment->cut.samples;
    double size = (double)(fragment->mpu_metadata.size + fragment->moof.size);
    for (uint32_t i = 0; i < samples->count; i++) {
        struct transfer transfer = sample_transfer(asset, i);
        size += (double)transfer_wire_size(&transfer, settings);
    }
    mmt_sample last = sample_list_get(samples, samples->count - 1);
    mmt_time duration = asset_time(asset, last.decode_time + last.duration) - asset->next_time;
    /* A short fragment, a lone key frame perhaps, is smoothed like any other. */
    return size / seconds_of_time(max64(duration, MMT_SECOND / 2));
}

static int write_table(const struct sender_asset *asset, struct outgoing_fragment *fragment,
                       const struct service_context *service, mmt_error *error)
{
    const struct cut *cut = &fragment->cut;
    mmt_time first = asset_time(asset, sample_list_earliest_composition(&cut->samples));
    fragment->presentation_time = service->presentation_origin + first;
    return tables_write_timestamp(&fragment->table, service->codes, asset, cut->mpu,
                                  fragment->presentation_time, error);
}

static void note_live_rate(struct sender_asset *asset, size_t size, uint32_t duration)
{
    struct live_asset *live = &asset->live;
    live->recent_size += (double)size;
    live->recent_seconds += (double)duration / mmt_track_timescale(asset->settings.track);
    if (live->recent_seconds > RATE_SECONDS) {
        live->recent_size *= RATE_SECONDS / live->recent_seconds;
        live->recent_seconds = RATE_SECONDS;
    }
    asset->rate = live->recent_size / fmax(live->recent_seconds, 0.5);
}

int asset_push(struct sender_asset *asset, const struct service_context *service,
               const mmt_sample *sample, mmt_time release, mmt_error *error)
{
    struct outgoing_fragment *fragment = calloc(1, sizeof *fragment);
    if (!fragment)
        return fail_memory(error);
    int status = cutter_take(&asset->cutter, sample, &fragment->cut, error);
    if (status >= 0)
        status = write_metadata(asset, fragment, error);
    if (status >= 0 && fragment->cut.number == 1)
        status = write_table(asset, fragment, service, error);
    if (status < 0) {
        free_fragment(fragment);
        return status;
    }
    size_t size = fragment->mpu_metadata.size + fragment->moof.size + sample->size;
    fragment->memory = sizeof *fragment + size;
    fragment->release = asset->live.newest_release = max64(release, asset->live.newest_release);
    asset->live.memory += fragment->memory;
    note_live_rate(asset, fragment->memory, sample->duration);
    STAILQ_INSERT_TAIL(&asset->fragments, fragment, link);
    if (!asset->current)
        make_current(asset, fragment);
    return MMT_OK;
}

/* It bears the number of the MPU to come, as nobody who joins now can use the one under way. */
static int remind_while_idle(struct sender_asset *asset, struct step *step, mmt_error *error)
{
    struct outgoing_fragment *fragment = calloc(1, sizeof *fragment);
    if (!fragment)
        return fail_memory(error);
    fragment->cut.mpu = asset->cutter.mpu + (asset->cutter.fragments > 0);
    fragment->release = step->time;
    fragment->steps_on_air = 1;
    STAILQ_INSERT_TAIL(&asset->fragments, fragment, link);
    int status = write_metadata(asset, fragment, error);
    step->fragment = fragment;
    step->transfer =
        metadata_transfer(asset, &fragment->cut, FT_MPU_METADATA, &fragment->mpu_metadata);
    asset->rate = 0;
    return status;
}

int asset_take_step(struct sender_asset *asset, const struct service_context *service,
                    struct step *step, mmt_error *error)
{
    if (asset->items) {
        items_take_step(asset, service->settings, step);
        return MMT_OK;
    }
    struct outgoing_fragment *fragment = asset->current;
    bool reminder = reminder_is_next(asset);
    *step = (struct step){.asset = asset, .fragment = fragment, .time = asset_due(asset)};
    asset->last_time = step->time;
    if (!fragment)
        return remind_while_idle(asset, step, error);
    fragment->steps_on_air++;

    int status = MMT_OK;
    int64_t kind = reminder ? STEP_MPU_METADATA : asset->next_step++;
    if (kind == STEP_TABLE) {
        status = asset_is_live(asset) ? MMT_OK : write_table(asset, fragment, service, error);
        step->transfer = message_transfer(&asset->subflow, buffer_bytes(&fragment->table));
    } else if (kind == STEP_MPU_METADATA) {
        step->transfer =
            metadata_transfer(asset, &fragment->cut, FT_MPU_METADATA, &fragment->mpu_metadata);
    } else if (kind == STEP_MOOF) {
        step->transfer =
            metadata_transfer(asset, &fragment->cut, FT_FRAGMENT_METADATA, &fragment->moof);
        if (!asset_is_live(asset))
            asset->rate = rate_of_fragment(asset, service->settings);
    } else {
        const struct sample_list *samples = &fragment->cut.samples;
        step->transfer = sample_transfer(asset, (uint32_t)kind);
        asset->mdat_offset += step->transfer.size - MPU_HINT_SIZE;
        if (asset_is_live(asset)) {
            make_current(asset, STAILQ_NEXT(fragment, link));
            return MMT_OK;
        }
        if ((size_t)asset->next_step == samples->count)
            return fetch_fragment(asset, error);
        asset->next_time =
            asset_time(asset, sample_list_get(samples, (size_t)asset->next_step).decode_time);
    }
    return status;
}

void step_retire(const struct step *step)
{
    struct sender_asset *asset = step->asset;
    if (--step->fragment->steps_on_air || step->fragment == asset->current)
        return;
    free_first_fragment(asset);
    if (STAILQ_EMPTY(&asset->fragments) && !asset->live.open)
        asset->rate = 0;
}
