#include "sender/announcement/listing.h"

#include "common/items/stand_in.h"
#include "common/metadata/viewpoint.h"
#include "common/net/address.h"
#include "common/text/utf8.h"
#include "sender/announcement/draft.h"
#include "sender/core.h"
#include "sender/media/tables.h"
#include "signalling/model/description.h"
#include "signalling/private/session.h"
#include "signalling/private/viewpoint.h"

#define PACKAGE_ID "mmtcast"

static const struct described_asset undescribed = {.group = -1};
static const struct volumetric_media_descriptor whole_cloud = {
    .data_type = VOLUMETRIC_ALL, .all_tiles_slices_present_flag = true};

int draft_add(const struct draft *draft, struct draft_asset *asset, const struct syntax *syntax,
              const void *body)
{
    if (syntax_find(asset->described->descriptors, asset->described->descriptor_count, syntax))
        return MMT_OK;
    void *copy = arena_take(draft->arena, 1, syntax->size);
    if (!copy)
        return fail_memory(draft->error);
    asset->descriptors[asset->descriptor_count++] =
        (struct syntax_item){.syntax = syntax, .body = memcpy(copy, body, syntax->size)};
    return MMT_OK;
}

/* An element stands for all the tracks of its file, so some of its children can be ambiguous. */
static int check_element(const struct draft *draft, const struct described_asset *described)
{
    size_t tracks = 0, videos = 0;
    uint16_t packet_id = 0;
    for (const struct draft_asset *asset = draft->assets; asset < draft->assets + draft->count;
         asset++) {
        if (asset->described == described) {
            tracks++;
            videos += track_has_picture(asset->settings->track);
            packet_id = asset->settings->packet_id;
        }
    }
    const struct service_document *document = draft->document;
    struct quoted_text id = quote_text(described->id);
    if (!tracks)
        return document_fail(draft->error, document, described->line, "the service has no asset %s",
                             id.text);
    if (described->picture_line && !videos)
        return document_fail(draft->error, document, described->picture_line,
                             "this is for a picture, but %s has no video track", id.text);
    bool ambiguous = described->volumetric || described->descriptor_count || described->attachments
                         ? tracks > 1
                         : videos > 1;
    if (described->one_track_line && ambiguous)
        return document_fail(draft->error, document, described->one_track_line,
                             "this is for one track, but %s has %zu; expected track=\"ID\" on its "
                             "<asset>",
                             id.text, tracks);
    if (described->packet_id && (tracks > 1 || packet_id != described->packet_id))
        return document_fail(draft->error, document, described->line,
                             "the packet-id of %s cannot change once it is an asset; expected %u",
                             id.text, packet_id);
    return MMT_OK;
}

static int list_viewpoint(const struct draft *draft, struct draft_asset *asset)
{
    struct viewpoint viewpoint;
    if (!viewpoint_read(asset->settings->track, draft->arena, &viewpoint))
        return MMT_OK;
    viewpoint.label.size = viewpoint.label.size < UINT8_MAX ? viewpoint.label.size : UINT8_MAX;
    viewpoint.label.size = utf8_valid_size(viewpoint.label);
    struct viewpoint_descriptor descriptor = {
        .viewpoint_id = viewpoint.id,
        .initial_viewpoint_flag = cues_name_initial_viewpoint(draft->cues, viewpoint.id),
        .position = viewpoint.position,
        .viewpoint_label.data = (const uint8_t *)arena_copy(draft->arena, viewpoint.label),
        .viewpoint_label.size = viewpoint.label.size};
    return descriptor.viewpoint_label.data
               ? DRAFT_ADD(draft, asset, viewpoint_descriptor, &descriptor)
               : fail_memory(draft->error);
}

