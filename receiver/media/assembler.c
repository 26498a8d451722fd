#include "receiver/media/assembler.h"

#include "common/isobmff/fragment.h"
#include "common/isobmff/mpu.h"
#include "common/isobmff/track.h"
#include "common/time/time.h"
#include "receiver/media/delivery.h"

enum {
    LARGEST_METADATA = 16 << 20,
    MOST_PENDING = 256,
    MOST_PENDING_BEHIND_NO_MOOF =
        3, /* some senders put a `moof` after the MFUs that it describes */
};

#define METADATA_PATIENCE (15 * MMT_SECOND)

void assembler_init(struct assembler *assembler, struct receiver_context *context,
                    struct timeline *timeline, mmt_asset *asset)
{
    *assembler = (struct assembler){.context = context, .timeline = timeline, .asset = asset};
    joiner_init(&assembler->metadata, context, LARGEST_METADATA);
    joiner_init(&assembler->item, context, MMT_MAX_SAMPLE_SIZE);
    sample_list_init(&assembler->samples, &context->budget);
    TAILQ_INIT(&assembler->pending);
}

static void remove_first(struct assembler *assembler)
{
    struct pending_fragment *first = TAILQ_FIRST(&assembler->pending);
    TAILQ_REMOVE(&assembler->pending, first, link);
    assembler->pending_count--;
    assembler->open = false;
    pending_free(assembler->spare);
    pending_recycle(first);
    assembler->spare = first;
}

static void keep_track(struct assembler *assembler, mmt_track **place, mmt_track *track)
{
    if (*place)
        budget_give(&assembler->context->budget, track_memory(*place));
    mmt_track_free(*place);
    *place = track;
}

void assembler_free(struct assembler *assembler)
{
    while (assembler->pending_count)
        remove_first(assembler);
    pending_free(assembler->spare);
    joiner_reset(&assembler->metadata);
    joiner_reset(&assembler->item);
    collector_forget(assembler);
    sample_list_free(&assembler->samples);
    keep_track(assembler, &assembler->track, NULL);
    keep_track(assembler, &assembler->layout, NULL);
}

/* Whether later fragments show that nothing more will come for the first. */
static bool first_is_over(const struct assembler *assembler)
{
    const struct pending_fragment *first = TAILQ_FIRST(&assembler->pending);
    if (assembler->pending_count > (first->has_moof ? MOST_PENDING : MOST_PENDING_BEHIND_NO_MOOF))
        return true;
    if (first->has_moof && !assembler->layout)
        return false;
    for (const struct pending_fragment *later = first; (later = TAILQ_NEXT(later, link));)
        if (first->has_moof ? later->has_data : later->has_moof)
            return true;
    return false;
}

static void close_first(struct assembler *assembler, enum fragment_ending ending)
{
    deliver_fragment(assembler, TAILQ_FIRST(&assembler->pending), ending);
    remove_first(assembler);
}

static void drain(struct assembler *assembler)
{
    while (assembler->pending_count > 1 && first_is_over(assembler))
        close_first(assembler, FRAGMENT_OVER);
    if (assembler->pending_count)
        deliver_fragment(assembler, TAILQ_FIRST(&assembler->pending), FRAGMENT_GOES_ON);
}

static struct pending_fragment *append(struct assembler *assembler, uint32_t mpu)
{
    struct pending_fragment *fragment =
        assembler->spare ? assembler->spare : pending_new(&assembler->context->budget);
    assembler->spare = NULL;
    if (fragment) {
        fragment->mpu = mpu;
        fragment->lost_before = assembler->packets_lost;
        TAILQ_INSERT_TAIL(&assembler->pending, fragment, link);
        assembler->pending_count++;
    }
    return fragment;
}

static bool takes_mfu(const struct assembler *assembler, const struct pending_fragment *fragment,
                      uint32_t number)
{
    if (fragment->has_data)
        return fragment->mfu_number == number;
    return fragment->moof_number == number || assembler->loose_numbers;
}

static bool takes_moof(const struct assembler *assembler, const struct pending_fragment *fragment,
                       uint32_t number)
{
    if (fragment->has_moof)
        return fragment->moof_number == number;
    return fragment->mfu_number == number || assembler->loose_numbers;
}

