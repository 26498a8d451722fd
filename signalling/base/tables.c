#include "signalling/base/tables.h"

#include "common/syntax/describe.h"
#include "signalling/families.h"

static const char *const mode_names[] = {"in_order", "any_order", "independent"};

/* clang-format off */

#define IPV4_FLOW \
    IPV4("ipv4_src_addr", source), \
    IPV4("ipv4_dst_addr", destination), \
    UINT_AS("dst_port", destination.port, 16)
#define IPV6_FLOW \
    IPV6("ipv6_src_addr", source), \
    IPV6("ipv6_dst_addr", destination), \
    UINT_AS("dst_port", destination.port, 16)

#define SELF struct general_location
static const struct syntax location_syntax = SYNTAX("location",
    UINT(location_type, 8, RANGE(0, LOCATION_TS_OVER_IPV4), CLOSED, DEFAULT(0)),
    IF(IS(location_type, LOCATION_IPV4, LOCATION_MESSAGE_OVER_IPV4, LOCATION_TS_OVER_IPV4),
        IPV4_FLOW),
    IF(IS(location_type, LOCATION_IPV6, LOCATION_MESSAGE_OVER_IPV6, LOCATION_TS_OVER_IPV6),
        IPV6_FLOW),
    IF(IS(location_type, LOCATION_BROADCAST_TS),
        UINT(network_id, 16),
        UINT(mpeg_2_transport_stream_id, 16)),
    IF(IS(location_type, LOCATION_BROADCAST_TS, LOCATION_TS_OVER_IPV4, LOCATION_TS_OVER_IPV6),
        RESERVED_ONES(3),
        UINT(mpeg_2_pid, 13, IN_HEX)),
    IF(IS(location_type, LOCATION_THIS_FLOW, LOCATION_IPV4, LOCATION_IPV6,
          LOCATION_MESSAGE_ON_PACKET_ID, LOCATION_MESSAGE_OVER_IPV4, LOCATION_MESSAGE_OVER_IPV6),
        UINT(packet_id, 16, IN_HEX)),
    IF(IS(location_type, LOCATION_MESSAGE, LOCATION_MESSAGE_ON_PACKET_ID,
          LOCATION_MESSAGE_OVER_IPV4, LOCATION_MESSAGE_OVER_IPV6),
        UINT(message_id, 16, IN_HEX)),
    IF(IS(location_type, LOCATION_URL),
        TEXT(url, 8)),
    IF(IS(location_type, LOCATION_PRIVATE),
        BYTES(private_data, 16)));
#undef SELF

#define SELF struct asset_url
static const struct syntax asset_url_syntax = SYNTAX("asset_url",
    TEXT(url, 16));
#undef SELF

#define SELF struct mp_asset
static const struct syntax mp_asset_syntax = SYNTAX("asset",
    UINT(identifier_type, 8, DEFAULT(IDENTIFIER_ASSET_ID)),
    IF(IS(identifier_type, IDENTIFIER_ASSET_ID),
        INLINE(asset_id, &asset_id_syntax)),
    IF(IS(identifier_type, IDENTIFIER_URLS),
        COUNT(url_count, 16),
        LIST(urls, url_count, "asset_url", &asset_url_syntax)),
    IF(IS(identifier_type, IDENTIFIER_REGEX),
        TEXT(regex, 16)),
    IF(IS(identifier_type, IDENTIFIER_REPRESENTATION_ID),
        TEXT(representation_id, 16)),
    IF(NOT(IS(identifier_type, 0, 1, 2, 3)),
        BYTES(private_identifier, 16)),
    FOURCC(asset_type),
    RESERVED_ONES(6),
    FLAG(default_asset_flag),
    FLAG(asset_clock_relation_flag),
    IF(FIELD(asset_clock_relation_flag),
        UINT(asset_clock_relation_id, 8, DEFAULT(0)),
        RESERVED_ONES(7),
        FLAG(asset_timescale_flag),
        IF(FIELD(asset_timescale_flag),
            UINT(asset_timescale, 32, RANGE(1, UINT32_MAX)))),
    COUNT(location_count, 8),
    LIST(locations, location_count, "location", &location_syntax),
    LENGTH("asset_descriptors_length", 16,
        ITEMS(descriptors, descriptor_count, &descriptor_family)));
#undef SELF

#define SELF struct mp_table
const struct syntax mp_table_syntax = SYNTAX("mp_table",
    RESERVED_ONES(6),
    UINT(mp_table_mode, 2, NAMES(mode_names), DEFAULT(MP_TABLE_IN_ORDER)),
    IF(ONE_OF(ITEM_ID, MP_TABLE_SUBSET_0, MP_TABLE_COMPLETE),
        DIALECT(no_package_id, DIALECT_NO_PACKAGE_ID),
        IF(NOT(FIELD(no_package_id)),
            TEXT(package_id, 8),
            LENGTH("mp_table_descriptors_length", 16,
                ITEMS(descriptors, descriptor_count, &descriptor_family)))),
    COUNT(number_of_assets, 8),
    LIST(assets, number_of_assets, "asset", &mp_asset_syntax));
#undef SELF

#define SELF struct listed_package
static const struct syntax listed_package_syntax = SYNTAX("package",
    TEXT(package_id, 8),
    NESTED(location, &location_syntax));
#undef SELF

#define SELF struct ip_delivery
static const struct syntax ip_delivery_syntax = SYNTAX("ip_delivery",
    UINT(transport_file_id, 32),
    UINT(location_type, 8),
    IF(IS(location_type, LOCATION_IPV4),
        IPV4_FLOW),
    IF(IS(location_type, LOCATION_IPV6),
        IPV6_FLOW),
    IF(IS(location_type, LOCATION_URL),
        TEXT(url, 8)),
    LENGTH("descriptor_loop_length", 16,
        ITEMS(descriptors, descriptor_count, &descriptor_family)));
#undef SELF

#define SELF struct package_list_table
const struct syntax package_list_table_syntax = SYNTAX("package_list_table",
    COUNT(num_of_package, 8),
    LIST(packages, num_of_package, "package", &listed_package_syntax),
    COUNT(num_of_ip_delivery, 8),
    LIST(ip_deliveries, num_of_ip_delivery, "ip_delivery", &ip_delivery_syntax));
#undef SELF
