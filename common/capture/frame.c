#include "common/capture/frame.h"

#include <netinet/in.h>
#include <pcap/dlt.h>

#include "common/bytes/cursor.h"

/* Each layer gives this, or the reason to skip the frame. */
#define ACCEPTED CAPTURE_SKIP_COUNT

static uint16_t after_vlan_tags(struct cursor *cursor, uint16_t ethertype)
{
    while (ethertype == 0x8100 || ethertype == 0x88A8 || ethertype == 0x9100) {
        cursor_skip(cursor, 2);
        ethertype = cursor_u16(cursor);
    }
    return ethertype;
}

/* The family is in the byte order of the capturing host, and each system has its own for IPv6. */
static uint16_t ethertype_of_family(uint32_t family)
{
    switch (family > 0xFF && !(family & 0xFFFFFF) ? family >> 24 : family) {
    case 2:
        return ETHERTYPE_OF_IPV4;
    case 10:
    case 23:
    case 24:
    case 28:
    case 30:
        return ETHERTYPE_OF_IPV6;
    default:
        return 0;
    }
}

/* Passes the link header and gives the ethertype of what follows; -1 for an unknown link type. */
static int read_link(int link_type, struct cursor *cursor)
{
    switch (link_type) {
    case DLT_EN10MB:
        cursor_skip(cursor, 12);
        return after_vlan_tags(cursor, cursor_u16(cursor));
    case DLT_LINUX_SLL:
        cursor_skip(cursor, 14);
        return after_vlan_tags(cursor, cursor_u16(cursor));
    case DLT_LINUX_SLL2: {
        uint16_t ethertype = cursor_u16(cursor);
        cursor_skip(cursor, 18);
        return after_vlan_tags(cursor, ethertype);
    }
    case DLT_NULL:
    case DLT_LOOP:
        return ethertype_of_family(cursor_u32(cursor));
    case DLT_RAW:
    case DLT_IPV4:
    case DLT_IPV6:
        return cursor->left && cursor->at[0] >> 4 == 6 ? ETHERTYPE_OF_IPV6 : ETHERTYPE_OF_IPV4;
    default:
        return -1;
    }
}

bool frame_link_type_is_known(int link_type)
{
    return read_link(link_type, &(struct cursor){0}) >= 0;
}

static enum capture_skip read_ipv4(struct cursor *cursor, struct ip_packet *packet)
{
    const uint8_t *header = cursor_take(cursor, 20).data;
    if (cursor->overrun)
        return CAPTURE_CUT_SHORT;
    if (header[0] >> 4 != 4)
        return CAPTURE_MALFORMED;
    packet->protocol = header[9];
    if (packet->protocol != IPPROTO_UDP)
        return CAPTURE_NOT_UDP;
    size_t header_size = (size_t)(header[0] & 0xF) * 4;
    size_t total_size = load16(header + 2);
    if (header_size < 20 || total_size < header_size)
        return CAPTURE_MALFORMED;

    packet->id = load16(header + 4);
    packet->more_fragments = header[6] & 0x20;
    packet->offset = (size_t)(load16(header + 6) & 0x1FFF) * 8;
    packet->source.version = packet->destination.version = 4;
    memcpy(packet->source.ip, header + 12, 4);
    memcpy(packet->destination.ip, header + 16, 4);
    cursor_skip(cursor, header_size - 20);
    packet->payload = cursor_take(cursor, total_size - header_size);
    return cursor->overrun ? CAPTURE_CUT_SHORT : ACCEPTED;
}

static bool is_extension(uint8_t protocol)
{
    return protocol == IPPROTO_HOPOPTS || protocol == IPPROTO_ROUTING ||
           protocol == IPPROTO_FRAGMENT || protocol == IPPROTO_DSTOPTS || protocol == IPPROTO_AH;
}

