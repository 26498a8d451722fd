#include "sender/packets/packetizer.h"

#include "common/net/address.h"
#include "common/time/time.h"
#include "sender/packets/protection.h"

enum {
    PACKETS_PER_DATA_UNIT = 256 /* all that frag_counter can count */
};

static bool is_of_item(const struct transfer *transfer)
{
    return transfer->untimed && transfer->unit.fragment_type == FT_MFU;
}

static size_t headers_size(const struct transfer *transfer, const mmt_sender_settings *settings)
{
    size_t payload_header = transfer->type == MMTP_MPU
                                ? mpu_header_size(transfer->unit.fragment_type, !transfer->untimed)
                                : SIGNALLING_HEADER_SIZE;
    size_t extension = is_of_item(transfer) ? MMTP_ITEM_OFFSET_SIZE : 0;
    return mmtp_header_size(settings->mmtp_version) + extension + payload_header;
}

uint32_t transfer_room(const struct transfer *transfer, const mmt_sender_settings *settings)
{
    return (uint32_t)(settings->mtu - address_header_size(&transfer->subflow->flow->destination) -
                      protection_margin(settings) - headers_size(transfer, settings));
}

static uint32_t packet_count(const struct transfer *transfer, uint32_t room)
{
    return (transfer->size + room - 1) / room;
}

size_t transfer_wire_size(const struct transfer *transfer, const mmt_sender_settings *settings)
{
    size_t overhead = wire_size(&transfer->subflow->flow->destination,
                                headers_size(transfer, settings) + protection_overhead(settings));
    return transfer->size + packet_count(transfer, transfer_room(transfer, settings)) * overhead;
}

/* A long sample becomes several data units. Nothing else can, so there the counter saturates. */
static void place_packet(const struct transfer *transfer, uint32_t room, struct data_unit *unit)
{
    uint32_t index = transfer->packets_sent;
    uint32_t to_come = (transfer->size + transfer->size_to_follow - transfer->sent - 1) / room;
    unit->timed = !transfer->untimed;
    if (transfer->type == MMTP_MPU && unit->fragment_type == FT_MFU && unit->timed) {
        index %= PACKETS_PER_DATA_UNIT;
        to_come = (uint32_t)min64(to_come, PACKETS_PER_DATA_UNIT - 1 - index);
    }
    unit->part = part_of(index == 0 && !transfer->unit.offset, to_come == 0);
    unit->parts_to_come = (uint8_t)min64(to_come, UINT8_MAX);
    unit->offset = transfer->unit.offset + transfer->sent;
}

static uint8_t *write_headers(uint8_t *out, const struct transfer *transfer,
                              const struct data_unit *unit, struct mmtp_packet *header)
{
    header->sequence_number = transfer->subflow->sequence_number++;
    header->packet_counter = transfer->subflow->flow->packet_counter;
    transfer->subflow->flow->packet_counter += !transfer->subflow->muted;
    header->has_item_offset = is_of_item(transfer);
    header->item_offset = unit->offset;
    out = mmtp_write_header(out, header);
    if (transfer->type == MMTP_MPU)
        return mpu_write_header(out, unit);
    return signalling_write_header(out, unit->part, unit->parts_to_come);
}

int transfer_fill(struct transfer *transfer, const mmt_sender_settings *settings, mmt_time now,
                  struct burst *burst, mmt_error *error)
{
    struct mmtp_packet header = {.version = (uint8_t)settings->mmtp_version,
                                 .type = (uint8_t)transfer->type,
                                 .random_access = transfer->random_access,
                                 .packet_id = transfer->subflow->packet_id,
                                 .timestamp = ntp_short_of_time(now)};
    size_t headers = headers_size(transfer, settings);
    uint32_t room = transfer_room(transfer, settings);
    uint32_t packets = packet_count(transfer, room);
    uint32_t body_sent = transfer->sent ? transfer->sent - transfer->hint_size : 0;
    struct data_unit unit = transfer->unit;
    struct iovec parts[BURST_MAX_PACKETS];
    int part_count = 0;

    while (transfer->packets_sent < packets) {
        unit.data.size = (size_t)min64(room, transfer->size - transfer->sent);
        uint8_t *out = burst_add(burst, transfer->subflow, headers + unit.data.size);
        if (!out)
            break;
        place_packet(transfer, room, &unit);
        out = write_headers(out, transfer, &unit, &header);
        size_t hint_size = transfer->sent ? 0 : transfer->hint_size;
        memcpy(out, transfer->hint, hint_size);
        if (unit.data.size > hint_size)
            parts[part_count++] = (struct iovec){out + hint_size, unit.data.size - hint_size};
        transfer->sent += (uint32_t)unit.data.size;
        transfer->packets_sent++;
    }
    if (transfer->packets_sent == packets)
        transfer->subflow = NULL;

    if (!transfer->body && part_count)
        return transfer->source->read(transfer->source->opaque, transfer->position + body_sent,
                                      parts, part_count, error);
    for (int i = 0; i < part_count; body_sent += (uint32_t)parts[i++].iov_len)
        memcpy(parts[i].iov_base, transfer->body + body_sent, parts[i].iov_len);
    return MMT_OK;
}
