/* Packet fields are those of ISO/IEC 13818-1 2.4.3. */
#include "tools/ffmpeg/ts_pacer.h"

/* Together they keep PCRs under the 40 ms apart of ETSI TR 101 290. */
#define PCR_INTERVAL     (15 * MMT_MILLISECOND)
#define LONGEST_INTERVAL (20 * MMT_MILLISECOND)

enum {
    NULL_PID = 0x1FFF,
    HAS_ADAPTATION = 0x20,
    HAS_PAYLOAD = 0x10,
    PCR_FLAG = 0x10,
    PCR_SIZE = 6,
};

struct deadline {
    uint64_t packets; /* from the start, that have to have left by then */
    mmt_time time;
};

void ts_pacer_init(struct ts_pacer *pacer)
{
    *pacer = (struct ts_pacer){.packets.item_size = TS_PACKET_SIZE,
                               .deadlines = FIFO_OF(struct deadline)};
}

void ts_pacer_free(struct ts_pacer *pacer)
{
    fifo_free(&pacer->packets);
    fifo_free(&pacer->deadlines);
}

static uint16_t pid_of(const uint8_t *packet)
{
    return load16(packet + 1) & NULL_PID;
}

int ts_pacer_add(struct ts_pacer *pacer, struct bytes packets, mmt_time deadline, mmt_error *error)
{
    for (size_t at = 0; at + TS_PACKET_SIZE <= packets.size; at += TS_PACKET_SIZE) {
        uint8_t *packet = fifo_push(&pacer->packets);
        if (!packet)
            return fail_memory(error);
        memcpy(packet, packets.data + at, TS_PACKET_SIZE);
        if (packet[3] & HAS_ADAPTATION && packet[4] && packet[5] & PCR_FLAG) {
            packet[5] ^= PCR_FLAG;
            memset(packet + 6, 0xFF, PCR_SIZE);
        }
    }
    struct deadline *added = fifo_push(&pacer->deadlines);
    if (!added)
        return fail_memory(error);
    *added = (struct deadline){pacer->sent + pacer->packets.count, deadline};
    return MMT_OK;
}

static void write_empty(uint8_t *packet, uint16_t pid)
{
    memset(packet, 0xFF, TS_PACKET_SIZE);
    store32(packet, (uint32_t)TS_SYNC_BYTE << 24 | (uint32_t)pid << 8 | HAS_PAYLOAD);
}

/* A packet with no payload repeats the counter of the one before. */
static void write_pcr(const struct ts_pacer *pacer, uint8_t *packet)
{
    uint64_t clock = (uint64_t)ticks_of_time(pacer->now, 300 * TS_TIMESCALE);
    write_empty(packet, pacer->pcr_pid);
    packet[3] = HAS_ADAPTATION | ((pacer->counters[pacer->pcr_pid] - 1) & 15);
    packet[4] = TS_PACKET_SIZE - 5;
    packet[5] = PCR_FLAG;
    store32(packet + 6, (uint32_t)(clock / 300 >> 1));
    store16(packet + 10, (uint16_t)((clock / 300 & 1) << 15 | 0x7E00 | clock % 300));
}

static mmt_time time_to_next(struct ts_pacer *pacer)
{
    struct fifo *deadlines = &pacer->deadlines;
    while (deadlines->count && ((struct deadline *)fifo_at(deadlines, 0))->packets <= pacer->sent)
        fifo_pop(deadlines);
    mmt_time interval = LONGEST_INTERVAL;
    for (size_t i = 0; i < deadlines->count; i++) {
        const struct deadline *each = fifo_at(deadlines, i);
        int64_t datagrams = (int64_t)(each->packets - pacer->sent) / TS_PACKETS_A_DATAGRAM + 2;
        interval = min64(interval, max64(each->time - pacer->now, MMT_MILLISECOND) / datagrams);
    }
    return interval;
}

size_t ts_pacer_take(struct ts_pacer *pacer, uint8_t out[TS_DATAGRAM_SIZE])
{
    size_t size = 0;
    if (pacer->pcr_pid && pacer->now >= pacer->pcr_due) {
        write_pcr(pacer, out);
        pacer->pcr_due = pacer->now + PCR_INTERVAL;
        size += TS_PACKET_SIZE;
    }
    for (; size < TS_DATAGRAM_SIZE && pacer->packets.count; size += TS_PACKET_SIZE, pacer->sent++) {
        uint8_t *packet = memcpy(out + size, fifo_at(&pacer->packets, 0), TS_PACKET_SIZE);
        uint8_t *counter = &pacer->counters[pid_of(packet)];
        *counter += (packet[3] & HAS_PAYLOAD) != 0;
        packet[3] = (packet[3] & 0xF0) | ((*counter - 1) & 15);
        fifo_pop(&pacer->packets);
    }
    for (size_t at = size; at < TS_DATAGRAM_SIZE; at += TS_PACKET_SIZE)
        write_empty(out + at, NULL_PID);
    pacer->now += time_to_next(pacer);
    return size;
}
