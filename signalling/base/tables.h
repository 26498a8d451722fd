/* The tables that say what a service holds and where: the MP table and ARIB's package list. */
#ifndef SIGNALLING_BASE_TABLES_H
#define SIGNALLING_BASE_TABLES_H

#include "mmtcast/core.h"
#include "signalling/base/asset_id.h"

enum location_type {
    LOCATION_THIS_FLOW,
    LOCATION_IPV4,
    LOCATION_IPV6,
    LOCATION_BROADCAST_TS,
    LOCATION_TS_OVER_IPV6,
    LOCATION_URL,
    LOCATION_PRIVATE,
    LOCATION_THIS_MESSAGE,
    LOCATION_MESSAGE,
    LOCATION_MESSAGE_ON_PACKET_ID,
    LOCATION_MESSAGE_OVER_IPV4,
    LOCATION_MESSAGE_OVER_IPV6,
    LOCATION_TS_OVER_IPV4,
};

/* MMT_general_location_info. The type says which members count. */
struct general_location {
    uint8_t location_type;
    mmt_address source;      /* no port; all zeros stands for any source */
    mmt_address destination; /* with its port */
    uint16_t packet_id;
    uint16_t message_id;
    uint16_t network_id, mpeg_2_transport_stream_id, mpeg_2_pid;
    struct bytes url;
    struct bytes private_data;
    uint8_t odd_bits;
};

enum identifier_type {
    IDENTIFIER_ASSET_ID,
    IDENTIFIER_URLS,
    IDENTIFIER_REGEX,
    IDENTIFIER_REPRESENTATION_ID,
};

struct asset_url {
    struct bytes url;
};

struct mp_asset {
    uint8_t identifier_type; /* selects one of the next five */
    struct asset_id asset_id;
    const struct asset_url *urls;
    size_t url_count;
    struct bytes regex;
    struct bytes representation_id;
    struct bytes private_identifier;

    uint32_t asset_type;
    bool default_asset_flag;
    bool asset_clock_relation_flag;
    uint8_t asset_clock_relation_id;
    bool asset_timescale_flag; /* needs asset_clock_relation_flag */
    uint32_t asset_timescale;
    const struct general_location *locations;
    size_t location_count;
    const struct syntax_item *descriptors;
    size_t descriptor_count;
    uint16_t odd_bits;
};

/* The id of an item that holds an MP table. Those between are subsets 1 to 14. */
enum {
    MP_TABLE_SUBSET_0 = 0x11,
    MP_TABLE_COMPLETE = 0x20,
};

enum mp_table_mode {
    MP_TABLE_IN_ORDER,
    MP_TABLE_ANY_ORDER,
    MP_TABLE_INDEPENDENT,
};

struct mp_table {
    uint8_t mp_table_mode;
    bool no_package_id;      /* SJTU's form, which lacks the next three */
    struct bytes package_id; /* this and the descriptors: only in subset 0 and the complete table */
    const struct syntax_item *descriptors;
    size_t descriptor_count;
    const struct mp_asset *assets;
    size_t number_of_assets;
    uint8_t odd_bits;
};
extern const struct syntax mp_table_syntax;

struct listed_package {
    struct bytes package_id;
    struct general_location location; /* of its PA message */
};

struct ip_delivery {
    uint32_t transport_file_id;
    uint8_t location_type;
    mmt_address source, destination;
    struct bytes url;
    const struct syntax_item *descriptors;
    size_t descriptor_count;
};

struct package_list_table {
    const struct listed_package *packages;
    size_t num_of_package;
    const struct ip_delivery *ip_deliveries;
    size_t num_of_ip_delivery;
};
extern const struct syntax package_list_table_syntax;

#endif
