/* The sender's public calls: its settings, its assets, and its way from start to sign-off. */
#include <stdio.h>
#include <stdlib.h>

#include "common/api/settings.h"
#include "common/error/error.h"
#include "common/net/address.h"
#include "common/time/time.h"
#include "sender/core.h"
#include "sender/emit.h"
#include "sender/tables.h"
#include "signalling/codepoints.h"

enum {
    FIRST_PACKET_ID = 0x0100,
    END_NOTICES = 4,
    END_NOTICES_WITH_REPAIR = 120,
};

/* Viewers that can ask for repair get them twice as often, to outlast a burst of loss in time. */
#define END_NOTICE_INTERVAL (20 * MMT_MILLISECOND)

/* For receivers that are already listening, from the first table to the flows that it names. */
#define TIME_TO_JOIN (250 * MMT_MILLISECOND)

static const mmt_sender_settings defaults = {
    .mtu = 1500,
    .mmtp_version = 1,
    .speed = 1,
    .signalling = MMT_SIGNALLING_BOTH,
    .fec_window = 100 * MMT_MILLISECOND,
    .max_viewers = 50000,
    .unicast_rate = 500000000,
    .history_size = 256 << 20,
};
static const mmt_asset_settings asset_defaults = {.lead = 300 * MMT_MILLISECOND};

void mmt_sender_defaults(mmt_sender_settings *settings, size_t size)
{
    settings_give(settings, size, &defaults, sizeof defaults);
}

void mmt_asset_defaults(mmt_asset_settings *settings, size_t size)
{
    settings_give(settings, size, &asset_defaults, sizeof asset_defaults);
}

static const char *objection_to(const mmt_sender_settings *settings)
{
    static const uint8_t zeros[sizeof settings->random];
    if (address_is_any(&settings->destination) || !settings->destination.port)
        return "the destination needs an address and a port";
    if (settings->mtu < 256 || settings->mtu > UINT16_MAX)
        return "the MTU is from 256 to 65535";
    if (settings->mmtp_version > 1)
        return "the MMTP version is 0 or 1";
    if (settings->speed != 0 && !(settings->speed >= 0.001 && settings->speed <= 1e6))
        return "the speed is 0, or from 0.001 to 1000000";
    if (settings->signalling < MMT_SIGNALLING_SMT || settings->signalling > MMT_SIGNALLING_BOTH)
        return "the signalling is SMT's, OMAF's or both";
    if (settings->unicast_rate < 10000)
        return "the unicast rate is at least 10 kbit/s";
    if (settings->loop_period < 0 || settings->loop_period > TIME_LIMIT)
        return "the loop period is negative or above 2^61 ns";
    /* Address tokens are made from it, and one that can be guessed proves nothing. */
    if (address_is_set(&settings->feedback) && memcmp(settings->random, zeros, sizeof zeros) == 0)
        return "with feedback, `random` has to be filled";
    return objection_to_addresses(&settings->destination, &settings->source, &settings->feedback);
}

/* A run starts at numbers of its own, so that receivers can tell a restart from an echo. */
static uint32_t first_sequence_number(const mmt_sender *sender)
{
    return load32(sender->settings.random);
}

int mmt_sender_new(mmt_sender **made, const mmt_sender_settings *given, mmt_error *error)
{
    if (!made)
        return fail_null(error);
    *made = NULL;
    mmt_sender_settings settings = defaults;
    int status = settings_take(&settings, sizeof settings, given, error);
    if (status < 0)
        return status;
    if (objection_to(&settings))
        return fail_with(error, MMT_ERR_ARGUMENT, "%s", objection_to(&settings));
    mmt_sender *sender = *made = calloc(1, sizeof *sender);
    if (!sender)
        return fail_memory(error);

    sender->settings = settings;
    codes_from(&sender->codes, settings.codepoints);
    sender->flows[sender->flow_count++].destination = settings.destination;
    sender->carousel.subflow = (struct subflow){.flow = sender->flows,
                                                .packet_id = MMTP_SIGNALLING_PACKET_ID,
                                                .sequence_number = first_sequence_number(sender)};
    sender->schedule.service =
        (struct service_context){.settings = &sender->settings, .codes = &sender->codes};
    sender->schedule.count = &sender->count;
    sender->history_store = (struct history_store){.budget.limit = settings.history_size,
                                                   .packet_capacity = settings.mtu};
    viewers_init(&sender->viewers, sender);
    replier_init(&sender->replier);
    status = protection_init(sender, error);
    if (status < 0) {
        mmt_sender_free(sender);
        *made = NULL;
    }
    return status;
}

void mmt_sender_free(mmt_sender *sender)
{
    if (!sender)
        return;
    viewers_free(&sender->viewers);
    for (size_t i = 0; i < sender->schedule.asset_count; i++) {
        asset_free(sender->schedule.assets[i]);
        free(sender->schedule.assets[i]);
    }
    protection_free(sender);
    schedule_free(&sender->schedule);
    announcer_free(&sender->announcer);
    buffer_free(&sender->carousel.round);
    history_store_free(&sender->history_store);
    scene_free(&sender->demand.scene);
    buffer_free(&sender->replier.message);
    arena_free(&sender->feedback_arena);
    free(sender);
}