/* Passes IPv6 extension headers, up to UDP or to the data of a fragment. */
static enum capture_skip read_extensions(struct ip_packet *packet)
{
    struct cursor cursor = cursor_over(packet->payload);
    while (is_extension(packet->protocol) && !ip_packet_is_fragment(packet)) {
        uint8_t extension = packet->protocol;
        packet->protocol = cursor_u8(&cursor);
        size_t length = cursor_u8(&cursor);
        if (extension == IPPROTO_FRAGMENT) {
            uint16_t place = cursor_u16(&cursor);
            packet->offset = place & 0xFFF8;
            packet->more_fragments = place & 1;
            packet->id = cursor_u32(&cursor);
        } else {
            cursor_skip(&cursor, 6 + length * (extension == IPPROTO_AH ? 4 : 8));
        }
        if (cursor.overrun)
            return CAPTURE_MALFORMED;
    }
    packet->payload = cursor_rest(&cursor);
    bool may_be_udp = packet->protocol == IPPROTO_UDP || is_extension(packet->protocol);
    return may_be_udp ? ACCEPTED : CAPTURE_NOT_UDP;
}

static enum capture_skip read_ipv6(struct cursor *cursor, struct ip_packet *packet)
{
    const uint8_t *header = cursor_take(cursor, 40).data;
    if (cursor->overrun)
        return CAPTURE_CUT_SHORT;
    if (header[0] >> 4 != 6)
        return CAPTURE_MALFORMED;
    packet->protocol = header[6];
    if (packet->protocol != IPPROTO_UDP && !is_extension(packet->protocol))
        return CAPTURE_NOT_UDP;
    packet->source.version = packet->destination.version = 6;
    memcpy(packet->source.ip, header + 8, 16);
    memcpy(packet->destination.ip, header + 24, 16);
    packet->payload = cursor_take(cursor, load16(header + 4));
    return cursor->overrun ? CAPTURE_CUT_SHORT : read_extensions(packet);
}

static enum capture_skip read_ip(int link_type, const struct frame *frame, struct ip_packet *packet)
{
    struct cursor cursor = cursor_over(frame->bytes);
    int ethertype = read_link(link_type, &cursor);
    enum capture_skip verdict = CAPTURE_NOT_IP;
    if (cursor.overrun)
        verdict = CAPTURE_CUT_SHORT;
    else if (ethertype == ETHERTYPE_OF_IPV4)
        verdict = read_ipv4(&cursor, packet);
    else if (ethertype == ETHERTYPE_OF_IPV6)
        verdict = read_ipv6(&cursor, packet);
    return verdict == CAPTURE_CUT_SHORT && !frame->cut_short ? CAPTURE_MALFORMED : verdict;
}

static enum capture_skip read_udp(const struct ip_packet *packet, mmt_datagrams *datagram)
{
    const uint8_t *header = packet->payload.data;
    size_t length = packet->payload.size >= 8 ? load16(header + 4) : 0;
    if (length < 8 || length > packet->payload.size || ip_packet_is_fragment(packet))
        return CAPTURE_MALFORMED;
    if (length == 8)
        return CAPTURE_EMPTY;
    *datagram = (mmt_datagrams){.source = packet->source,
                                .destination = packet->destination,
                                .data = header + 8,
                                .size = length - 8,
                                .segment_size = length - 8};
    datagram->source.port = load16(header);
    datagram->destination.port = load16(header + 2);
    return ACCEPTED;
}

int frame_decode(struct frame_decoder *decoder, const struct frame *frame, mmt_datagrams *datagram)
{
    struct ip_packet packet = {0};
    enum capture_skip verdict = read_ip(decoder->link_type, frame, &packet);
    if (verdict == ACCEPTED && ip_packet_is_fragment(&packet)) {
        int whole = reassembly_add(&decoder->reassembly, &packet, frame->time);
        if (whole == 0 || whole == MMT_ERR_MEMORY)
            return whole;
        verdict = whole < 0 ? CAPTURE_MALFORMED : read_extensions(&packet);
    }
    if (verdict == ACCEPTED)
        verdict = read_udp(&packet, datagram);
    if (verdict == ACCEPTED)
        return 1;
    decoder->skipped[verdict]++;
    return 0;
}
