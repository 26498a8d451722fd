#include "sender/packets/schedule.h"

#include <math.h>

#include "common/error/error.h"
#include "common/time/time.h"
#include "sender/media/items.h"

enum {
    MOST_STEPS_QUEUED = 1 << 16
};

/* From a sample's release to its presentation: the pacer's window, and time to repair and decode.
 */
#define PRESENTATION_DELAY (PACER_WINDOW + 200 * MMT_MILLISECOND)

#define LONGEST_SILENCE (3600 * MMT_SECOND)

static struct step *queue_front(const struct schedule *schedule)
{
    return fifo_at(&schedule->queue, 0);
}

/* Returns the time of the next sample of any asset. */
static mmt_time choose_next(struct schedule *schedule)
{
    mmt_time earliest_step = MMT_NEVER;
    mmt_time earliest_sample = MMT_NEVER;
    schedule->next = NULL;
    schedule->awaits_samples = false;
    for (size_t i = 0; i < schedule->asset_count; i++) {
        struct sender_asset *asset = schedule->assets[i];
        mmt_time due = asset_due(asset);
        schedule->awaits_samples |= asset->live.open;
        earliest_sample = min64(earliest_sample, asset->next_time);
        if (due < earliest_step) {
            earliest_step = due;
            schedule->next = asset;
        }
    }
    if (earliest_sample == MMT_NEVER && !schedule->awaits_samples)
        schedule->next = NULL;
    return earliest_sample;
}

void schedule_refresh(struct schedule *schedule)
{
    choose_next(schedule);
}

static void update_rates(struct schedule *schedule)
{
    struct pacer *pacer = &schedule->pacer;
    pacer->mean_rate = pacer->steady_rate = 0;
    for (size_t i = 0; i < schedule->asset_count; i++) {
        const struct sender_asset *asset = schedule->assets[i];
        double long_run = (double)asset->settings.bit_rate / 8;
        /* The first tables go before any fragment has shown a rate. */
        pacer->mean_rate += asset->rate == 0 && asset->current ? long_run : asset->rate;
        if (!asset->subflow.muted)
            pacer->steady_rate += long_run > 0 ? fmin(asset->rate, long_run) : asset->rate;
    }
}

void schedule_set_muted(struct schedule *schedule, struct sender_asset *asset, bool muted)
{
    if (asset->subflow.muted == muted)
        return;
    asset->subflow.muted = muted;
    update_rates(schedule);
}

int schedule_start(struct schedule *schedule, mmt_time start, mmt_error *error)
{
    const mmt_sender_settings *settings = schedule->service.settings;
    pacer_init(&schedule->pacer, settings->speed, settings->peak_rate);
    schedule->pacer.fec = settings->fec;
    schedule->queue = FIFO_OF(struct step);
    mmt_time first = MMT_NEVER;
    bool live = false, items = false;
    for (size_t i = 0; i < schedule->asset_count; i++) {
        int status = asset_start(schedule->assets[i], error);
        if (status < 0)
            return status;
        first = min64(first, schedule->assets[i]->next_time);
        live |= asset_is_live(schedule->assets[i]);
        items |= schedule->assets[i]->items != NULL;
    }
    schedule->pacer.hurries = live && settings->peak_rate;
    if (first == MMT_NEVER && (live || items))
        first = 0;
    if (first == MMT_NEVER)
        return fail_with(error, MMT_ERR_ARGUMENT, "there is not one sample to send");

    schedule->started_at = start;
    schedule->first_time = first;
    schedule->service.presentation_origin = start + PRESENTATION_DELAY - first;
    for (size_t i = 0; i < schedule->asset_count; i++) {
        struct sender_asset *asset = schedule->assets[i];
        asset->last_time =
            first - (asset_is_live(asset) ? REMINDER_INTERVAL / 2 : REMINDER_INTERVAL);
        asset->live.newest_release = first;
        asset->live.reminds = settings->speed > 0;
        int status =
            asset->items ? items_start(asset, first, settings->speed > 0 || !live, error) : MMT_OK;
        if (status < 0)
            return status;
    }
    update_rates(schedule);
    choose_next(schedule);
    return MMT_OK;
}

void schedule_free(struct schedule *schedule)
{
    fifo_free(&schedule->queue);
}

mmt_time schedule_time(const struct schedule *schedule, mmt_time now)
{
    double speed = schedule->pacer.speed;
    if (speed == 0 && now >= schedule->started_at)
        return TIME_LIMIT;
    return schedule->first_time +
           time_of_seconds(seconds_of_time(now - schedule->started_at) * (speed ? speed : 1));
}

