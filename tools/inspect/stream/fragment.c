#include "tools/inspect/stream/fragment.h"

#include <inttypes.h>

#include "common/isobmff/box.h"
#include "common/isobmff/fragment.h"
#include "common/isobmff/mpu.h"
#include "tools/inspect/stream/inspection.h"

enum {
    MOST_SAMPLES_HELD = 1 << 18
};

struct seen_sample {
    struct place place;
    uint64_t size; /* without its hint sample */
    uint32_t number;
    uint32_t hinted_size;
    bool has_hint;
    bool incomplete;
};

static size_t sample_count(const struct seen_fragment *fragment)
{
    return fragment->samples.size / sizeof(struct seen_sample);
}

static struct seen_sample *sample_at(const struct seen_fragment *fragment, size_t index)
{
    return (struct seen_sample *)(void *)fragment->samples.data + index;
}

static struct seen_sample *last_sample(const struct seen_fragment *fragment)
{
    return sample_count(fragment) ? sample_at(fragment, sample_count(fragment) - 1) : NULL;
}

void seen_fragment_init(struct seen_fragment *fragment, struct budget *budget)
{
    sample_list_init(&fragment->described, budget);
    fragment->samples.budget = budget;
}

void seen_fragment_free(struct seen_fragment *fragment)
{
    sample_list_free(&fragment->described);
    buffer_free(&fragment->samples);
}

void seen_fragment_open(struct seen_fragment *fragment, struct place place, bool incomplete)
{
    buffer_clear(&fragment->samples);
    *fragment = (struct seen_fragment){.place = place,
                                       .incomplete = incomplete,
                                       .described = fragment->described,
                                       .samples = fragment->samples};
}

void seen_fragment_gap(struct seen_fragment *fragment)
{
    struct seen_sample *last = last_sample(fragment);
    fragment->incomplete = true;
    if (last && fragment->sample_is_open)
        last->incomplete = true;
}

/* Only the header of `mdat` is among the boxes. Its size may count hint samples too. */
static void check_mdat(struct seen_subflow *subflow, struct bytes boxes, struct place place)
{
    struct cursor in = cursor_over(boxes);
    struct box moof;
    box_next_of(&in, "moof", &moof);
    uint64_t size = cursor_u32(&in), header = BOX_HEADER_SIZE;
    if (cursor_u32(&in) != fourcc("mdat") || !size)
        return;
    if (size == 1) {
        size = cursor_u64(&in);
        header = BOX_LARGE_HEADER_SIZE;
    }
    uint64_t needed = header + subflow->media.fragment.described.media_size;
    if (size < needed)
        subflow_fault(subflow, FAULT_SAMPLE, place,
                      "MPU %" PRIu32 ": `mdat` has %" PRIu64 " bytes, but `trun` needs %" PRIu64,
                      subflow->media.mpu.number, size, needed);
}

static void check_random_access(struct seen_subflow *subflow, struct place place)
{
    const struct seen_media *media = &subflow->media;
    const struct seen_fragment *fragment = &media->fragment;
    bool starts_mpu =
        media->mpu.fragments == 1 && (!media->mpu.start_missed || fragment->moof_number == 1);
    mmt_sample first = sample_list_get(&fragment->described, 0);
    if (starts_mpu && !sample_is_sync(&first))
        subflow_fault(subflow, FAULT_RANDOM_ACCESS, place,
                      "MPU %" PRIu32 " does not start with a sync sample", media->mpu.number);
}

static void add_to_totals(struct seen_media *media)
{
    const struct sample_list *samples = &media->fragment.described;
    mmt_sample last = sample_list_get(samples, samples->count - 1);
    int64_t ticks = last.decode_time + last.duration - sample_list_get(samples, 0).decode_time;
    struct media_totals *totals = &media->described;
    totals->samples += samples->count;
    totals->bytes += samples->media_size;
    totals->duration =
        time_clamp(totals->duration + time_of_ticks(ticks, mmt_track_timescale(media->track)));
}

