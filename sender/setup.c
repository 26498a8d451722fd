/* Making a sender and adding its assets, from settings that are checked here. */
#include <stdio.h>
#include <stdlib.h>

#include "common/api/settings.h"
#include "common/error/error.h"
#include "common/net/address.h"
#include "common/time/time.h"
#include "sender/core.h"
#include "signalling/codepoints.h"

enum {
    FIRST_PACKET_ID = 0x0100
};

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
