#include "receiver/service/listings.h"

#include "common/net/address.h"
#include "common/time/time.h"
#include "receiver/core.h"
#include "signalling/base/descriptors.h"
#include "signalling/message.h"
#include "signalling/model/description.h"
#include "signalling/model/subject.h"
#include "signalling/omaf/descriptors.h"
#include "signalling/smt/panoramic.h"

static bool is_main(const struct received_subflow *subflow)
{
    return subflow->flow == subflow->receiver->directory.flows;
}

static void note_lack_of_room(mmt_receiver *receiver)
{
    receiver->context.count.dropped_over_limit++;
    receiver->service.table_unfinished = true;
}

/* Only the main flow can send us to other flows, and only to multicast groups. */
static struct received_flow *flow_of(struct received_subflow *origin,
                                     const struct general_location *location, bool may_add)
{
    mmt_receiver *receiver = origin->receiver;
    if (location->location_type == LOCATION_THIS_FLOW)
        return origin->flow;
    struct received_flow *flow = directory_flow(&receiver->directory, &location->destination);
    if (flow || !may_add || !is_main(origin) || !address_is_multicast(&location->destination) ||
        !location->destination.port)
        return flow;
    return directory_add_flow(&receiver->directory, &location->destination);
}

static struct received_subflow *subflow_of(struct received_subflow *origin,
                                           const struct mp_asset *asset, bool may_add)
{
    const struct general_location *location = asset_location(asset);
    struct received_flow *flow = location ? flow_of(origin, location, may_add) : NULL;
    if (!flow)
        return NULL;
    mmt_receiver *receiver = origin->receiver;
    struct received_subflow *subflow =
        directory_subflow(&receiver->directory, flow, location->packet_id);
    if (subflow || !may_add)
        return subflow;
    subflow = directory_add_subflow(receiver, flow, location->packet_id);
    if (!subflow)
        note_lack_of_room(receiver);
    return subflow;
}

/* Its id first, so that the public view can point there. Returns the size without descriptors. */
static size_t write_entry(struct buffer *entry, const struct syntax_codes *codes,
                          const struct mp_asset *asset)
{
    buffer_clear(entry);
    buffer_put(entry, asset->asset_id.id.data, asset->asset_id.id.size);
    buffer_u32(entry, asset->asset_type);
    size_t bare_size = entry->size;
    for (size_t i = 0; i < asset->descriptor_count; i++)
        if (!descriptor_is_timestamp(&asset->descriptors[i]))
            syntax_write(codes, &descriptor_family, &asset->descriptors[i], entry, NULL);
    return bare_size;
}

static void raise_asset_event(struct received_subflow *subflow)
{
    raise_event(&subflow->receiver->context,
                (mmt_event){.type = MMT_EVENT_ASSET, .asset = &subflow->asset});
}

static void list_asset(struct received_subflow *subflow, const struct mp_asset *asset,
                       const struct mp_table *table, bool defining)
{
    struct receiver_context *context = &subflow->receiver->context;
    struct listing *listing = &subflow->listing;
    struct buffer *entry = &subflow->receiver->service.scratch;
    bool bare = write_entry(entry, &context->codes, asset) == entry->size;
    if (entry->failed)
        note_lack_of_room(subflow->receiver);
    /* A subset adds to what the defining table says, so an entry that says nothing changes nothing.
     */
    if (entry->failed || (bare && subflow->asset.announced && (!defining || listing->by_subset)))
        return;
    listing->by_subset = !defining && !bare;
    bool same =
        subflow->asset.announced && bytes_equal(buffer_bytes(entry), buffer_bytes(&listing->entry));

    /* Even the same entry may now relate to other packet_ids. */
    arena_reset(&listing->arena);
    listing->arena.limit = context->budget.limit / MAX_SUBFLOWS;
    if (!describe_asset(&listing->description, asset, table, &listing->arena)) {
        listing->description = plain_description;
        note_lack_of_room(subflow->receiver);
    }
    if (same)
        return;
    buffer_clear(&listing->entry);
    buffer_put(&listing->entry, entry->data, entry->size);
    subflow->asset.announced = true;
    subflow->asset.type = asset->asset_type;
    subflow->asset.id = listing->entry.data;
    subflow->asset.id_size = listing->entry.failed ? 0 : asset->asset_id.id.size;
    raise_asset_event(subflow);
}

