#include "signalling/private/session.h"

#include "common/syntax/describe.h"

static const char *const version_names[] = {[4] = "ipv4", [6] = "ipv6"};
static const char *const reason_names[] = {"complete", "stopped"};

/* clang-format off */

#define SELF struct feedback_address
const struct syntax feedback_address_syntax = SYNTAX("feedback_address",
    UINT_AS("ip_version", address.version, 8, NAMES(version_names), CLOSED),
    IF(IS(address.version, 4),
        IPV4("address", address)),
    ELSE(
        IPV6("address", address)),
    UINT_AS("port", address.port, 16, RANGE(1, UINT16_MAX)));
#undef SELF

#define SELF struct ended_asset
static const struct syntax ended_asset_syntax = SYNTAX("asset",
    UINT(packet_id, 16, IN_HEX),
    UINT(next_packet_sequence_number, 32));
#undef SELF

#define SELF struct end_of_stream
const struct syntax end_of_stream_syntax = SYNTAX("end_of_stream",
    UINT(reason, 8, NAMES(reason_names)),
    COUNT(number_of_assets, 8),
    LIST(assets, number_of_assets, "asset", &ended_asset_syntax));
#undef SELF