static bool packet_id_is_taken(const mmt_sender *sender, uint16_t packet_id)
{
    for (size_t i = 0; i < sender->schedule.asset_count; i++)
        if (sender->schedule.assets[i]->subflow.packet_id == packet_id)
            return true;
    return sender->settings.fec > 0 && packet_id == FEC_REPAIR_PACKET_ID;
}

static int check_asset(const mmt_sender *sender, const mmt_asset_settings *asset, mmt_error *error)
{
    if (sender->state != SENDER_NEW)
        return fail_with(error, MMT_ERR_ARGUMENT, "assets are added before the service starts");
    if (sender->schedule.asset_count == MMT_MAX_ASSETS)
        return fail_with(error, MMT_ERR_LIMIT, "over the limit of %d assets in a service",
                         MMT_MAX_ASSETS);
    if (!asset->track)
        return fail_with(error, MMT_ERR_ARGUMENT, "an asset needs a track");
    if (!*asset->id)
        return fail_with(error, MMT_ERR_ARGUMENT, "an asset's id cannot be empty");
    if ((unsigned)asset->projection > MMT_PROJECTION_CUBEMAP ||
        (unsigned)asset->stereo > MMT_STEREO_SIDE_BY_SIDE)
        return fail_with(error, MMT_ERR_ARGUMENT,
                         "only the track itself can have this projection or stereo arrangement");
    if (asset->lead < 0 || asset->carousel_time < 0)
        return fail_with(error, MMT_ERR_ARGUMENT, "the lead or the carousel time is negative");
    if (packet_id_is_taken(sender, asset->packet_id))
        return fail_with(error, MMT_ERR_ARGUMENT, "packet_id %u is taken", asset->packet_id);
    if (asset->flow.version != sender->settings.destination.version || !asset->flow.port)
        return fail_with(error, MMT_ERR_ARGUMENT,
                         "the flow %s needs a port and the main flow's IP version",
                         address_format(&asset->flow).text);
    if (address_is_multicast(&sender->settings.destination) && !address_is_multicast(&asset->flow))
        return fail_with(error, MMT_ERR_ARGUMENT, "the flow %s is not a multicast group",
                         address_format(&asset->flow).text);
    for (size_t i = 0; i < sender->schedule.asset_count; i++)
        if (strcmp(sender->schedule.assets[i]->settings.id, asset->id) == 0)
            return fail_with(error, MMT_ERR_ARGUMENT, "two assets have the id %s", asset->id);
    return MMT_OK;
}

struct flow *sender_flow_to(mmt_sender *sender, const mmt_address *destination)
{
    for (size_t i = 0; i < sender->flow_count; i++)
        if (address_equal(&sender->flows[i].destination, destination))
            return &sender->flows[i];
    sender->flows[sender->flow_count].destination = *destination;
    return &sender->flows[sender->flow_count++];
}

int mmt_sender_add_asset(mmt_sender *sender, const mmt_asset_settings *given, mmt_error *error)
{
    if (!sender)
        return fail_null(error);
    mmt_asset_settings settings = asset_defaults;
    int status = settings_take(&settings, sizeof settings, given, error);
    if (status < 0)
        return status;
    for (uint16_t free_id = FIRST_PACKET_ID; !settings.packet_id; free_id++)
        settings.packet_id = packet_id_is_taken(sender, free_id) ? 0 : free_id;
    char default_id[16];
    snprintf(default_id, sizeof default_id, "asset-%u", settings.packet_id);
    settings.id = settings.id ? settings.id : default_id;
    settings.time_offset = time_clamp(settings.time_offset);
    if (!address_is_set(&settings.flow) || !address_is_multicast(&sender->settings.destination))
        settings.flow = sender->settings.destination;
    status = check_asset(sender, &settings, error);
    if (status < 0)
        return status;

    struct sender_asset *asset = calloc(1, sizeof *asset);
    if (!asset)
        return fail_memory(error);
    status = asset_init(asset, &settings, error);
    if (status < 0) {
        asset_free(asset);
        free(asset);
        return status;
    }
    asset->subflow.flow = sender_flow_to(sender, &settings.flow);
    asset->subflow.sequence_number = first_sequence_number(sender);
    history_init(&asset->history, &sender->history_store, asset->subflow.sequence_number);
    if (address_is_set(&sender->settings.feedback))
        asset->subflow.history = &asset->history;
    sender->schedule.assets[sender->schedule.asset_count] = asset;
    return (int)sender->schedule.asset_count++;
}

const mmt_asset_settings *mmt_sender_asset(const mmt_sender *sender, uint32_t index)
{
    bool exists = sender && index < sender->schedule.asset_count;
    return exists ? &sender->schedule.assets[index]->settings : NULL;
}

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
