#include "tools/inspect/stream/service.h"

#include "common/isobmff/box.h"
#include "common/net/address.h"
#include "common/text/utf8.h"
#include "signalling/base/descriptors.h"
#include "signalling/message.h"
#include "signalling/model/subject.h"
#include "signalling/private/delivery.h"
#include "signalling/private/session.h"
#include "tools/cli/describe.h"
#include "tools/inspect/stream/inspection.h"
#include "tools/inspect/stream/references.h"
#include "tools/source/sparse.h"

/* An asset is absent if it is listed for this long and not one packet comes. */
#define ASSET_PATIENCE (2 * MMT_SECOND)

static struct seen_flow *name_flow(struct seen_flow *flow, const mmt_address *address)
{
    struct seen_flow *named = inspection_flow(flow->inspection, address);
    if (named && named != flow && named != main_flow_of(flow) && !named->named_by)
        named->named_by = main_flow_of(flow);
    return named;
}

/* NULL for what does not travel in MMTP. */
static struct seen_subflow *subflow_at(struct seen_flow *flow,
                                       const struct general_location *location)
{
    if (location->location_type == LOCATION_IPV4 || location->location_type == LOCATION_IPV6)
        flow = name_flow(flow, &location->destination);
    else if (location->location_type != LOCATION_THIS_FLOW)
        return NULL;
    return flow ? flow_subflow(flow, location->packet_id) : NULL;
}

static void take_listing(struct seen_listing *listing, const struct mp_asset *asset,
                         struct seen_subflow *announcer, struct place place)
{
    const struct delivery_descriptor *delivery =
        SYNTAX_FIND(delivery_descriptor, asset->descriptors, asset->descriptor_count);
    cadence_add(&listing->tables, place);
    listing->announcer = announcer;
    listing->asset_type = asset->asset_type;
    listing->on_demand |= delivery && delivery->on_demand_flag;
    buffer_clear(&listing->asset_id);
    buffer_put(&listing->asset_id, asset->asset_id.id.data, asset->asset_id.id.size);
}

static void take_timestamps(struct seen_media *media, const struct mp_asset *asset)
{
    for (size_t i = 0; i < asset->descriptor_count; i++) {
        const struct mpu_timestamp_descriptor *times =
            SYNTAX_BODY_OF(mpu_timestamp_descriptor, &asset->descriptors[i]);
        for (size_t j = 0; times && j < times->mpu_count; j++)
            media_note_timestamp(media, times->mpus[j].mpu_sequence_number);
    }
}

static void take_definition(struct seen_subflow *carrier, const struct mp_table *table,
                            struct place place)
{
    struct seen_flow *flow = carrier->flow;
    struct seen_service *service = &flow->service;
    mmt_time waited = place.time - (service->tables.count ? service->tables.last.time
                                                          : flow->traffic.packets.first.time);
    if (waited > LONGEST_TABLE_INTERVAL && !service->ended)
        subflow_fault(carrier, FAULT_REPETITION, place, "no MP table for %s before this one",
                      phrase_of_duration(waited).text);
    cadence_add(&service->tables, place);
    service->ended = false;

    const struct feedback_address *feedback =
        SYNTAX_FIND(feedback_address, table->descriptors, table->descriptor_count);
    struct seen_flow *named = feedback ? name_flow(flow, &feedback->address) : NULL;
    if (named && named != flow && !named->service.tables.count &&
        !address_is_multicast(&feedback->address))
        named->role = FLOW_FEEDBACK;
}

/* A subset on an asset's own packet_id does not announce it: a receiver must find it first. */
static void take_table(struct seen_subflow *carrier, const struct syntax_item *item,
                       struct place place)
{
    const struct mp_table *table = SYNTAX_BODY_OF(mp_table, item);
    if (!table)
        return;
    bool defines = table_defines_service(item);
    if (defines)
        take_definition(carrier, table, place);
    for (size_t i = 0; i < table->number_of_assets; i++) {
        const struct mp_asset *asset = &table->assets[i];
        for (size_t j = 0; j < asset->location_count; j++) {
            struct seen_subflow *subflow = subflow_at(carrier->flow, &asset->locations[j]);
            if (!subflow)
                continue;
            if (defines || carrier->packet_id == MMTP_SIGNALLING_PACKET_ID)
                take_listing(&subflow->listing, asset, carrier, place);
            take_timestamps(&subflow->media, asset);
        }
    }
}

