#include "sender/asset.h"

#include <stdlib.h>

#include "common/error/error.h"
#include "common/isobmff/fragment.h"
#include "common/isobmff/track.h"
#include "common/time/time.h"
#include "sender/tables.h"

enum step_kind {
    STEP_TABLE = -3,
    STEP_MPU_METADATA = -2,
    STEP_MOOF = -1,
};

enum {
    MDAT_HEADER_SIZE = 8
};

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
    return MMT_OK;
}

static void free_first_fragment(struct sender_asset *asset)
{
    struct outgoing_fragment *fragment = STAILQ_FIRST(&asset->fragments);
    STAILQ_REMOVE_HEAD(&asset->fragments, link);
    cut_free(&fragment->cut);
    buffer_free(&fragment->table);
    buffer_free(&fragment->mpu_metadata);
    buffer_free(&fragment->moof);
    free(fragment);
}

void asset_free(struct sender_asset *asset)
{
    while (!STAILQ_EMPTY(&asset->fragments))
        free_first_fragment(asset);
    history_free(&asset->history);
    mmt_track_free((mmt_track *)asset->settings.track);
    free((char *)asset->settings.id);
}

static mmt_time time_of(const struct sender_asset *asset, int64_t ticks)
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
    int status = MMT_OK;
    if (cut->number <= 1)
        status =
            mpu_write_metadata(&fragment->mpu_metadata, asset->settings.track, &identity, error);
    if (status >= 0 && cut->samples.count)
        status = fragment_write(&fragment->moof, asset->settings.track, cut->number, &cut->samples,
                                true, error);
    return status;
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
        cut_free(&fragment->cut);
        free(fragment);
        return status;
    }

    STAILQ_INSERT_TAIL(&asset->fragments, fragment, link);
    asset->current = fragment;
    asset->next_step = fragment->cut.number == 1 ? STEP_TABLE : STEP_MOOF;
    asset->mdat_offset = MDAT_HEADER_SIZE;
    if (status)
        asset->next_time = time_of(asset, sample_list_get(&fragment->cut.samples, 0).decode_time);
    return write_metadata(asset, fragment, error);
}

int asset_start(struct sender_asset *asset, mmt_error *error)
{
    return fetch_fragment(asset, error);
}

static bool reminder_is_next(const struct sender_asset *asset)
{
    return asset->current && asset->current->mpu_metadata.size && asset->next_step < 0 &&
           asset->next_time > asset->last_time + 2 * REMINDER_INTERVAL;
}

mmt_time asset_due(const struct sender_asset *asset)
{
    return reminder_is_next(asset) ? asset->last_time + REMINDER_INTERVAL : asset->next_time;
}

static struct transfer metadata_transfer(struct sender_asset *asset, uint8_t fragment_type,
                                         const struct buffer *boxes)
{
    struct transfer transfer = message_transfer(&asset->subflow, buffer_bytes(boxes));
    transfer.type = MMTP_MPU;
    transfer.random_access = asset->current->cut.number <= 1;
    transfer.unit.fragment_type = fragment_type;
    transfer.unit.mpu_sequence_number = asset->current->cut.mpu;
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
    mmt_time duration = time_of(asset, last.decode_time + last.duration) - asset->next_time;
    /* A short fragment, a lone key frame perhaps, is smoothed like any other. */
    return size / seconds_of_time(max64(duration, MMT_SECOND / 2));
}

static int write_table(struct sender_asset *asset, const struct service_context *service,
                       mmt_error *error)
{
    const struct cut *cut = &asset->current->cut;
    mmt_time first = time_of(asset, sample_list_earliest_composition(&cut->samples));
    asset->current->presentation_time = service->presentation_origin + first;
    return tables_write_timestamp(&asset->current->table, service->codes, asset, cut->mpu,
                                  asset->current->presentation_time, error);
}

int asset_take_step(struct sender_asset *asset, const struct service_context *service,
                    struct step *step, mmt_error *error)
{
    struct outgoing_fragment *fragment = asset->current;
    bool reminder = reminder_is_next(asset);
    *step = (struct step){.asset = asset, .fragment = fragment, .time = asset_due(asset)};
    asset->last_time = step->time;
    fragment->steps_on_air++;

    int status = MMT_OK;
    int64_t kind = reminder ? STEP_MPU_METADATA : asset->next_step++;
    if (kind == STEP_TABLE) {
        status = write_table(asset, service, error);
        step->transfer = message_transfer(&asset->subflow, buffer_bytes(&fragment->table));
    } else if (kind == STEP_MPU_METADATA) {
        step->transfer = metadata_transfer(asset, FT_MPU_METADATA, &fragment->mpu_metadata);
    } else if (kind == STEP_MOOF) {
        step->transfer = metadata_transfer(asset, FT_FRAGMENT_METADATA, &fragment->moof);
        asset->rate = rate_of_fragment(asset, service->settings);
    } else {
        const struct sample_list *samples = &fragment->cut.samples;
        step->transfer = sample_transfer(asset, (uint32_t)kind);
        asset->mdat_offset += step->transfer.size - MPU_HINT_SIZE;
        if ((size_t)asset->next_step == samples->count)
            return fetch_fragment(asset, error);
        asset->next_time =
            time_of(asset, sample_list_get(samples, (size_t)asset->next_step).decode_time);
    }
    return status;
}

void step_retire(const struct step *step)
{
    struct sender_asset *asset = step->asset;
    if (--step->fragment->steps_on_air || step->fragment == asset->current)
        return;
    free_first_fragment(asset);
    if (STAILQ_EMPTY(&asset->fragments))
        asset->rate = 0;
}
