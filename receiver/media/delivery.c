#include "receiver/media/delivery.h"

#include "common/isobmff/fragment.h"
#include "common/time/time.h"

enum {
    MOST_SAMPLES_A_PACKET = 64 /* where a sender aggregates them */
};

void report_loss(struct assembler *assembler, uint32_t mpu, uint32_t first, uint32_t count,
                 const char *cause)
{
    assembler->context->count.samples_lost += count;
    assembler->asset->samples_lost += count;
    raise_event(assembler->context, (mmt_event){.type = MMT_EVENT_LOSS,
                                                .asset = assembler->asset,
                                                .mpu = mpu,
                                                .number = first,
                                                .count = count,
                                                .text = cause});
}

static bool is_owed(const struct assembler *assembler, const struct pending_fragment *fragment)
{
    return serial_distance(fragment->mpu, assembler->first_owed_mpu) >= 0;
}

/* Without its `moof` a fragment's samples have no times, so none of them can be used. */
static void abandon(struct assembler *assembler, struct pending_fragment *fragment,
                    enum fragment_ending ending)
{
    struct receiver_counters *count = &assembler->context->count;
    bool last;
    for (struct piece *piece; (piece = pending_front(fragment, &last)); pending_pop(fragment))
        *(is_owed(assembler, fragment) ? &count->dropped_no_metadata
                                       : &count->dropped_before_start) += piece->packets;

    if (!assembler->started || (ending == FRAGMENT_CUT_OFF && !fragment->saw_gap))
        return;
    uint32_t seen = (uint32_t)max64(1, min64(fragment->highest_sample, FRAGMENT_MAX_SAMPLES));
    assembler->unplaced_losses += seen;
    report_loss(assembler, fragment->mpu, 1, seen, "its metadata is missing");
}

/* Of fragments whose `moof` never came, only the time that they took tells how many samples. */
static void report_skipped_time(struct assembler *assembler, uint32_t mpu, int64_t ticks)
{
    int64_t samples = rescale(ticks, assembler->usual_duration ? assembler->usual_duration : 1, 1);
    int64_t unreported = min64(samples, UINT32_MAX) - (int64_t)assembler->unplaced_losses;
    int64_t packets = (int64_t)(assembler->packets_lost - assembler->lost_before_opened);
    unreported = min64(unreported, packets * MOST_SAMPLES_A_PACKET);
    if (unreported > 0)
        report_loss(assembler, mpu, 0, (uint32_t)unreported, "nothing of it arrived");
}

static bool open_fragment(struct assembler *assembler, const struct pending_fragment *fragment)
{
    struct sample_list *samples = &assembler->samples;
    if (fragment_read(buffer_bytes(&fragment->moof), assembler->layout, samples, NULL) < 0)
        return false;
    assembler->open = true;
    assembler->samples_done = 0;
    assembler->first_sample_missed = false;
    if (!samples->count)
        return true;

    struct asset_clock *clock = &assembler->clock;
    uint32_t previous_mpu = clock->mpu;
    uint32_t step = clock->placed ? fragment->mpu - previous_mpu : 1;
    assembler->split_mpus |= step == 0;
    int64_t skipped =
        timeline_place(assembler->timeline, clock, fragment->mpu, samples, assembler->context->now);
    bool missed_fragments =
        assembler->unplaced_losses || (fragment->saw_gap && (step > 1 || assembler->split_mpus));
    if (assembler->started && missed_fragments)
        report_skipped_time(assembler, previous_mpu + (step > 1), skipped);
    assembler->unplaced_losses = 0;
    assembler->lost_before_opened = fragment->lost_before;

    mmt_sample first = sample_list_get(samples, 0);
    mmt_sample last = sample_list_get(samples, samples->count - 1);
    int64_t duration = last.decode_time + last.duration - first.decode_time;
    assembler->usual_duration = (uint32_t)rescale(duration, (uint32_t)samples->count, 1);
    return true;
}

