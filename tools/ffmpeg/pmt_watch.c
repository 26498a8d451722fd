/* The section is that of ISO/IEC 13818-1 2.4.4.8. Only one that fits in its packet is seen. */
#include "tools/ffmpeg/pmt_watch.h"

#include <libavutil/crc.h>

enum {
    PMT_TABLE_ID = 2,
    CRC_SIZE = 4,
};

static void take_packet(struct pmt_watch *watch, const uint8_t *packet)
{
    struct cursor payload = cursor_over((struct bytes){packet + 4, TS_PACKET_SIZE - 4});
    if (packet[3] & 0x20)
        cursor_skip(&payload, cursor_u8(&payload)); /* adaptation_field */
    cursor_skip(&payload, cursor_u8(&payload));     /* pointer_field */
    const uint8_t *section = payload.at;
    if (!(packet[1] & 0x40) || cursor_u8(&payload) != PMT_TABLE_ID)
        return;
    struct cursor fields = cursor_over(cursor_take(&payload, cursor_u16(&payload) & 0xFFF));
    if (payload.overrun ||
        av_crc(av_crc_get_table(AV_CRC_32_IEEE), UINT32_MAX, section, fields.left + 3))
        return;
    cursor_skip(&fields, 7);
    cursor_skip(&fields, cursor_u16(&fields) & 0xFFF);
    while (fields.left > CRC_SIZE) {
        uint8_t type = cursor_u8(&fields);
        uint16_t pid = cursor_u16(&fields) % TS_PID_COUNT;
        cursor_skip(&fields, cursor_u16(&fields) & 0xFFF);
        if (watch->types[pid] && watch->types[pid] != type)
            watch->changed_at[pid] = watch->position;
        watch->types[pid] = type;
    }
}

void pmt_watch_take(struct pmt_watch *watch, int64_t position, struct bytes bytes)
{
    struct cursor rest = cursor_over(bytes);
    cursor_skip(&rest, (uint64_t)max64(0, watch->position - position));
    watch->position = max64(watch->position, position);
    while (rest.left) {
        bool in_step = watch->packet_size || *rest.at == TS_SYNC_BYTE;
        size_t wanted = in_step ? TS_PACKET_SIZE - watch->packet_size : 1;
        struct bytes part = cursor_take(&rest, wanted < rest.left ? wanted : rest.left);
        watch->position += (int64_t)part.size;
        if (!in_step)
            continue;
        memcpy(watch->packet + watch->packet_size, part.data, part.size);
        watch->packet_size = (watch->packet_size + part.size) % TS_PACKET_SIZE;
        if (!watch->packet_size)
            take_packet(watch, watch->packet);
    }
}
