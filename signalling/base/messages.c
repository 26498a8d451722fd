#include "signalling/base/messages.h"

#include "common/syntax/describe.h"
#include "signalling/families.h"

/* clang-format off */

static const char *const content_names[] = {
    NULL, "usbd", "mpd", "held", "application_events", "video_properties", "staggercast",
    "inband_events", "captions", "audio_properties", "dwd", "rsat", "security_properties",
};
static const char *const compression_names[] = {NULL, "none", "gzip", "template"};

#define SELF struct pa_message
const struct syntax pa_message_syntax = SYNTAX("pa_message",
    ITEMS(tables, table_count, &table_family, INDEXED(odd_index)));
#undef SELF

#define SELF struct mpt_message
const struct syntax mpt_message_syntax = SYNTAX("mpt_message",
    NESTED(table, &table_family));
#undef SELF

#define SELF struct hrbm_message
const struct syntax hrbm_message_syntax = SYNTAX("hrbm_message",
    UINT(max_buffer_size, 32),
    UINT(fixed_end_to_end_delay, 32, MILLISECONDS),
    UINT(max_transmission_delay, 32, MILLISECONDS));
#undef SELF

#define SELF struct mmt_atsc3_message
const struct syntax mmt_atsc3_message_syntax = SYNTAX("mmt_atsc3_message",
    UINT(service_id, 16),
    /* Later editions of A/331 add content types. */
    UINT(atsc3_message_content_type, 16, NAMES(content_names), RANGE(1, UINT16_MAX)),
    UINT(atsc3_message_content_version, 8, DEFAULT(0)),
    UINT(atsc3_message_content_compression, 8, NAMES(compression_names)),
    TEXT(uri, 8),
    BYTES(atsc3_message_content, 32),
    REST_BYTES(padding));
#undef SELF
