#include "sender/media/live.h"

#include <inttypes.h>

#include "common/error/error.h"
#include "common/time/time.h"
#include "sender/core.h"

#define MOST_MEMORY  (32u << 20)
#define LONGEST_WAIT (4 * MMT_SECOND)

/* A standing delay shrinks by one part in this many of the time that passes. */
#define SLEW 20

/* Presentation times follow a source that stays this far behind or ahead of them for a while. */
#define FURTHEST_BEHIND MMT_SECOND
#define FURTHEST_AHEAD  (10 * MMT_SECOND)
#define A_WHILE         (5 * MMT_SECOND)

static struct sender_asset *live_asset(const mmt_sender *sender, uint32_t index)
{
    if (!sender || index >= sender->schedule.asset_count ||
        !asset_is_live(sender->schedule.assets[index]))
        return NULL;
    return sender->schedule.assets[index];
}

static int fail_not_live(uint32_t index, mmt_error *error)
{
    return fail_with(error, MMT_ERR_ARGUMENT, "there is no live asset with index %" PRIu32, index);
}

bool mmt_sender_has_room(const mmt_sender *sender, uint32_t index)
{
    const struct sender_asset *asset = live_asset(sender, index);
    if (!asset)
        return false;
    const struct outgoing_fragment *oldest = STAILQ_FIRST(&asset->fragments);
    return !oldest || !asset->live.open ||
           (asset->live.memory < MOST_MEMORY &&
            asset->live.newest_release - oldest->release < LONGEST_WAIT);
}

static mmt_time wait_of(const struct live_clock *clock, const struct sender_asset *asset,
                        mmt_time time, mmt_time now)
{
    mmt_time early = time_clamp(time + clock->release_offset - now);
    return max64(0, early - time_clamp(asset->settings.lead));
}

/*
 * A source that is faster than real time keeps its queue full. One whose samples wait without
 * filling it is live, and began with a burst or has a fast clock: that wait is only delay.
 */
static void follow_source(struct live_clock *clock, const struct sender_asset *asset, mmt_time time,
                          mmt_time now)
{
    mmt_time wait = wait_of(clock, asset, time, now);
    if (wait < LONGEST_WAIT * 3 / 4 && asset->live.memory < MOST_MEMORY * 3 / 4)
        clock->release_offset -= min64(wait, (now - clock->newest_written_at) / SLEW);

    /* A silence is not part of the while: the source may be about to catch up. */
    if (now - clock->newest_written_at > A_WHILE / 2)
        clock->in_step_at = max64(clock->in_step_at, now - A_WHILE / 2);
    mmt_time ahead = time_clamp(time + clock->presentation_offset - now) - wait;
    if (ahead >= -FURTHEST_BEHIND && ahead <= FURTHEST_AHEAD) {
        clock->in_step_at = now;
    } else if (now - clock->in_step_at > A_WHILE) {
        clock->release_offset = clock->presentation_offset = time_clamp(now + wait - time);
        clock->in_step_at = now;
    }
    clock->newest = time;
    clock->newest_written_at = now;
}

/* Times here count from the start of the schedule, at its speed. */
static mmt_time release_of(mmt_sender *sender, const struct sender_asset *asset, mmt_time time,
                           mmt_time wall_time)
{
    struct live_clock *clock = &sender->live_clock;
    const struct schedule *schedule = &sender->schedule;
    bool timed = sender->settings.speed > 0;
    mmt_time now = timed ? schedule_time(schedule, wall_time) - schedule->first_time : 0;
    if (!clock->running)
        *clock = (struct live_clock){true, now - time, now - time, time, now, now};
    if (!timed)
        return time_clamp(time + clock->release_offset);
    if (time > clock->newest)
        follow_source(clock, asset, time, now);
    return now + wait_of(clock, asset, time, now);
}

static bool is_dropped(mmt_sender *sender, uint32_t index, const mmt_sample *sample)
{
    struct cutter *cutter = &sender->schedule.assets[index]->cutter;
    if (!mmt_sender_has_room(sender, index)) {
        sender->count.samples_dropped_no_room++;
        cutter->broken = true;
        return true;
    }
    bool undecodable = cutter->broken && !sample_is_sync(sample);
    sender->count.samples_dropped_before_sync += undecodable;
    return undecodable;
}

int mmt_sender_write(mmt_sender *sender, uint32_t index, const mmt_sample *sample, mmt_time now,
                     mmt_error *error)
{
    if (!sender || !sample)
        return fail_null(error);
    now = sender_set_time(sender, now);
    struct schedule *schedule = &sender->schedule;
    struct sender_asset *asset = live_asset(sender, index);
    if (!asset)
        return fail_not_live(index, error);
    if (sample->decode_time < 0 || sample->decode_time > TIME_LIMIT)
        return fail_with(error, MMT_ERR_ARGUMENT, "a decode time is negative or above 2^61");
    int status = sender->state == SENDER_NEW ? sender_start(sender, now, error) : MMT_OK;
    if (status < 0 || sender->state != SENDER_ON_AIR || !asset->live.open ||
        is_dropped(sender, index, sample))
        return status;

    mmt_time release = release_of(sender, asset, asset_time(asset, sample->decode_time), now);
    struct service_context service = schedule->service;
    service.presentation_origin = time_clamp(service.presentation_origin + schedule->first_time +
                                             sender->live_clock.presentation_offset);
    status = asset_push(asset, &service, sample, time_clamp(schedule->first_time + release), error);
    asset->cutter.broken |= status < 0;
    schedule_refresh(schedule);
    return status < 0 ? status : 1;
}

int mmt_sender_set_track(mmt_sender *sender, uint32_t index, const mmt_track *track,
                         mmt_error *error)
{
    if (!sender || !track)
        return fail_null(error);
    struct sender_asset *asset = live_asset(sender, index);
    if (!asset)
        return fail_not_live(index, error);
    int status = asset_set_track(asset, track, error);
    return status >= 0 && sender->state == SENDER_ON_AIR ? announcer_prepare(sender, error)
                                                         : status;
}

void mmt_sender_end_asset(mmt_sender *sender, uint32_t index)
{
    struct sender_asset *asset = live_asset(sender, index);
    if (!asset || !asset->live.open)
        return;
    asset->live.open = false;
    if (sender->state == SENDER_ON_AIR)
        schedule_refresh(&sender->schedule);
}