void seen_fragment_take_moof(struct seen_subflow *subflow, struct bytes boxes, uint32_t number,
                             struct place place)
{
    struct seen_media *media = &subflow->media;
    struct seen_fragment *fragment = &media->fragment;
    fragment->has_moof = true;
    fragment->moof_number = number;
    if (!media->track)
        return;
    mmt_error error;
    int status = fragment_read(boxes, media->track, &fragment->described, &error);
    if (status == MMT_ERR_MEMORY)
        inspection_over_limit(subflow->flow->inspection);
    else if (status < 0)
        subflow_fault(subflow, FAULT_MPU_METADATA, place, "MPU %" PRIu32 ": %s", media->mpu.number,
                      error.message);
    fragment->is_described = status >= 0;
    if (!fragment->described.count)
        return;
    check_mdat(subflow, boxes, place);
    check_random_access(subflow, place);
    add_to_totals(media);
}

void seen_fragment_take_mfu(struct seen_subflow *subflow, const struct data_unit *unit,
                            struct place place)
{
    struct seen_fragment *fragment = &subflow->media.fragment;
    struct seen_sample *sample = last_sample(fragment);
    fragment->has_mfus = fragment->sample_is_open = true;
    fragment->mfu_number = unit->movie_fragment_sequence_number;
    if (sample && sample->number == unit->sample_number) {
        sample->size += unit->data.size;
        return;
    }
    sample = sample_count(fragment) < MOST_SAMPLES_HELD
                 ? buffer_try_extend(&fragment->samples, sizeof *sample)
                 : NULL;
    if (!sample) {
        inspection_over_limit(subflow->flow->inspection);
        fragment->incomplete = true;
        return;
    }
    struct mpu_hint hint = {0};
    size_t hint_size = part_begins(unit->part) ? mpu_read_hint(unit->data, &hint) : 0;
    *sample = (struct seen_sample){.place = place,
                                   .size = unit->data.size - hint_size,
                                   .number = unit->sample_number,
                                   .hinted_size = hint.length,
                                   .has_hint = hint_size,
                                   .incomplete = !subflow->media.in_step && !hint_size};
}

/* False if it is none of those that `trun` lists. */
static bool check_sample(struct seen_subflow *subflow, const struct seen_sample *sample)
{
    const struct sample_list *described = &subflow->media.fragment.described;
    uint32_t mpu = subflow->media.mpu.number;
    if (!sample->number || sample->number > described->count) {
        subflow_fault(subflow, FAULT_SAMPLE, sample->place,
                      "MPU %" PRIu32 " has a sample %" PRIu32 ", but `trun` lists 1 to %zu", mpu,
                      sample->number, described->count);
        return false;
    }
    uint32_t size = sample_list_get(described, sample->number - 1).size;
    if (sample->size > size || (sample->size < size && !sample->incomplete))
        subflow_fault(subflow, FAULT_SAMPLE, sample->place,
                      "sample %" PRIu32 " of MPU %" PRIu32 " has %" PRIu64
                      " bytes, but `trun` says %" PRIu32,
                      sample->number, mpu, sample->size, size);
    else if (sample->has_hint && sample->hinted_size != size)
        subflow_fault(subflow, FAULT_SAMPLE, sample->place,
                      "the hint of sample %" PRIu32 " of MPU %" PRIu32 " says %" PRIu32
                      " bytes, but `trun` says %" PRIu32,
                      sample->number, mpu, sample->hinted_size, size);
    return true;
}

void seen_fragment_close(struct seen_subflow *subflow)
{
    const struct seen_media *media = &subflow->media;
    const struct seen_fragment *fragment = &media->fragment;
    if (!fragment->has_moof && !fragment->incomplete && media->track)
        subflow_fault(subflow, FAULT_MPU_METADATA, fragment->place,
                      "movie fragment %" PRIu32 " of MPU %" PRIu32 " has no `moof`",
                      fragment->mfu_number, media->mpu.number);
    if (!fragment->is_described)
        return;
    size_t listed = 0;
    for (size_t i = 0; i < sample_count(fragment); i++)
        listed += check_sample(subflow, sample_at(fragment, i));
    if (listed < fragment->described.count && !fragment->incomplete)
        subflow_fault(subflow, FAULT_SAMPLE, fragment->place,
                      "MPU %" PRIu32 " has %zu of the %zu samples that a `trun` lists",
                      media->mpu.number, listed, fragment->described.count);
}
