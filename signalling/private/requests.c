#include "signalling/private/requests.h"

#include "common/syntax/describe.h"

struct viewer_request request_with_token(struct bytes token)
{
    static const uint8_t padding[2 * ADDRESS_TOKEN_SIZE];
    return (struct viewer_request){.token = token,
                                   .padding = {padding, token.size ? 0 : sizeof padding}};
}

/* clang-format off */

#define SELF struct wanted_asset
static const struct syntax wanted_asset_syntax = SYNTAX("asset",
    UINT(packet_id, 16, IN_HEX),
    FLAG(catch_up_flag),
    FLAG(resume_flag),
    RESERVED_ONES(6),
    IF(FIELD(resume_flag),
        UINT(packet_sequence_number, 32)));
#undef SELF

#define SELF struct viewer_request
const struct syntax viewer_request_syntax = SYNTAX("viewer_request",
    BYTES(token, 8),
    FLAG(tables_flag),
    FLAG(guided_flag),
    RESERVED_ONES(6),
    UINT(last_processed_media_timestamp, 64, NTP),
    COUNT(number_of_assets, 8),
    LIST(assets, number_of_assets, "asset", &wanted_asset_syntax),
    BYTES(padding, 8));
#undef SELF

#define SELF struct address_token
const struct syntax address_token_syntax = SYNTAX("address_token",
    BYTES(token, 8));
#undef SELF

#define SELF struct packet_range
static const struct syntax packet_range_syntax = SYNTAX("range",
    UINT(packet_id, 16, IN_HEX),
    UINT(first_packet_sequence_number, 32),
    UINT(packet_count, 32));
#undef SELF

#define SELF struct catch_up_notice
const struct syntax catch_up_notice_syntax = SYNTAX("catch_up_notice",
    COUNT(number_of_ranges, 8),
    LIST(ranges, number_of_ranges, "range", &packet_range_syntax));
#undef SELF

#define SELF struct repair_request
const struct syntax repair_request_syntax = SYNTAX("repair_request",
    BYTES(token, 8),
    COUNT(number_of_ranges, 8),
    LIST(ranges, number_of_ranges, "range", &packet_range_syntax));
#undef SELF

#define SELF struct reception_report
const struct syntax reception_report_syntax = SYNTAX("reception_report",
    UINT(packets_received, 32),
    UINT(packets_missed, 32),
    UINT(packets_lost, 32),
    UINT(jitter, 32));
#undef SELF
