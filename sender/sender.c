/* A sender's way from its start, burst by burst, to its sign-off. */
#include "common/error/error.h"
#include "common/time/time.h"
#include "sender/core.h"
#include "sender/media/tables.h"
#include "sender/packets/emit.h"

enum {
    END_NOTICES = 4,
    END_NOTICES_WITH_REPAIR = 120,
};

/* Viewers that can ask for repair get them twice as often, to outlast a burst of loss in time. */
#define END_NOTICE_INTERVAL (20 * MMT_MILLISECOND)

/* For receivers that are already listening, from the first table to the flows that it names. */
#define TIME_TO_JOIN (250 * MMT_MILLISECOND)

static mmt_time next_burst_due(const mmt_sender *sender)
{
    if (sender->state == SENDER_NEW || sender->state == SENDER_DONE)
        return sender->state == SENDER_NEW ? 0 : MMT_NEVER;
    mmt_time due = carousel_is_busy(&sender->carousel) ? 0 : sender->carousel.next_round;
    if (sender->state == SENDER_ON_AIR) {
        mmt_time media_due = schedule_due(&sender->schedule);
        due = media_due == MMT_NEVER ? 0 : min64(due, media_due);
    }
    return max64(min64(due, sender->protection.repair_due), sender->schedule.pacer.next_burst);
}

mmt_time mmt_sender_deadline(const mmt_sender *sender)
{
    mmt_time due = sender ? next_burst_due(sender) : MMT_NEVER;
    return due == MMT_NEVER ? due : min64(due, replier_deadline(&sender->replier));
}

mmt_time sender_set_time(mmt_sender *sender, mmt_time now)
{
    return sender->now = max64(sender->now, time_clamp(now));
}

/* An asset's callbacks always get an mmt_error to fill, though they may leave it empty. */
static int pass_on(int status, const mmt_error *cause, mmt_error *error)
{
    const char *message = *cause->message ? cause->message : "the source of an asset failed";
    return status < 0 ? fail_with(error, status, "%s", message) : status;
}

int sender_start(mmt_sender *sender, mmt_time now, mmt_error *error)
{
    mmt_error cause = {0};
    int status = announcer_prepare(sender, error);
    mmt_time first_sample = sender->flow_count > 1 ? now + TIME_TO_JOIN : now;
    if (status >= 0)
        status = pass_on(schedule_start(&sender->schedule, first_sample, &cause), &cause, error);
    if (status >= 0)
        status = protection_start(sender, now, error);
    sender->state = status < 0 ? SENDER_DONE : SENDER_ON_AIR;
    sender->schedule.pacer.next_burst = now;
    return status;
}

/* Viewers that can ask for repair are given the time to, and hear of the end through any loss. */
static bool has_signed_off(const mmt_sender *sender)
{
    unsigned notices = sender->viewers.pools[1].count ? END_NOTICES_WITH_REPAIR : END_NOTICES;
    return sender->notices_sent >= notices && !carousel_is_busy(&sender->carousel);
}

static int begin_round(mmt_sender *sender, mmt_time now, mmt_error *error)
{
    struct carousel *carousel = &sender->carousel;
    if (sender->state == SENDER_ON_AIR && schedule_due(&sender->schedule) == MMT_NEVER) {
        sender->state = SENDER_SIGNING_OFF;
        carousel->next_round = now;
    }
    if (sender->state == SENDER_ON_AIR)
        return announcer_is_due(sender, now) ? announcer_begin_round(sender, now, error) : MMT_OK;
    if (now < carousel->next_round || has_signed_off(sender))
        return MMT_OK;
    carousel_begin_round(carousel,
                         now + END_NOTICE_INTERVAL / (sender->viewers.pools[1].count ? 2 : 1));
    sender->notices_sent++;
    size_t begun = carousel_begin_message(carousel);
    int status = tables_write_end(&carousel->round, &sender->codes, sender->schedule.assets,
                                  sender->schedule.asset_count, sender->may_return, error);
    carousel_end_message(carousel, begun);
    return status;
}

/* Tables go first, and media only after them, so that nothing comes before what describes it. */
static int fill_burst(mmt_sender *sender, mmt_time now, mmt_error *error)
{
    struct schedule *schedule = &sender->schedule;
    int status = carousel_is_busy(&sender->carousel) ? MMT_OK : begin_round(sender, now, error);
    if (status >= 0)
        status = schedule_release(schedule, now, error);
    if (status < 0)
        return status;
    burst_begin(&sender->burst, pacer_allowance(&schedule->pacer));
    if (!protection_fill(sender, now))
        return MMT_OK;
    carousel_fill(&sender->carousel, &sender->settings, now, &sender->burst);
    return carousel_is_busy(&sender->carousel)
               ? MMT_OK
               : schedule_fill(schedule, now, &sender->burst, error);
}

static int send_burst(mmt_sender *sender, mmt_time due, mmt_time now, mmt_error *error)
{
    struct schedule *schedule = &sender->schedule;
    mmt_error cause = {0};
    int status = pass_on(fill_burst(sender, now, &cause), &cause, error);
    if (status >= 0)
        emit_burst(sender, now);
    protection_review(sender, now);
    if (has_signed_off(sender) && sender->protection.repair_due == MMT_NEVER)
        sender->state = SENDER_DONE;
    if (status < 0) {
        schedule_stop(schedule, false);
        sender->may_return = true;
        return status;
    }
    enum backlog backlog =
        protection_is_queuing(sender) ? BACKLOG_LATE : schedule_backlog(schedule, now);
    pacer_sent(&schedule->pacer, &sender->burst, due, now, backlog);
    return MMT_OK;
}

int mmt_sender_advance(mmt_sender *sender, mmt_time now, const mmt_datagrams **runs,
                       mmt_error *error)
{
    if (!sender || !runs)
        return fail_null(error);
    now = sender_set_time(sender, now);
    outbox_begin(&sender->outbox);
    *runs = sender->outbox.runs;
    int status = sender->state == SENDER_NEW ? sender_start(sender, now, error) : MMT_OK;
    if (sender->state == SENDER_DONE)
        return status;
    viewers_expire(&sender->viewers, now);
    crowd_advance(sender, now);
    demand_refresh(sender);
    replier_advance(sender, now);
    mmt_time due = next_burst_due(sender);
    if (due <= now)
        status = send_burst(sender, due, now, error);
    return status < 0 ? status : (int)sender->outbox.run_count;
}

void mmt_sender_stop(mmt_sender *sender, bool may_return)
{
    if (!sender)
        return;
    if (sender->state == SENDER_NEW)
        sender->state = SENDER_DONE;
    if (sender->state != SENDER_ON_AIR)
        return;
    sender->may_return = may_return;
    schedule_stop(&sender->schedule, true);
}

void mmt_sender_each_viewer(const mmt_sender *sender,
                            void (*visit)(void *opaque, const mmt_viewer *viewer), void *opaque)
{
    if (!sender || !visit)
        return;
    FOR_EACH_VIEWER (&sender->viewers, viewer)
        visit(opaque, &viewer->known);
}

bool mmt_sender_counter(const mmt_sender *sender, size_t index, mmt_counter *counter)
{
    if (!sender || !counter)
        return false;
#define X(name) {#name, sender->count.name},
    const mmt_counter counters[] = {SENDER_COUNTERS(X)};
#undef X
    if (index < COUNT_OF(counters))
        *counter = counters[index];
    return index < COUNT_OF(counters);
}