static int list_descriptors(const struct draft *draft, struct draft_asset *asset)
{
    const struct described_asset *described = asset->described;
    asset->descriptors =
        arena_take(draft->arena, MOST_OWN_DESCRIPTORS + described->descriptor_count,
                   sizeof *asset->descriptors);
    if (!asset->descriptors)
        return fail_memory(draft->error);
    int status = draft_picture_descriptors(draft, asset);
    const struct volumetric_media_descriptor *volumetric = described->volumetric;
    if (!volumetric && stand_in_is_volumetric(asset->settings->track))
        volumetric = &whole_cloud;
    if (status >= 0 && volumetric)
        status = DRAFT_ADD(draft, asset, volumetric_media_descriptor, volumetric);
    if (status >= 0 && described->camera)
        status = DRAFT_ADD(draft, asset, avs_freeview_camera_descriptor, described->camera);
    if (status >= 0)
        status = list_viewpoint(draft, asset);
    if (status >= 0)
        status = draft_relation_descriptors(draft, asset);
    for (size_t i = 0; i < described->descriptor_count; i++)
        asset->descriptors[asset->descriptor_count++] = described->descriptors[i];
    return status;
}

static int describe_all(const struct draft *draft, struct listing *listing,
                        const struct mp_table *table)
{
    for (size_t i = 0; i < draft->count; i++)
        if (!describe_asset(&listing->descriptions[i], &listing->table.assets[i], table,
                            draft->arena))
            return fail_memory(draft->error);
    return MMT_OK;
}

static int list_service(const struct draft *draft, struct mp_table *table)
{
    const struct service_document *document = draft->document;
    struct feedback_address *feedback = arena_take(draft->arena, 1, sizeof *feedback);
    struct syntax_item *descriptors =
        arena_take(draft->arena, document->descriptor_count + 1, sizeof *descriptors);
    if (!feedback || !descriptors)
        return fail_memory(draft->error);
    size_t count = 0;
    feedback->address = draft->settings->feedback;
    if (address_is_set(&feedback->address) &&
        !SYNTAX_FIND(feedback_address, document->descriptors, document->descriptor_count))
        descriptors[count++] = (struct syntax_item){SYNTAX_ITEM(feedback_address, feedback)};
    for (size_t i = 0; i < document->descriptor_count; i++)
        descriptors[count++] = document->descriptors[i];
    table->mp_table_mode = MP_TABLE_INDEPENDENT;
    table->package_id = bytes_of_text(document->package_id ? document->package_id : PACKAGE_ID);
    table->descriptors = descriptors;
    table->descriptor_count = count;
    return MMT_OK;
}

/* Which assets are selectable shows only in their descriptions, and then adds to their entries. */
static int list_delivery(const struct draft *draft, struct listing *listing,
                         struct mp_asset *entries)
{
    const mmt_sender_settings *settings = draft->settings;
    int status = draft_flows(draft, listing);
    for (size_t i = 0; status >= 0 && i < draft->count; i++) {
        struct draft_asset *asset = &draft->assets[i];
        entries[i].default_asset_flag = address_equal(&listing->flows[i], &settings->destination);
        asset->location = location_of(asset->settings->packet_id, &listing->flows[i],
                                      &settings->destination, &settings->source);
        uint64_t kilobits =
            asset->settings->bit_rate / 1000 + (asset->settings->bit_rate % 1000 > 0);
        struct delivery_descriptor delivery = {
            .on_demand_flag = settings->on_demand,
            .kilobit_rate = kilobits < UINT32_MAX ? (uint32_t)kilobits : UINT32_MAX};
        if (asset_is_selectable(listing->descriptions, draft->count, i))
            status = DRAFT_ADD(draft, asset, delivery_descriptor, &delivery);
        entries[i].descriptor_count = asset->descriptor_count;
    }
    return status;
}