/* Passes over the samples before number `end`, which are not there. */
static void miss_samples(struct assembler *assembler, uint32_t mpu, size_t end, const char *cause)
{
    size_t first = assembler->samples_done + 1;
    if (first >= end)
        return;
    if (assembler->started)
        report_loss(assembler, mpu, (uint32_t)first, (uint32_t)(end - first), cause);
    assembler->first_sample_missed |= first == 1;
    assembler->samples_done = end - 1;
}

static void emit(struct assembler *assembler, const struct pending_fragment *fragment,
                 const struct piece *piece, mmt_sample sample)
{
    struct receiver_context *context = assembler->context;
    bool begins_mpu = piece->sample_number == 1 && is_owed(assembler, fragment);
    assembler->samples_done++;
    assembler->started |= sample_is_sync(&sample) || begins_mpu;
    if (!assembler->started) {
        assembler->first_sample_missed = true;
        context->count.samples_skipped++;
        context->count.dropped_before_start += piece->packets;
        return;
    }

    struct buffer side_data = {.budget = &context->budget};
    if (assembler->first_sample_missed) {
        mmt_sample first = sample_list_get(&assembler->samples, 0);
        side_data_inherit(&sample, &first, &side_data);
    }
    assembler->first_sample_missed = false;

    mmt_time presentation_time =
        timeline_apply(assembler->timeline, &assembler->clock, &sample, context->now);
    context->count.samples++;
    assembler->asset->samples++;
    raise_event(context, (mmt_event){.type = MMT_EVENT_SAMPLE,
                                     .asset = assembler->asset,
                                     .sample = &sample,
                                     .presentation_time = presentation_time,
                                     .mpu = fragment->mpu,
                                     .number = piece->sample_number});
    buffer_free(&side_data);
}

/* False if the piece has to wait for more of itself. */
static bool settle(struct assembler *assembler, const struct pending_fragment *fragment,
                   const struct piece *piece, enum fragment_ending ending)
{
    struct receiver_counters *count = &assembler->context->count;
    if (piece->sample_number <= assembler->samples_done ||
        piece->sample_number > assembler->samples.count) {
        count->dropped_malformed += piece->packets;
        return true;
    }
    miss_samples(assembler, fragment->mpu, piece->sample_number, "nothing of it arrived");

    mmt_sample sample = sample_list_get(&assembler->samples, assembler->samples_done);
    if (pending_sample(fragment, piece, sample.size, assembler->hinted, &sample.data)) {
        emit(assembler, fragment, piece, sample);
        return true;
    }
    if (ending == FRAGMENT_GOES_ON)
        return false;
    *(piece->over_limit ? &count->dropped_over_limit : &count->dropped_incomplete) +=
        piece->packets;
    assembler->started |= piece->sample_number == 1 && is_owed(assembler, fragment);
    if (ending == FRAGMENT_OVER || piece->broken || piece->spans_gap)
        miss_samples(assembler, fragment->mpu, (size_t)piece->sample_number + 1,
                     piece->over_limit ? "over the memory limit" : "damaged");
    return true;
}

void deliver_fragment(struct assembler *assembler, struct pending_fragment *fragment,
                      enum fragment_ending ending)
{
    assembler->started |= fragment->saw_gap && is_owed(assembler, fragment);
    if (!assembler->open && fragment->has_moof && assembler->layout &&
        !open_fragment(assembler, fragment)) {
        assembler->context->count.dropped_bad_metadata++;
        assembler->started |= is_owed(assembler, fragment);
        fragment->has_moof = false;
        fragment->saw_gap = true;
        buffer_clear(&fragment->moof);
    }
    if (!assembler->open) {
        if (ending != FRAGMENT_GOES_ON)
            abandon(assembler, fragment, ending);
        return;
    }

    bool last;
    for (struct piece *piece; (piece = pending_front(fragment, &last)); pending_pop(fragment))
        if (!settle(assembler, fragment, piece, last ? ending : FRAGMENT_OVER))
            return;
    if (ending == FRAGMENT_OVER)
        miss_samples(assembler, fragment->mpu, assembler->samples.count + 1,
                     "nothing of it arrived");
}