static void withdraw_unlisted(struct received_subflow *origin)
{
    mmt_receiver *receiver = origin->receiver;
    FOR_EACH_SUBFLOW (&receiver->directory, subflow) {
        struct listing *listing = &subflow->listing;
        if (listing->listed_on != subflow_key(origin) ||
            listing->table_number == receiver->service.complete_tables)
            continue;
        listing->listed_on = 0;
        listing->by_subset = false;
        listing->description = plain_description;
        subflow->asset.announced = false;
        raise_asset_event(subflow);
    }
}

static void take_service_facts(struct service *service, const struct mp_table *table)
{
    const struct feedback_address *feedback =
        SYNTAX_FIND(feedback_address, table->descriptors, table->descriptor_count);
    const struct scene_mapping *mapping =
        SYNTAX_FIND(scene_mapping, table->descriptors, table->descriptor_count);
    service->feedback = feedback ? feedback->address : (mmt_address){0};
    service->mapping = mapping ? *mapping : (struct scene_mapping){0};
    bool smt = false;
    bool omaf = false;
    for (size_t i = 0; i < table->number_of_assets; i++) {
        const struct mp_asset *asset = &table->assets[i];
        smt = smt ||
              SYNTAX_FIND(vr_information_descriptor, asset->descriptors, asset->descriptor_count);
        omaf = omaf || SYNTAX_FIND(omaf_vr_information_descriptor, asset->descriptors,
                                   asset->descriptor_count);
    }
    service->only_omaf = omaf && !smt;
}

void listings_apply(struct received_subflow *origin, const struct syntax_item *item)
{
    mmt_receiver *receiver = origin->receiver;
    struct service *service = &receiver->service;
    const struct mp_table *table = SYNTAX_BODY_OF(mp_table, item);
    bool defining = table_defines_service(item) && is_main(origin);
    service->complete_tables += defining;
    service->table_unfinished &= !defining;
    /* Subsets with only timestamps list assets where nothing better does. */
    if (!defining && service->complete_tables && table_has_only_timestamps(table))
        return;

    for (size_t i = 0; i < table->number_of_assets; i++) {
        struct received_subflow *subflow = subflow_of(origin, &table->assets[i], true);
        if (!subflow || !directory_make_asset(subflow))
            continue;
        if (defining) {
            subflow->listing.listed_on = subflow_key(origin);
            subflow->listing.table_number = service->complete_tables;
        }
        list_asset(subflow, &table->assets[i], table, defining);
    }
    if (defining) {
        take_service_facts(service, table);
        withdraw_unlisted(origin);
    }
    receiver->view.scene_is_stale = true;
    view_review(receiver);
    lifecycle_check_ready(receiver);
}

void listings_take_timestamps(struct received_subflow *origin, const struct mp_table *table)
{
    for (size_t i = 0; i < table->number_of_assets; i++) {
        const struct mp_asset *asset = &table->assets[i];
        const struct mpu_timestamp_descriptor *times =
            SYNTAX_FIND(mpu_timestamp_descriptor, asset->descriptors, asset->descriptor_count);
        struct received_subflow *subflow = times ? subflow_of(origin, asset, false) : NULL;
        for (size_t j = 0; subflow && j < times->mpu_count; j++) {
            const struct mpu_timestamp *mpu = &times->mpus[j];
            mmt_time time =
                mpu->mpu_presentation_time ? time_of_ntp(mpu->mpu_presentation_time) : 0;
            clock_note_timestamp(&subflow->assembler.clock, mpu->mpu_sequence_number, time);
            guides_set_clock(&origin->receiver->service.guides, time);
            if (time && !j)
                playhead_note_mpu(&origin->receiver->playhead, time, origin->receiver->context.now);
        }
    }
}
