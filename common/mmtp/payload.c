#include "common/mmtp/payload.h"

enum {
    MFU_PRIORITY = 1 /* what ATSC 3.0 headends give every sample */
};

bool mpu_payload_open(struct payload_reader *reader, struct data_unit *unit, struct bytes payload)
{
    struct cursor outer = cursor_over(payload);
    struct cursor in = cursor_over(cursor_take(&outer, cursor_u16(&outer))); /* less any padding */
    uint8_t flags = cursor_u8(&in);
    *unit = (struct data_unit){
        .fragment_type = flags >> 4,
        .timed = flags & 0x08,
        .part = (enum mmtp_part)(flags >> 1 & 3),
    };
    unit->parts_to_come = cursor_u8(&in);
    unit->mpu_sequence_number = cursor_u32(&in);
    *reader = (struct payload_reader){.in = in, .aggregated = flags & 0x01, .more = true};
    return !in.overrun && (!reader->aggregated || unit->part == PART_WHOLE);
}

static bool next_item(struct payload_reader *reader, struct bytes *item)
{
    if (!reader->more)
        return false;
    struct cursor *in = &reader->in;
    size_t size = in->left;
    if (reader->aggregated)
        size = reader->long_lengths ? cursor_u32(in) : cursor_u16(in);
    *item = cursor_take(in, size);
    reader->more = in->left > 0;
    reader->malformed = in->overrun;
    return !in->overrun;
}

bool mpu_payload_next(struct payload_reader *reader, struct data_unit *unit)
{
    struct bytes item;
    if (!next_item(reader, &item))
        return false;
    struct cursor in = cursor_over(item);
    if (unit->fragment_type == FT_MFU && unit->timed) {
        unit->movie_fragment_sequence_number = cursor_u32(&in);
        unit->sample_number = cursor_u32(&in);
        unit->offset = cursor_u32(&in);
        cursor_skip(&in, 2); /* priority, dep_counter */
    } else if (unit->fragment_type == FT_MFU) {
        unit->item_id = cursor_u32(&in);
    }
    reader->malformed = in.overrun;
    unit->data = cursor_rest(&in);
    return !in.overrun;
}

bool signalling_payload_open(struct payload_reader *reader, enum mmtp_part *part,
                             struct bytes payload)
{
    struct cursor in = cursor_over(payload);
    uint8_t flags = cursor_u8(&in);
    cursor_skip(&in, 1); /* frag_counter is 1 on whole messages from some headends */
    *part = (enum mmtp_part)(flags >> 6);
    *reader = (struct payload_reader){
        .in = in, .aggregated = flags & 0x01, .long_lengths = flags & 0x02, .more = true};
    return !in.overrun && (!reader->aggregated || *part == PART_WHOLE);
}

bool signalling_payload_next(struct payload_reader *reader, struct bytes *message)
{
    /* A length of zero is padding. */
    return next_item(reader, message) && (message->size || !reader->aggregated);
}

uint8_t *mpu_write_header(uint8_t *out, const struct data_unit *unit)
{
    size_t header_size = mpu_header_size(unit->fragment_type, unit->timed);
    store16(out, (uint16_t)(header_size - 2 + unit->data.size));
    out[2] = (uint8_t)(unit->fragment_type << 4 | unit->timed << 3 | unit->part << 1);
    out[3] = unit->parts_to_come;
    store32(out + 4, unit->mpu_sequence_number);
    if (unit->fragment_type == FT_MFU && !unit->timed) {
        store32(out + 8, unit->item_id);
    } else if (unit->fragment_type == FT_MFU) {
        store32(out + 8, unit->movie_fragment_sequence_number);
        store32(out + 12, unit->sample_number);
        store32(out + 16, unit->offset);
        out[20] = MFU_PRIORITY;
        out[21] = 0;
    }
    return out + header_size;
}

uint8_t *signalling_write_header(uint8_t *out, enum mmtp_part part, uint8_t parts_to_come)
{
    out[0] = (uint8_t)(part << 6);
    out[1] = parts_to_come;
    return out + SIGNALLING_HEADER_SIZE;
}

bool mmtp_is_entry_point(const struct mmtp_packet *packet)
{
    struct payload_reader reader;
    struct data_unit unit;
    enum mmtp_part part;
    if (packet->type == MMTP_SIGNALLING)
        return signalling_payload_open(&reader, &part, packet->payload) && part_begins(part);
    return packet->type == MMTP_MPU && mpu_payload_open(&reader, &unit, packet->payload) &&
           unit.fragment_type == FT_MPU_METADATA && part_begins(unit.part);
}

/* Whether `content` bytes are there and only zeros follow. */
static bool fills(struct cursor in, uint32_t content)
{
    cursor_skip(&in, content);
    struct bytes padding = cursor_rest(&in);
    for (size_t i = 0; i < padding.size; i++)
        if (padding.data[i])
            return false;
    return content && !in.overrun;
}

/* Whether `content` bytes need what is in this fragment, and `to_come` more of its size. */
static bool spans(struct cursor in, uint32_t content, size_t fragment_size, unsigned to_come)
{
    size_t here = cursor_rest(&in).size;
    return !in.overrun && to_come && content > here + (to_come - 1) * fragment_size &&
           content <= here + to_come * fragment_size;
}

static unsigned signalling_vouched_for(const struct mmtp_packet *packet)
{
    struct payload_reader reader;
    enum mmtp_part part;
    struct bytes message;
    if (!signalling_payload_open(&reader, &part, packet->payload) ||
        !signalling_payload_next(&reader, &message))
        return 0;
    struct cursor narrow = cursor_over(message);
    cursor_skip(&narrow, 3); /* message_id, version */
    struct cursor wide = narrow;
    uint32_t narrow_length = cursor_u16(&narrow);
    uint32_t wide_length = cursor_u32(&wide);
    if (part == PART_WHOLE)
        return fills(narrow, narrow_length) || fills(wide, wide_length);

    /* A main flow may carry nothing but an MP table that is larger than a packet. */
    unsigned to_come = packet->payload.data[1];
    bool begins = part == PART_FIRST && packet->packet_id == MMTP_SIGNALLING_PACKET_ID &&
                  (spans(narrow, narrow_length, message.size, to_come) ||
                   spans(wide, wide_length, message.size, to_come));
    return begins ? 1 + to_come : 0;
}

unsigned mmtp_packets_vouched_for(const struct mmtp_packet *packet)
{
    if (packet->type == MMTP_SIGNALLING)
        return signalling_vouched_for(packet);
    struct payload_reader reader;
    struct data_unit unit;
    struct cursor in = cursor_over(packet->payload);
    uint16_t length = cursor_u16(&in);
    return packet->type == MMTP_MPU && mpu_payload_open(&reader, &unit, packet->payload) &&
           unit.fragment_type <= FT_MFU && fills(in, length);
}