mmt_time schedule_due(const struct schedule *schedule)
{
    double speed = schedule->pacer.speed;
    if (!schedule->queue.count && !schedule->next)
        return schedule->awaits_samples ? MMT_NEVER - 1 : MMT_NEVER;
    if (schedule->queue.count || speed == 0)
        return schedule->started_at;
    /* Rounded up, so that the step is surely due by then. */
    double seconds = seconds_of_time(asset_due(schedule->next) - schedule->first_time) / speed;
    return schedule->started_at + time_of_seconds(seconds * (1 + 1e-14)) + 1;
}

static int release_next(struct schedule *schedule, mmt_error *error)
{
    struct step *step = fifo_push(&schedule->queue);
    if (!step)
        return fail_memory(error);
    int status = asset_take_step(schedule->next, &schedule->service, step, error);
    if (status < 0)
        return status;
    pacer_release(&schedule->pacer, step->time - schedule->first_time,
                  transfer_wire_size(&step->transfer, schedule->service.settings));
    if (step->transfer.unit.fragment_type == FT_FRAGMENT_METADATA)
        update_rates(schedule);

    mmt_time next_sample = choose_next(schedule);
    if (next_sample != MMT_NEVER && !schedule->awaits_samples &&
        next_sample - step->time > LONGEST_SILENCE)
        return fail_with(error, MMT_ERR_LIMIT,
                         "no track has a sample for %.0f s, which is over the limit of an hour",
                         seconds_of_time(next_sample - step->time));
    return MMT_OK;
}

int schedule_release(struct schedule *schedule, mmt_time now, mmt_error *error)
{
    /* However far behind we are, the queue spans no more than the pacer's window. */
    mmt_time until = schedule_time(schedule, now);
    for (;;) {
        if (schedule->queue.count)
            until = min64(until, queue_front(schedule)->time + PACER_WINDOW);
        if (!schedule->next || asset_due(schedule->next) > until ||
            schedule->queue.count >= MOST_STEPS_QUEUED)
            break;
        int status = release_next(schedule, error);
        if (status < 0)
            return status;
    }
    if (schedule->pacer.speed > 0)
        pacer_release(&schedule->pacer, until - schedule->first_time, 0);
    return MMT_OK;
}

static bool begins_mpu(const struct transfer *transfer)
{
    return transfer->type == MMTP_SIGNALLING ||
           (transfer->untimed && transfer->unit.fragment_type == FT_MPU_METADATA);
}

static void retire_front(struct schedule *schedule)
{
    const struct step *step = queue_front(schedule);
    const struct transfer *transfer = &step->transfer;
    schedule->count->mpus += begins_mpu(transfer);
    if (transfer->hint_size) {
        schedule->count->samples++;
        schedule->count->media_bytes += transfer->size - transfer->hint_size;
    }
    step_retire(step);
    if (step->asset->rate == 0)
        update_rates(schedule);
    fifo_pop(&schedule->queue);
}

static void begin_mpu(struct schedule *schedule, const struct step *step, mmt_time now)
{
    struct subflow *subflow = &step->asset->subflow;
    schedule_set_muted(schedule, step->asset, step->asset->unwanted);
    if (subflow->history && !step->asset->items)
        history_mark_mpu(subflow->history, subflow->sequence_number,
                         step->fragment->presentation_time, now);
}

int schedule_fill(struct schedule *schedule, mmt_time now, struct burst *burst, mmt_error *error)
{
    while (schedule->queue.count) {
        struct transfer *transfer = &queue_front(schedule)->transfer;
        if (begins_mpu(transfer) && !transfer->sent)
            begin_mpu(schedule, queue_front(schedule), now);
        int status = transfer_fill(transfer, schedule->service.settings, now, burst, error);
        if (status < 0 || transfer->subflow)
            return status;
        retire_front(schedule);
    }
    return MMT_OK;
}

enum backlog schedule_backlog(const struct schedule *schedule, mmt_time now)
{
    if (!schedule->queue.count)
        return BACKLOG_NONE;
    bool late = schedule_time(schedule, now) - queue_front(schedule)->time > PACER_WINDOW;
    return late ? BACKLOG_LATE : BACKLOG_IN_TIME;
}

void schedule_stop(struct schedule *schedule, bool finish_step)
{
    bool keep = finish_step && schedule->queue.count && queue_front(schedule)->transfer.sent;
    fifo_truncate(&schedule->queue, keep);
    schedule->next = NULL;
    schedule->awaits_samples = false;
    for (size_t i = 0; i < schedule->asset_count; i++)
        schedule->assets[i]->live.open = false;
}
