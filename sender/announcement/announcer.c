#include "sender/announcement/announcer.h"

#include "common/time/time.h"
#include "sender/announcement/listing.h"
#include "sender/core.h"
#include "sender/volumetric/infer.h"
#include "sender/volumetric/on_air.h"
#include "signalling/families.h"

static int write_table(mmt_sender *sender, const struct listing *listing,
                       const struct service_document *document, mmt_error *error)
{
    struct repeated *own = &sender->announcer.own_table;
    struct syntax_item item = {SYNTAX_ITEM(mp_table, &listing->table), .id = MP_TABLE_COMPLETE};
    int status = document->raw_table
                     ? MMT_OK
                     : repeated_set(own, &sender->codes, &table_family, item, error);
    if (status < 0 && document->source)
        return fail_within(error, status, "%s: the MP table cannot be sent", document->source);
    return status < 0 ? fail_within(error, status, "the MP table cannot be sent") : MMT_OK;
}

/* Before the start, versions that were never on air do not count, and flows may still change. */
static int announce_table(mmt_sender *sender, struct service_document *document, bool settle_flows,
                          mmt_error *error)
{
    struct announcer *announcer = &sender->announcer;
    if (sender->state == SENDER_NEW) {
        buffer_clear(&announcer->own_table.message);
        announcer->own_table.version = 0;
    }
    struct listing listing = {0};
    int status = document_complete(document, sender, error);
    for (size_t i = 0;
         status >= 0 && sender->state == SENDER_NEW && i < sender->schedule.asset_count; i++)
        status = cues_add(&announcer->cues, sender->schedule.assets[i], error);
    if (status >= 0)
        status = listing_make(&listing, sender, document, error);
    if (status >= 0)
        status = write_table(sender, &listing, document, error);
    arena_free(status < 0 ? &listing.arena : &announcer->arena);
    if (status < 0)
        return status;
    announcer->arena = listing.arena;
    announcer->table = listing.table;
    announcer->descriptions = listing.descriptions;
    announcer->generation++;
    for (size_t i = 0; settle_flows && i < sender->schedule.asset_count; i++) {
        struct sender_asset *asset = sender->schedule.assets[i];
        asset->settings.flow = listing.flows[i];
        asset->subflow.flow = sender_flow_to(sender, &listing.flows[i]);
    }
    return MMT_OK;
}

int announcer_prepare(mmt_sender *sender, mmt_error *error)
{
    return announce_table(sender, &sender->announcer.document, true, error);
}

static void announce_soon(mmt_sender *sender)
{
    if (sender->state == SENDER_ON_AIR)
        sender->carousel.next_round = 0;
}

static void point_to_groups(struct announcer *announcer)
{
    const struct asset_group_message *own = &announcer->groups_on_air.message;
    const struct asset_group_message *raw = announcer->document.raw_groups;
    announcer->groups = raw ? raw : own->num_asset_groups ? own : NULL;
}

const struct announcer *announcer_preview(mmt_sender *sender, mmt_error *error)
{
    struct announcer *announcer = &sender->announcer;
    int status = groups_update(&announcer->groups_on_air, &announcer->document, &announcer->cues,
                               &(struct moment){0}, &sender->codes, error);
    point_to_groups(announcer);
    return status < 0 ? NULL : announcer;
}

int mmt_sender_describe(mmt_sender *sender, const void *xml, size_t size, const char *name,
                        mmt_error *error)
{
    if (!sender || (!xml && size))
        return fail_null(error);
    struct announcer *announcer = &sender->announcer;
    bool on_air = sender->state != SENDER_NEW;
    struct service_document document;
    struct raw_messages raw = {0};
    int status = document_parse(&document, &sender->codes, (struct bytes){xml, size},
                                name ? name : "service description", error);
    if (status >= 0 && on_air && announcer->document.source)
        status = document_check_succession(&announcer->document, &document, error);
    if (status >= 0)
        status = raw_messages_write(&raw, &document,
                                    on_air ? &announcer->raw : &(struct raw_messages){0},
                                    &announcer->document, &sender->codes, error);
    if (status >= 0)
        status = announce_table(sender, &document, false, error);
    if (status >= 0)
        guides_use_timeline(&announcer->guides_on_air, document.guides, document.guide_count);
    document_free(status < 0 ? &document : &announcer->document);
    raw_messages_free(status < 0 ? &raw : &announcer->raw);
    if (status < 0)
        return status;
    announcer->document = document;
    announcer->raw = raw;
    point_to_groups(announcer);
    announcer->groups_on_air.due = INT64_MIN;
    announcer->next_repeat = 0;
    announce_soon(sender);
    return MMT_OK;
}