static int make_own(const struct draft *draft, const mmt_sender *sender, struct listing *listing,
                    struct mp_asset *entries)
{
    int status = draft_pictures(draft);
    for (size_t i = 0; status >= 0 && i < draft->count; i++) {
        struct draft_asset *asset = &draft->assets[i];
        status = list_descriptors(draft, asset);
        entries[i] = asset_entry(sender->schedule.assets[i], sender->flows,
                                 &sender->settings.source, &asset->location);
        entries[i].descriptors = asset->descriptors;
        entries[i].descriptor_count = asset->descriptor_count;
    }
    if (status < 0 || (status = list_service(draft, &listing->table)) < 0 ||
        (status = describe_all(draft, listing, &listing->table)) < 0 ||
        (status = list_delivery(draft, listing, entries)) < 0)
        return status;
    return describe_all(draft, listing, &listing->table);
}

static const struct mp_asset *entry_with(const struct mp_table *table, uint16_t packet_id)
{
    for (size_t i = 0; i < table->number_of_assets; i++) {
        const struct general_location *location = asset_location(&table->assets[i]);
        if (location && location->packet_id == packet_id)
            return &table->assets[i];
    }
    return NULL;
}

/* A raw table is sent as it is, so the assets have to be where it says. */
static int take_raw(const struct draft *draft, struct listing *listing, struct mp_asset *entries)
{
    const struct service_document *document = draft->document;
    const mmt_address *main_flow = &draft->settings->destination;
    long line = document->raw_table_holder->line;
    listing->table.descriptors = document->raw_table->descriptors;
    listing->table.descriptor_count = document->raw_table->descriptor_count;
    for (size_t i = 0; i < draft->count; i++) {
        const mmt_asset_settings *asset = draft->assets[i].settings;
        const struct mp_asset *entry = entry_with(document->raw_table, asset->packet_id);
        if (!entry)
            return document_fail(draft->error, document, line,
                                 "this MP table takes the place of ours; expected it to list "
                                 "packet_id %u, which is the asset %s",
                                 asset->packet_id, quote_text(asset->id).text);
        entries[i] = *entry;
        const struct general_location *location = asset_location(entry);
        const mmt_address *flow = location->location_type ? &location->destination : main_flow;
        listing->flows[i] = *flow;
        bool can_move = !draft->on_air && address_equal(&asset->flow, main_flow) &&
                        address_is_multicast(main_flow) && address_is_multicast(flow) &&
                        flow->version == main_flow->version && flow->port;
        if (!can_move && !address_equal(flow, &asset->flow))
            return document_fail(
                draft->error, document, line, "this MP table puts packet_id %u on %s; expected %s",
                asset->packet_id, address_format(flow).text, address_format(&asset->flow).text);
    }
    return describe_all(draft, listing, document->raw_table);
}

int listing_make(struct listing *listing, const mmt_sender *sender,
                 const struct service_document *document, mmt_error *error)
{
    size_t count = sender->schedule.asset_count;
    *listing = (struct listing){0};
    struct arena *arena = &listing->arena;
    struct draft_asset *assets = arena_take(arena, count + 1, sizeof *assets);
    struct mp_asset *entries = arena_take(arena, count + 1, sizeof *entries);
    listing->descriptions = arena_take(arena, count + 1, sizeof *listing->descriptions);
    listing->flows = arena_take(arena, count + 1, sizeof *listing->flows);
    if (!assets || !entries || !listing->descriptions || !listing->flows)
        return fail_memory(error);
    listing->table = (struct mp_table){.assets = entries, .number_of_assets = count};

    struct draft draft = {
        &sender->settings,      document, sender->state != SENDER_NEW, arena, error, assets, count,
        &sender->announcer.cues};
    for (size_t i = 0; i < count; i++) {
        assets[i].settings = &sender->schedule.assets[i]->settings;
        const struct described_asset *described = document_asset(document, assets[i].settings->id);
        assets[i].described = described ? described : &undescribed;
    }
    for (size_t i = 0; i < document->asset_count; i++) {
        int status = check_element(&draft, &document->assets[i]);
        if (status < 0)
            return status;
    }
    for (size_t i = 0; i < document->completed_count; i++)
        assets[i].described = &document->completed[i];
    return document->raw_table ? take_raw(&draft, listing, entries)
                               : make_own(&draft, sender, listing, entries);
}