typedef bool fragment_test(const struct assembler *, const struct pending_fragment *, uint32_t);

static struct pending_fragment *fragment_for(struct assembler *assembler, uint32_t mpu,
                                             uint32_t number, fragment_test *takes)
{
    struct pending_fragment *fragment = TAILQ_LAST(&assembler->pending, pending_list);
    while (fragment && !(fragment->mpu == mpu && takes(assembler, fragment, number)))
        fragment = TAILQ_PREV(fragment, pending_list, link);
    if (!fragment)
        fragment = append(assembler, mpu);
    if (fragment) {
        fragment->saw_gap |= assembler->gap;
        fragment->last_arrival = assembler->context->now;
    }
    assembler->gap = !fragment;
    return fragment;
}

/* The first thing heard tells whether its MPU began before we joined. */
static void note_first(struct assembler *assembler, uint32_t mpu, bool starts_mpu)
{
    if (!assembler->heard)
        assembler->first_owed_mpu = starts_mpu || assembler->gap ? mpu : mpu + 1;
    assembler->heard = true;
}

static void take_mfu(struct assembler *assembler, const struct data_unit *unit)
{
    uint32_t number = unit->movie_fragment_sequence_number;
    bool after_gap = assembler->gap;
    note_first(assembler, unit->mpu_sequence_number, false);
    assembler->loose_numbers |= number == 0; /* SJTU's sender; `mfhd` counts from 1 */
    struct pending_fragment *fragment =
        fragment_for(assembler, unit->mpu_sequence_number, number, takes_mfu);
    if (!fragment || !pending_add(fragment, unit, after_gap)) {
        assembler->context->count.dropped_over_limit++;
        assembler->gap = true;
        assembler->packets_lost++;
    }
    if (!fragment)
        return;
    int64_t reach = fragment->highest_sample + 1 +
                    (int64_t)(assembler->packets_lost - assembler->lost_at_last_mfu);
    fragment->highest_sample =
        (uint32_t)max64(fragment->highest_sample, min64(unit->sample_number, reach));
    assembler->lost_at_last_mfu = assembler->packets_lost;
    fragment->has_data = true;
    fragment->mfu_number = number;
    if (unit->part != PART_MIDDLE)
        drain(assembler);
}

static void take_moof(struct assembler *assembler, uint32_t mpu, struct bytes boxes)
{
    uint32_t number;
    if (fragment_sequence_number(boxes, &number, NULL) < 0) {
        assembler->context->count.dropped_bad_metadata++;
        assembler->gap = true;
        return;
    }
    note_first(assembler, mpu, number <= 1);
    struct pending_fragment *fragment = fragment_for(assembler, mpu, number, takes_moof);
    if (fragment && fragment->has_moof)
        return; /* a repeat */
    if (fragment) {
        buffer_put(&fragment->moof, boxes.data, boxes.size);
        fragment->has_moof = !fragment->moof.failed;
        fragment->moof_number = number;
    }
    if (!fragment || !fragment->has_moof)
        assembler->context->count.dropped_over_limit++;
    drain(assembler);
}

/* Takes over `track` if the budget has room for it, and for a copy if it is `news`. */
static bool adopt_track(struct assembler *assembler, mmt_track *track, bool news)
{
    mmt_track *copy = news ? track_copy(track) : NULL;
    size_t memory = track_memory(track) + (copy ? track_memory(copy) : 0);
    if ((news && !copy) || !budget_take(&assembler->context->budget, memory)) {
        mmt_track_free(copy);
        return false;
    }
    keep_track(assembler, &assembler->layout, track);
    if (news) {
        keep_track(assembler, &assembler->track, copy);
        assembler->asset->track = copy;
        clock_set_track(&assembler->clock, copy);
        raise_event(assembler->context,
                    (mmt_event){.type = MMT_EVENT_TRACK, .asset = assembler->asset});
    }
    return true;
}