const mmt_description *mmt_sender_description(const mmt_sender *sender, uint32_t index)
{
    bool exists = sender && index < sender->announcer.table.number_of_assets;
    return exists ? &sender->announcer.descriptions[index] : NULL;
}

void announcer_set_live_guide(mmt_sender *sender, const mmt_roi *guide)
{
    guides_use_live(&sender->announcer.guides_on_air, guide);
    announce_soon(sender);
}

/* Time 0 of a description is that of the inputs, or their first sample if they start later. */
static mmt_time timeline_zero(const struct schedule *schedule)
{
    return max64(schedule->first_time, 0);
}

/* At full speed there is no clock to go by, only the media. */
static struct moment moment_at(const mmt_sender *sender, mmt_time now)
{
    const struct schedule *schedule = &sender->schedule;
    double speed = sender->settings.speed;
    mmt_time sent =
        schedule->first_time + time_of_seconds(seconds_of_time(now - schedule->started_at) * speed);
    for (size_t i = 0; speed == 0 && i < schedule->asset_count; i++)
        sent = max64(sent, schedule->assets[i]->last_time);
    mmt_time origin = schedule->service.presentation_origin;
    mmt_time delay = origin + schedule->first_time - schedule->started_at;
    mmt_time zero = timeline_zero(schedule);
    return (struct moment){.sent = sent - zero,
                           .shown = sent - zero - delay,
                           .origin = origin + zero,
                           .period = sender->settings.loop_period};
}

static mmt_time next_change(const struct announcer *announcer)
{
    mmt_time cue = announcer->cues.count ? announcer->cues.due : MMT_NEVER;
    return min64(cue, min64(announcer->groups_on_air.due, announcer->guides_on_air.due));
}

static bool members_have_changed(const mmt_sender *sender)
{
    if (!sender->announcer.groups_on_air.message.num_asset_groups)
        return false;
    struct asset_set off_air = members_off_air(sender);
    return !set_equal(&off_air, &sender->announcer.groups_on_air.off_air);
}

bool announcer_is_due(const mmt_sender *sender, mmt_time now)
{
    mmt_time change = next_change(&sender->announcer);
    return now >= sender->carousel.next_round || members_have_changed(sender) ||
           (change != MMT_NEVER && moment_at(sender, now).sent >= change);
}

static mmt_time next_round(const mmt_sender *sender, const struct moment *moment, mmt_time now)
{
    const struct announcer *announcer = &sender->announcer;
    double speed = sender->settings.speed;
    if (speed == 0 || next_change(announcer) == MMT_NEVER)
        return announcer->next_repeat;
    double wait = seconds_of_time(next_change(announcer) - moment->sent) / speed;
    return min64(announcer->next_repeat, now + time_of_seconds(fmin(wait, 1)) + MMT_MILLISECOND);
}

static void repeat_table_and_raw(mmt_sender *sender)
{
    const struct announcer *announcer = &sender->announcer;
    const struct service_document *document = &announcer->document;
    const struct repeated *table =
        document->raw_table ? &announcer->raw.list[document->raw_table_holder - document->raw]
                            : &announcer->own_table;
    carousel_add(&sender->carousel, buffer_bytes(&table->message));
    for (size_t i = 0; i < announcer->raw.count; i++)
        if (&announcer->raw.list[i] != table)
            carousel_add(&sender->carousel, buffer_bytes(&announcer->raw.list[i].message));
}

