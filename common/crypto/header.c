#include "common/crypto/header.h"

enum {
    RTP_WITH_EXTENSION = 0x90,
    EXTENSION_HEADER = 0x4D54 << 16 | STREAM_NAME_SIZE / 4, /* "MT", and the length in words */
};

void stream_name_write(uint8_t *out, const struct stream_name *name)
{
    memcpy(out, name->value, sizeof name->value);
    store64(out + 16, name->run_start << 16 | name->key_id);
    store32(out + 24, name->path);
    store32(out + 28, name->serial);
}

bool stream_name_equal(const struct stream_name *a, const struct stream_name *b)
{
    return memcmp(a->value, b->value, sizeof a->value) == 0 && a->direction == b->direction &&
           a->run_start == b->run_start && a->key_id == b->key_id && a->path == b->path &&
           a->serial == b->serial;
}

void seal_header_write(uint8_t *out, const struct seal_header *header)
{
    out[0] = RTP_WITH_EXTENSION;
    out[1] = (uint8_t)header->name.direction;
    store16(out + 2, (uint16_t)header->index);
    store32(out + 4, (uint32_t)(header->index >> 16)); /* in the place of RTP's timestamp */
    store32(out + 8, header->ssrc);
    store32(out + 12, EXTENSION_HEADER);
    stream_name_write(out + 16, &header->name);
}

bool seal_header_read(struct seal_header *header, struct bytes datagram)
{
    const uint8_t *in = datagram.data;
    if (datagram.size < SEAL_OVERHEAD || in[0] != RTP_WITH_EXTENSION || in[1] < SEAL_GROUP ||
        in[1] > SEAL_REPLY || load32(in + 12) != EXTENSION_HEADER || datagram.size > UINT16_MAX)
        return false;
    *header = (struct seal_header){
        .name = {.direction = in[1],
                 .run_start = load64(in + 32) >> 16,
                 .key_id = load16(in + 38),
                 .path = load32(in + 40),
                 .serial = load32(in + 44)},
        .ssrc = load32(in + 8),
        .index = (uint64_t)load32(in + 4) << 16 | load16(in + 2),
    };
    memcpy(header->name.value, in + 16, sizeof header->name.value);
    return true;
}