static void take_mpu_metadata(struct assembler *assembler, uint32_t mpu, struct bytes boxes)
{
    mmt_track *track = NULL;
    bool hinted;
    if (mpu_read_metadata(boxes, &track, &hinted, NULL) < 0) {
        assembler->context->count.dropped_bad_metadata++;
        return;
    }
    if (!track) {
        collector_take_metadata(assembler, mpu, boxes);
        return;
    }
    note_first(assembler, mpu, true);
    bool news = !assembler->track || !track_interchangeable(assembler->track, track);
    /* What waits from earlier MPUs belongs to the old track. */
    while (news && assembler->layout && assembler->pending_count &&
           TAILQ_FIRST(&assembler->pending)->mpu != mpu)
        close_first(assembler, FRAGMENT_OVER);
    if (news && assembler->open)
        close_first(assembler, FRAGMENT_OVER);

    if (!adopt_track(assembler, track, news)) {
        assembler->context->count.dropped_over_limit++;
        mmt_track_free(track);
        return;
    }
    assembler->hinted = hinted;
    drain(assembler);
}

static void take_item(struct assembler *assembler, const struct data_unit *unit)
{
    struct bytes data = unit->data;
    uint64_t key = (uint64_t)unit->mpu_sequence_number << 32 | unit->item_id;
    if (unit->has_offset) {
        assembler->context->count.dropped_before_start +=
            !collector_take_item(assembler, unit, unit->offset, data);
        return;
    }
    if (!joiner_add(&assembler->item, key, unit->part, &data) ||
        collector_take_item(assembler, unit, 0, data))
        return;
    mmt_sample sample = {.data = data.data, .size = (uint32_t)data.size};
    assembler->context->count.items++;
    raise_event(assembler->context, (mmt_event){.type = MMT_EVENT_ITEM,
                                                .asset = assembler->asset,
                                                .sample = &sample,
                                                .mpu = unit->mpu_sequence_number,
                                                .number = unit->item_id});
}

void assembler_input(struct assembler *assembler, const struct data_unit *unit)
{
    uint32_t mpu = unit->mpu_sequence_number;
    if (unit->fragment_type == FT_MFU) {
        (unit->timed ? take_mfu : take_item)(assembler, unit);
        return;
    }
    struct bytes boxes = unit->data;
    uint64_t key = (uint64_t)mpu << 32 | unit->fragment_type;
    if (joiner_add(&assembler->metadata, key, unit->part, &boxes))
        (unit->fragment_type == FT_MPU_METADATA ? take_mpu_metadata : take_moof)(assembler, mpu,
                                                                                 boxes);
}

void assembler_gap(struct assembler *assembler, uint32_t packets)
{
    assembler->gap = true;
    assembler->packets_lost += packets;
    if (assembler->pending_count)
        TAILQ_LAST(&assembler->pending, pending_list)->saw_gap = true;
    joiner_reset(&assembler->metadata);
    uint64_t item = assembler->item.key;
    if (joiner_reset(&assembler->item) && !assembler->collector.metadata.size)
        report_loss(assembler, (uint32_t)(item >> 32), (uint32_t)item, 1, "damaged item");
}

void assembler_expire(struct assembler *assembler)
{
    while (assembler->pending_count && !assembler->open &&
           assembler->context->now - TAILQ_FIRST(&assembler->pending)->last_arrival >
               METADATA_PATIENCE)
        close_first(assembler, FRAGMENT_OVER);
}

void assembler_end_run(struct assembler *assembler, bool complete)
{
    uint64_t lost_before = assembler->asset->samples_lost;
    while (assembler->pending_count)
        close_first(assembler,
                    complete || assembler->pending_count > 1 ? FRAGMENT_OVER : FRAGMENT_CUT_OFF);
    if (complete && assembler->gap && assembler->started &&
        assembler->asset->samples_lost == lost_before)
        report_loss(assembler, assembler->clock.mpu + 1, 0, 1, "the end of the stream is missing");

    collector_abandon(assembler);
    pending_free(assembler->spare);
    assembler->spare = NULL;
    joiner_reset(&assembler->metadata);
    joiner_reset(&assembler->item);
    keep_track(assembler, &assembler->layout, NULL);
    clock_restart(&assembler->clock);
    assembler->loose_numbers = assembler->gap = false;
    assembler->heard = assembler->started = assembler->split_mpus = false;
    assembler->unplaced_losses = 0;
}
