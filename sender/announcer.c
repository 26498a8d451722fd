#include "sender/announcer.h"

#include "common/error/error.h"
#include "common/net/address.h"
#include "sender/core.h"
#include "sender/tables.h"
#include "signalling/base/messages.h"
#include "signalling/message.h"
#include "signalling/model/description.h"
#include "signalling/private/session.h"
#include "signalling/smt/panoramic.h"

#define PACKAGE_ID "mmtcast"

/* All that one asset's entry points to. */
struct entry_parts {
    struct general_location location;
    struct vr_information_descriptor vr;
    struct syntax_item descriptor;
};

struct table_parts {
    struct feedback_address feedback;
    struct syntax_item descriptor;
};

static void describe_projection(struct mp_asset *entry, struct entry_parts *parts,
                                enum mmt_projection projection)
{
    parts->vr.projection.projection_type = projection == MMT_PROJECTION_CUBEMAP
                                               ? PROJECTION_TYPE_CUBEMAP
                                               : PROJECTION_TYPE_EQUIRECTANGULAR;
    parts->vr.coverage =
        wire_of_region(&(mmt_sphere_region){.azimuth_range = 360, .elevation_range = 180});
    parts->descriptor = (struct syntax_item){SYNTAX_ITEM(vr_information_descriptor, &parts->vr)};
    entry->descriptors = &parts->descriptor;
    entry->descriptor_count = 1;
}

static bool build(struct announcer *announcer, const mmt_sender *sender)
{
    struct arena *arena = &announcer->arena;
    size_t count = sender->schedule.asset_count;
    struct mp_asset *entries = arena_take(arena, count, sizeof *entries);
    struct entry_parts *parts = arena_take(arena, count, sizeof *parts);
    mmt_description *descriptions = arena_take(arena, count, sizeof *descriptions);
    struct table_parts *own = arena_take(arena, 1, sizeof *own);
    if (!entries || !parts || !descriptions || !own)
        return false;

    for (size_t i = 0; i < count; i++) {
        const struct sender_asset *asset = sender->schedule.assets[i];
        entries[i] =
            asset_entry(asset, sender->flows, &sender->settings.source, &parts[i].location);
        if (asset->settings.projection)
            describe_projection(&entries[i], &parts[i], asset->settings.projection);
    }
    own->feedback.address = sender->settings.feedback;
    own->descriptor = (struct syntax_item){SYNTAX_ITEM(feedback_address, &own->feedback)};
    announcer->table = (struct mp_table){
        .mp_table_mode = MP_TABLE_INDEPENDENT,
        .package_id = bytes_of_text(PACKAGE_ID),
        .descriptors = &own->descriptor,
        .descriptor_count = address_is_set(&sender->settings.feedback),
        .assets = entries,
        .number_of_assets = count,
    };
    announcer->descriptions = descriptions;
    for (size_t i = 0; i < count; i++)
        if (!describe_asset(&descriptions[i], &entries[i], &announcer->table, arena))
            return false;
    return true;
}

int announcer_prepare(mmt_sender *sender, mmt_error *error)
{
    struct announcer fresh = {.version = (uint8_t)(sender->announcer.version + 1),
                              .generation = sender->announcer.generation + 1};
    if (!build(&fresh, sender)) {
        announcer_free(&fresh);
        return fail_memory(error);
    }
    announcer_free(&sender->announcer);
    sender->announcer = fresh;
    return MMT_OK;
}

int announcer_write_round(mmt_sender *sender, mmt_error *error)
{
    const struct announcer *announcer = &sender->announcer;
    struct mpt_message body = {{SYNTAX_ITEM(mp_table, &announcer->table), .id = MP_TABLE_COMPLETE,
                                .version = announcer->version}};
    struct syntax_item message = {SYNTAX_ITEM(mpt_message, &body), .version = announcer->version};
    size_t begun = carousel_begin_message(&sender->carousel);
    int status = signalling_write(&sender->codes, &message, &sender->carousel.round, error);
    carousel_end_message(&sender->carousel, begun);
    return status;
}

void announcer_free(struct announcer *announcer)
{
    arena_free(&announcer->arena);
}
