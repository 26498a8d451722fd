/* The messages of MMT itself, and ATSC's. */
#ifndef SIGNALLING_BASE_MESSAGES_H
#define SIGNALLING_BASE_MESSAGES_H

#include "common/syntax/syntax.h"

struct pa_message {
    const struct syntax_item *tables;
    size_t table_count;
    struct bytes odd_index; /* the index as it came, if it is not that of the tables */
};
extern const struct syntax pa_message_syntax;

/* Its message_id is that of its table, unless the item gives another. */
struct mpt_message {
    struct syntax_item table;
};
extern const struct syntax mpt_message_syntax;

struct hrbm_message {
    uint32_t max_buffer_size;        /* bytes */
    uint32_t fixed_end_to_end_delay; /* milliseconds */
    uint32_t max_transmission_delay; /* milliseconds */
};
extern const struct syntax hrbm_message_syntax;

/* ATSC A/331 7.2.3. */
struct mmt_atsc3_message {
    uint16_t service_id;
    uint16_t atsc3_message_content_type;
    uint8_t atsc3_message_content_version;
    uint8_t atsc3_message_content_compression;
    struct bytes uri;
    struct bytes atsc3_message_content; /* still compressed */
    struct bytes padding;
};
extern const struct syntax mmt_atsc3_message_syntax;

#endif
