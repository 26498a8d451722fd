/* Cuts a message, a metadata unit or a sample into MMTP packets, a burst at a time. */
#ifndef SENDER_PACKETS_PACKETIZER_H
#define SENDER_PACKETS_PACKETIZER_H

#include "common/isobmff/mpu.h"
#include "common/mmtp/payload.h"
#include "mmtcast/sender.h"
#include "sender/packets/burst.h"

/* Something on its way out. Its bytes are the hint, if any, and then the body. */
struct transfer {
    struct subflow *subflow; /* NULL when there is nothing, or nothing left */
    enum mmtp_type type;
    struct data_unit unit; /* for MMTP_MPU: the type and the numbers */
    bool random_access;
    uint8_t hint[MPU_HINT_SIZE];
    uint32_t hint_size;
    const uint8_t *body; /* if NULL, it is read from `position` in `source` */
    const mmt_asset_settings *source;
    uint64_t position;
    uint32_t size;
    uint32_t sent;
    uint32_t packets_sent;
    bool untimed;            /* an MFU is then a piece of an item, from unit.offset on */
    uint32_t size_to_follow; /* of that item */
};

static inline struct transfer message_transfer(struct subflow *subflow, struct bytes message)
{
    return (struct transfer){.subflow = subflow,
                             .type = MMTP_SIGNALLING,
                             .random_access = true,
                             .body = message.data,
                             .size = (uint32_t)message.size};
}

/* How many of its bytes go in one packet. */
uint32_t transfer_room(const struct transfer *transfer, const mmt_sender_settings *settings);

/* What all its packets will cost on the wire. */
size_t transfer_wire_size(const struct transfer *transfer, const mmt_sender_settings *settings);

/* Adds its packets until it is done or the burst is full. After a failure, drop the burst. */
int transfer_fill(struct transfer *transfer, const mmt_sender_settings *settings, mmt_time now,
                  struct burst *burst, mmt_error *error);

#endif
