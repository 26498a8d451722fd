#include "tools/inspect/stream/media.h"

#include <inttypes.h>

#include "common/isobmff/box.h"
#include "common/isobmff/fragment.h"
#include "common/isobmff/limits.h"
#include "common/isobmff/mpu.h"
#include "common/isobmff/track.h"
#include "tools/inspect/stream/inspection.h"

void seen_media_init(struct seen_media *media, struct receiver_context *context)
{
    joiner_init(&media->metadata, context, MOOV_MAX_SIZE);
    seen_fragment_init(&media->fragment, &context->budget);
}

static void drop_track(struct seen_media *media)
{
    if (media->track)
        budget_give(&media->metadata.context->budget, track_memory(media->track));
    mmt_track_free(media->track);
    media->track = NULL;
}

void seen_media_free(struct seen_media *media)
{
    drop_track(media);
    joiner_reset(&media->metadata);
    seen_fragment_free(&media->fragment);
}

void media_note_timestamp(struct seen_media *media, uint32_t mpu)
{
    media->timed_mpus[mpu % TIMESTAMPS_HELD] = (uint64_t)mpu + 1;
}

static void close_fragment(struct seen_subflow *subflow)
{
    struct seen_media *media = &subflow->media;
    if (media->in_fragment)
        seen_fragment_close(subflow);
    media->in_fragment = false;
}

/* A stream with no MPU metadata at all is ARIB's kind, and not at fault. */
static void close_mpu(struct seen_subflow *subflow)
{
    struct seen_media *media = &subflow->media;
    const struct seen_mpu *mpu = &media->mpu;
    close_fragment(subflow);
    bool owes_all = media->in_mpu && mpu->fragments && !mpu->start_missed;
    media->in_mpu = false;
    if (owes_all && media->track && !mpu->has_metadata)
        subflow_fault(subflow, FAULT_MPU_METADATA, mpu->place, "MPU %" PRIu32 " has no metadata",
                      mpu->number);
    if (owes_all && media->timed_mpus[mpu->number % TIMESTAMPS_HELD] != (uint64_t)mpu->number + 1)
        subflow_fault(subflow, FAULT_MPU_TIMESTAMP, mpu->place,
                      "no MP table gives the presentation time of MPU %" PRIu32, mpu->number);
}

/* A carousel of items may come back to any MPU. */
static void enter_mpu(struct seen_subflow *subflow, const struct data_unit *unit,
                      struct place place)
{
    struct seen_media *media = &subflow->media;
    uint32_t number = unit->mpu_sequence_number;
    if (media->in_mpu && number == media->mpu.number)
        return;
    if (media->in_step && unit->timed && number != media->mpu.number + 1) {
        subflow_fault(subflow, FAULT_MPU_NUMBER, place, "MPU %" PRIu32 " follows MPU %" PRIu32,
                      number, media->mpu.number);
        media_gap(subflow);
    }
    close_mpu(subflow);
    media->mpu =
        (struct seen_mpu){.number = number, .place = place, .start_missed = !media->in_step};
    media->in_mpu = true;
    media->mpus++;
}

static void open_fragment(struct seen_subflow *subflow, struct place place)
{
    struct seen_media *media = &subflow->media;
    close_fragment(subflow);
    seen_fragment_open(&media->fragment, place, !media->in_step);
    media->in_fragment = true;
    if (!media->mpu.fragments++ && (!media->mpu.start_missed || media->mpu.has_metadata))
        cadence_add(&media->mpu_starts, place);
}

static void check_mmpu(struct seen_subflow *subflow, struct bytes boxes, struct place place)
{
    struct cursor fields = full_box_of(box_find(boxes, "mmpu")).fields;
    cursor_skip(&fields, 1); /* flags */
    uint32_t number = cursor_u32(&fields);
    if (!fields.overrun && number != subflow->media.mpu.number)
        subflow_fault(subflow, FAULT_MPU_NUMBER, place,
                      "the `mmpu` box of MPU %" PRIu32 " has the number %" PRIu32,
                      subflow->media.mpu.number, number);
}

static void take_mpu_metadata(struct seen_subflow *subflow, struct bytes boxes, struct place place)
{
    struct seen_media *media = &subflow->media;
    mmt_track *track;
    bool hinted;
    mmt_error error;
    media->mpu.has_metadata = true;
    drop_track(media);
    if (mpu_read_metadata(boxes, &track, &hinted, &error) < 0) {
        subflow_fault(subflow, FAULT_MPU_METADATA, place, "MPU %" PRIu32 ": %s", media->mpu.number,
                      error.message);
        return;
    }
    check_mmpu(subflow, boxes, place);
    if (track && !budget_take(&media->metadata.context->budget, track_memory(track))) {
        inspection_over_limit(subflow->flow->inspection);
        mmt_track_free(track);
        return;
    }
    media->track = track;
}

/* A `moof` may come before or after the MFUs that it describes. */
static void take_moof(struct seen_subflow *subflow, struct bytes boxes, struct place place)
{
    struct seen_media *media = &subflow->media;
    struct seen_fragment *fragment = &media->fragment;
    uint32_t number;
    mmt_error error;
    if (fragment_sequence_number(boxes, &number, &error) < 0) {
        subflow_fault(subflow, FAULT_MPU_METADATA, place, "MPU %" PRIu32 ": %s", media->mpu.number,
                      error.message);
        media_gap(subflow);
        return;
    }
    if (media->in_fragment && fragment->has_moof && fragment->moof_number == number)
        return; /* a repeat */
    if (!media->in_fragment || fragment->has_moof ||
        (fragment->mfu_number != number && !media->counts_from_zero))
        open_fragment(subflow, place);
    seen_fragment_take_moof(subflow, boxes, number, place);
    media->in_step = true;
}

static void take_mfu(struct seen_subflow *subflow, const struct data_unit *unit, struct place place)
{
    struct seen_media *media = &subflow->media;
    const struct seen_fragment *fragment = &media->fragment;
    uint32_t number = unit->movie_fragment_sequence_number;
    media->counts_from_zero |= number == 0;
    bool belongs = fragment->has_mfus ? fragment->mfu_number == number
                                      : fragment->moof_number == number || media->counts_from_zero;
    if (!media->in_fragment || !belongs)
        open_fragment(subflow, place);
    seen_fragment_take_mfu(subflow, unit, place);
}

void seen_media_input(struct seen_subflow *subflow, const struct data_unit *unit,
                      struct place place)
{
    struct seen_media *media = &subflow->media;
    struct bytes data = unit->data;
    cadence_add(&media->packets, place);
    enter_mpu(subflow, unit, place);
    if (unit->fragment_type == FT_MFU) {
        if (unit->timed)
            take_mfu(subflow, unit, place);
        else
            media->items += part_ends(unit->part);
        media->in_step = true;
    } else if (joiner_add(&media->metadata, unit->fragment_type, unit->part, &data)) {
        if (unit->fragment_type == FT_FRAGMENT_METADATA) {
            take_moof(subflow, data, place);
        } else {
            take_mpu_metadata(subflow, data, place);
            media->in_step = true;
        }
    }
}

void media_gap(struct seen_subflow *subflow)
{
    struct seen_media *media = &subflow->media;
    media->in_step = false;
    media->mpu.start_missed |= !media->mpu.fragments;
    joiner_reset(&media->metadata);
    seen_fragment_gap(&media->fragment);
}

void media_end_sample(struct seen_subflow *subflow)
{
    subflow->media.fragment.sample_is_open = false;
}

void seen_media_finish(struct seen_subflow *subflow)
{
    media_gap(subflow);
    close_mpu(subflow);
}
