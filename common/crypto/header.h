/* The RTP header of a protected packet. The layout is ours; docs/security.md draws it. */
#ifndef COMMON_CRYPTO_HEADER_H
#define COMMON_CRYPTO_HEADER_H

#include "common/bytes/bytes.h"
#include "mmtcast/core.h"

#define STREAM_NAME_SIZE 32
#define SEAL_HEADER_SIZE (16 + STREAM_NAME_SIZE)
#define SEAL_TAG_SIZE    16
#define SEAL_OVERHEAD    (SEAL_HEADER_SIZE + SEAL_TAG_SIZE)

/* As RTP payload types. */
enum seal_direction {
    SEAL_GROUP = 96,    /* from the sender to all */
    SEAL_FEEDBACK = 97, /* from a viewer to the sender */
    SEAL_REPLY = 98,    /* from the sender to one viewer */
};

/* All that a stream's key is derived from, beside the shared key. */
struct stream_name {
    enum seal_direction direction;
    uint8_t value[16];
    uint64_t run_start; /* milliseconds since 1970, in 48 bits */
    uint16_t key_id;
    uint32_t path;   /* which group or viewer the stream belongs to */
    uint32_t serial; /* orders the streams of one path and run */
};

struct seal_header {
    struct stream_name name;
    uint32_t ssrc;
    uint64_t index; /* the rollover counter and the sequence number */
};

static inline uint64_t run_start_of(mmt_time time)
{
    return time > 0 ? (uint64_t)(time / MMT_MILLISECOND) : 0;
}

void stream_name_write(uint8_t *out, const struct stream_name *name);
bool stream_name_equal(const struct stream_name *a, const struct stream_name *b);

void seal_header_write(uint8_t *out, const struct seal_header *header);

/* False if the datagram does not have our form. Nothing in it is authenticated yet. */
bool seal_header_read(struct seal_header *header, struct bytes datagram);

#endif