static int announce_groups(mmt_sender *sender, const struct moment *moment, bool repeat,
                           mmt_error *error)
{
    struct announcer *announcer = &sender->announcer;
    struct groups_on_air *groups = &announcer->groups_on_air;
    int changed = 0;
    if (max64(moment->sent, 0) >= groups->due || members_have_changed(sender)) {
        groups->off_air = members_off_air(sender);
        mark_incomplete_groups(sender, &groups->off_air, groups->incomplete);
        changed = groups_update(groups, &announcer->document, &announcer->cues, moment,
                                &sender->codes, error);
        point_to_groups(announcer);
        announcer->generation += changed != 0;
    }
    if ((changed > 0 || repeat) && !announcer->document.raw_groups)
        carousel_add(&sender->carousel, buffer_bytes(&groups->repeated.message));
    return changed;
}

/* A description counts over the tracks. */
static int follow_cues(mmt_sender *sender, const struct moment *moment, mmt_time now,
                       mmt_error *error)
{
    struct announcer *announcer = &sender->announcer;
    struct cues *cues = &announcer->cues;
    int status = cues_advance(cues, moment, timeline_zero(&sender->schedule), error);
    if (cues->has_guide && !announcer->document.guide_count && !announcer->document.has_raw_guide)
        guides_use_live(&announcer->guides_on_air, &cues->guide);
    if (cues->regions_moved)
        announcer->groups_on_air.due = INT64_MIN;
    cues->has_guide = cues->regions_moved = false;
    if (status < 0 || !cues->table_is_stale || now < announcer->table_held_until)
        return status;
    cues->table_is_stale = false;
    announcer->table_held_until = now + CAROUSEL_INTERVAL;
    announcer->next_repeat = 0;
    return announce_table(sender, &announcer->document, false, error);
}

/* Repair can only begin once the feedback address has been heard, so at first it is said often. */
static mmt_time repeat_interval(const mmt_sender *sender, mmt_time now)
{
    mmt_time on_air = max64(now - sender->schedule.started_at, CAROUSEL_INTERVAL / 16);
    return sender->settings.feedback.port ? min64(on_air, CAROUSEL_INTERVAL) : CAROUSEL_INTERVAL;
}

int announcer_begin_round(mmt_sender *sender, mmt_time now, mmt_error *error)
{
    struct announcer *announcer = &sender->announcer;
    struct carousel *carousel = &sender->carousel;
    struct moment moment = moment_at(sender, now);
    int status = follow_cues(sender, &moment, now, error);
    if (status < 0)
        return status;
    bool repeat = now >= announcer->next_repeat;
    if (repeat)
        announcer->next_repeat = now + repeat_interval(sender, now);
    carousel_begin_round(carousel, announcer->next_repeat);
    if (repeat)
        repeat_table_and_raw(sender);

    struct guide_outlet outlet = {&sender->codes, sender->settings.signalling, carousel};
    status = announce_groups(sender, &moment, repeat, error);
    if (status >= 0)
        status = guides_announce(&announcer->guides_on_air, &moment, &outlet, repeat, error);
    if (status >= 0 && carousel->round.failed)
        status = fail_memory(error);
    if (status < 0) {
        buffer_clear(&carousel->round);
        return status;
    }
    if (repeat) {
        buffer_clear(&announcer->full_round);
        buffer_put(&announcer->full_round, carousel->round.data, carousel->round.size);
    }
    pacer_release(&sender->schedule.pacer, 0, carousel->round.size);
    announcer->guide = announcer->guides_on_air.in_force;
    announcer->generation += (unsigned)status;
    carousel->next_round = next_round(sender, &moment, now);
    return MMT_OK;
}

void announcer_free(struct announcer *announcer)
{
    document_free(&announcer->document);
    arena_free(&announcer->arena);
    arena_free(&announcer->cues.arena);
    buffer_free(&announcer->own_table.message);
    buffer_free(&announcer->full_round);
    raw_messages_free(&announcer->raw);
    groups_on_air_free(&announcer->groups_on_air);
    guides_on_air_free(&announcer->guides_on_air);
}
