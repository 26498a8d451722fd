#include "sender/media/tables.h"

#include "common/isobmff/track.h"
#include "common/net/address.h"
#include "common/time/time.h"
#include "signalling/base/descriptors.h"
#include "signalling/base/messages.h"
#include "signalling/message.h"
#include "signalling/private/session.h"

enum {
    TIMESTAMP_SUBSET = MP_TABLE_SUBSET_0 + 1
};

struct general_location location_of(uint16_t packet_id, const mmt_address *flow,
                                    const mmt_address *table_flow, const mmt_address *source)
{
    struct general_location location = {.packet_id = packet_id};
    if (!address_equal(flow, table_flow)) {
        location.location_type = flow->version == 6 ? LOCATION_IPV6 : LOCATION_IPV4;
        location.destination = *flow;
        location.source = *source;
        location.source.version = flow->version;
    }
    return location;
}

struct mp_asset asset_entry(const struct sender_asset *asset, const struct flow *flow,
                            const mmt_address *source, struct general_location *location)
{
    *location = location_of(asset->subflow.packet_id, &asset->subflow.flow->destination,
                            &flow->destination, source);
    return (struct mp_asset){
        .asset_id = {.scheme = ASSET_ID_TEXT, .id = bytes_of_text(asset->settings.id)},
        .asset_type = track_entry_type(asset->settings.track),
        .default_asset_flag = asset->subflow.flow == flow,
        .asset_clock_relation_flag = !asset->items,
        .asset_timescale_flag = !asset->items,
        .asset_timescale = mmt_track_timescale(asset->settings.track),
        .locations = location,
        .location_count = 1,
    };
}

int tables_write_timestamp(struct buffer *out, const struct syntax_codes *codes,
                           const struct sender_asset *asset, uint32_t mpu,
                           mmt_time presentation_time, mmt_error *error)
{
    struct mpu_timestamp timestamp = {mpu, ntp_of_time(presentation_time)};
    struct mpu_timestamp_descriptor timestamps = {&timestamp, 1};
    struct syntax_item descriptor = {SYNTAX_ITEM(mpu_timestamp_descriptor, &timestamps)};
    struct general_location location;
    struct mp_asset entry = asset_entry(asset, asset->subflow.flow, NULL, &location);
    entry.descriptors = &descriptor;
    entry.descriptor_count = 1;

    uint8_t version = (uint8_t)mpu;
    struct mp_table table = {
        .mp_table_mode = MP_TABLE_INDEPENDENT, .assets = &entry, .number_of_assets = 1};
    struct mpt_message body = {
        {SYNTAX_ITEM(mp_table, &table), .id = TIMESTAMP_SUBSET, .version = version}};
    struct syntax_item message = {SYNTAX_ITEM(mpt_message, &body), .version = version};
    return signalling_write(codes, &message, out, error);
}

int tables_write_end(struct buffer *out, const struct syntax_codes *codes,
                     struct sender_asset *const *assets, size_t count, bool may_return,
                     mmt_error *error)
{
    struct ended_asset ends[MMT_MAX_ASSETS];
    for (size_t i = 0; i < count; i++)
        ends[i] =
            (struct ended_asset){assets[i]->subflow.packet_id, assets[i]->subflow.sequence_number};
    struct end_of_stream body = {may_return ? END_OF_STREAM_STOPPED : END_OF_STREAM_COMPLETE, ends,
                                 count};
    return signalling_write(codes, &(struct syntax_item){SYNTAX_ITEM(end_of_stream, &body)}, out,
                            error);
}
