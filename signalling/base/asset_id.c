#include "signalling/base/asset_id.h"

#include "common/syntax/describe.h"

/* clang-format off */

#define SELF struct asset_id
const struct syntax asset_id_syntax = SYNTAX("asset_id",
    UINT_AS("asset_id_scheme", scheme, 32, DEFAULT(ASSET_ID_TEXT)),
    DIALECT(short_length, DIALECT_SHORT_ASSET_ID),
    IF(FIELD(short_length),
        LENGTH("asset_id_length", 8, REST_TEXT("asset_id", id, .optional = false))),
    ELSE(
        LENGTH("asset_id_length", 32, REST_TEXT("asset_id", id, .optional = false))));
#undef SELF