static void end_subflow(struct seen_subflow *subflow, const struct end_of_stream *end,
                        struct place place)
{
    subflow->may_restart = true;
    for (size_t i = 0; i < end->number_of_assets && !subflow->has_end; i++) {
        if (end->assets[i].packet_id == subflow->packet_id) {
            subflow->has_end = true;
            subflow->end = end->assets[i].next_packet_sequence_number;
            subflow->end_place = place;
        }
    }
}

static void take_end(struct seen_flow *main, const struct end_of_stream *end, struct place place)
{
    struct inspection *inspection = main->inspection;
    if (main->service.ended)
        return;
    inspection->ended = main->service.ended = true;
    for (size_t i = 0; i < inspection->flow_count; i++) {
        struct seen_flow *flow = inspection->flows[i];
        if (main_flow_of(flow) != main)
            continue;
        flow->may_restart = true;
        FOR_EACH_IN_FLOW (flow, subflow)
            end_subflow(subflow, end, place);
    }
}

void service_take_signalling(struct seen_subflow *subflow, const struct syntax_item *message,
                             struct place place)
{
    size_t count;
    const struct syntax_item *tables = signalling_tables(message, &count);
    for (size_t i = 0; i < count; i++)
        take_table(subflow, &tables[i], place);
    const struct end_of_stream *end = SYNTAX_BODY_OF(end_of_stream, message);
    if (end)
        take_end(subflow->flow, end, place);
}

bool service_lists(const struct seen_flow *flow, uint16_t packet_id)
{
    for (size_t i = 0; i < flow->inspection->flow_count; i++)
        FOR_EACH_IN_FLOW (flow->inspection->flows[i], subflow)
            if (subflow->packet_id == packet_id && subflow->listing.announcer &&
                subflow->listing.announcer->flow == flow)
                return true;
    return false;
}

static void check_presence(struct seen_subflow *subflow)
{
    const struct seen_listing *listing = &subflow->listing;
    const struct cadence *tables = &main_flow_of(subflow->flow)->service.tables;
    const struct cadence *media = &subflow->media.packets;
    if (!subflow->traffic.packets.count && cadence_span(&listing->tables) >= ASSET_PATIENCE &&
        !listing->on_demand && !asset_is_sparse(listing->asset_type))
        subflow_fault(listing->announcer, FAULT_ABSENT_ASSET, listing->tables.first,
                      "asset %s is announced as packet_id 0x%04X of %s, where nothing comes",
                      quote_bytes(buffer_bytes(&listing->asset_id)).text, subflow->packet_id,
                      address_format(&subflow->flow->survey.destination).text);
    /* An asset that was withdrawn just as we came is no fault. */
    if (media->count && !listing->tables.count && tables->count &&
        media->last.time > tables->first.time && tables->last.time >= media->first.time)
        subflow_fault(subflow, FAULT_UNANNOUNCED_ASSET, media->first,
                      "media comes that no MP table announces");
}

void seen_service_finish(struct seen_flow *flow)
{
    const struct seen_service *service = &flow->service;
    const struct cadence *packets = &flow->traffic.packets;
    if (flow->role != FLOW_BROADCAST)
        return;
    bool has_media = false;
    FOR_EACH_IN_FLOW (flow, subflow) {
        check_presence(subflow);
        has_media |= subflow->media.packets.count > 0;
    }
    resolve_references(flow);

    mmt_time waited = packets->last.time -
                      (service->tables.count ? service->tables.last.time : packets->first.time);
    bool owes_table = service->tables.count || (has_media && !flow->named_by);
    if (owes_table && waited > LONGEST_TABLE_INTERVAL)
        flow_fault(flow, FAULT_REPETITION, packets->last, "no MP table in the last %s",
                   phrase_of_duration(waited).text);
}
