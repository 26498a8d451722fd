#include "common/mmtp/packet.h"

#include "common/bytes/cursor.h"

enum {
    FIXED_HEADER_SIZE = 12,
    ARIB_MULTI_EXTENSION = 0x0000,
    ARIB_SCRAMBLING = 1,
    ARIB_ENCRYPTED = 0x18,
    ITEM_OFFSET_EXTENSION = 0xFF80,
};

/* ARIB STD-B60 nests a list of typed entries in extension 0. */
static bool says_scrambled(struct bytes extension)
{
    struct cursor in = cursor_over(extension);
    while (in.left) {
        uint16_t type = cursor_u16(&in) & 0x7FFF;
        struct bytes value = cursor_take(&in, cursor_u16(&in));
        if (type == ARIB_SCRAMBLING && value.size)
            return value.data[0] & ARIB_ENCRYPTED;
    }
    return false;
}

enum mmtp_verdict mmtp_read(struct mmtp_packet *packet, struct bytes datagram)
{
    if (datagram.size < FIXED_HEADER_SIZE)
        return MMTP_TRUNCATED;
    struct cursor in = cursor_over(datagram);
    uint8_t first = cursor_u8(&in);
    uint8_t second = cursor_u8(&in);
    uint8_t version = first >> 6;
    if (version > 1)
        return MMTP_UNKNOWN_VERSION;
    if (version == 1 && second & 0x20)
        return MMTP_REDUCED_HEADER;

    /* Version 1 moves X and R one bit up, to make room for Q. */
    bool extended = first >> version & 0x02;
    packet->version = version;
    packet->has_counter = first & 0x20;
    packet->fec_type = first >> 3 & 3;
    packet->random_access = first >> version & 0x01;
    packet->type = second & (version ? 0x0F : 0x3F);
    packet->packet_id = cursor_u16(&in);
    packet->timestamp = cursor_u32(&in);
    packet->sequence_number = cursor_u32(&in);
    packet->packet_counter = packet->has_counter ? cursor_u32(&in) : 0;
    if (version == 1)
        cursor_skip(&in, 2); /* the QoS fields are there even when Q and F are 0 */

    packet->scrambled = packet->has_item_offset = false;
    if (extended) {
        uint16_t type = cursor_u16(&in);
        struct bytes extension = cursor_take(&in, cursor_u16(&in));
        packet->scrambled = !version && type == ARIB_MULTI_EXTENSION && says_scrambled(extension);
        packet->has_item_offset = type == ITEM_OFFSET_EXTENSION && extension.size == 4;
        packet->item_offset = packet->has_item_offset ? load32(extension.data) : 0;
    }

    size_t trailer = packet->fec_type == MMTP_FEC_SOURCE ? FEC_TRAILER_SIZE : 0;
    if (in.overrun || in.left < trailer)
        return MMTP_TRUNCATED;
    packet->payload = cursor_take(&in, in.left - trailer);
    packet->source_symbol_id = trailer ? cursor_u32(&in) : 0;
    return MMTP_VALID;
}

uint8_t *mmtp_write_header(uint8_t *out, const struct mmtp_packet *packet)
{
    out[0] = (uint8_t)(packet->version << 6 | 0x20 | packet->fec_type << 3 |
                       (packet->has_item_offset << 1 | packet->random_access) << packet->version);
    out[1] = packet->type;
    store16(out + 2, packet->packet_id);
    store32(out + 4, packet->timestamp);
    store32(out + 8, packet->sequence_number);
    store32(out + 12, packet->packet_counter);
    if (packet->version == 1)
        store16(out + 16, 0);
    out += mmtp_header_size(packet->version);
    if (!packet->has_item_offset)
        return out;
    store16(out, ITEM_OFFSET_EXTENSION);
    store16(out + 2, sizeof packet->item_offset);
    store32(out + 4, packet->item_offset);
    return out + MMTP_ITEM_OFFSET_SIZE;
}
