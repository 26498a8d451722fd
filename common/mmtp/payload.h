/* The MPU and signalling payloads of MMTP (ISO/IEC 23008-1). */
#ifndef COMMON_MMTP_PAYLOAD_H
#define COMMON_MMTP_PAYLOAD_H

#include "common/bytes/cursor.h"
#include "common/mmtp/packet.h"

/* f_i: which part of a data unit or message a packet holds. */
enum mmtp_part {
    PART_WHOLE = 0,
    PART_FIRST = 1,
    PART_MIDDLE = 2,
    PART_LAST = 3,
};

static inline bool part_begins(enum mmtp_part part)
{
    return part == PART_WHOLE || part == PART_FIRST;
}

static inline bool part_ends(enum mmtp_part part)
{
    return part == PART_WHOLE || part == PART_LAST;
}

static inline enum mmtp_part part_of(bool begins, bool ends)
{
    if (begins)
        return ends ? PART_WHOLE : PART_FIRST;
    return ends ? PART_LAST : PART_MIDDLE;
}

/* FT */
enum mmtp_fragment_type {
    FT_MPU_METADATA = 0,
    FT_FRAGMENT_METADATA = 1,
    FT_MFU = 2,
};

/* A data unit, or a part of one. */
struct data_unit {
    uint8_t fragment_type;
    bool timed;
    enum mmtp_part part;
    uint8_t parts_to_come; /* frag_counter, which real senders get wrong: never rely on it */
    uint32_t mpu_sequence_number;
    uint32_t movie_fragment_sequence_number; /* these three in a timed MFU */
    uint32_t sample_number;
    uint32_t offset;
    uint32_t item_id; /* in a non-timed MFU */
    bool has_offset;  /* it is one, and its packet's header gave `offset` */
    struct bytes data;
};

/* Walks the data units or messages of one packet. */
struct payload_reader {
    struct cursor in;
    bool aggregated;
    bool long_lengths;
    bool more;
    bool malformed; /* a length passed the end; what was given before it is good */
};

/* Fills in what the packet's units share. False if the header is malformed. */
bool mpu_payload_open(struct payload_reader *reader, struct data_unit *unit, struct bytes payload);
bool mpu_payload_next(struct payload_reader *reader, struct data_unit *unit);

bool signalling_payload_open(struct payload_reader *reader, enum mmtp_part *part,
                             struct bytes payload);
bool signalling_payload_next(struct payload_reader *reader, struct bytes *message);

#define SIGNALLING_HEADER_SIZE 2

static inline size_t mpu_header_size(uint8_t fragment_type, bool timed)
{
    if (fragment_type != FT_MFU)
        return 8;
    return timed ? 22 : 12;
}

/* Both write an unaggregated header and return where the data goes. */
uint8_t *mpu_write_header(uint8_t *out, const struct data_unit *unit);
uint8_t *signalling_write_header(uint8_t *out, enum mmtp_part part, uint8_t parts_to_come);

/* Whether a receiver that starts with this packet has missed nothing that it needs of an MPU. */
bool mmtp_is_entry_point(const struct mmtp_packet *packet);

/*
 * 1 if the packet's inner lengths agree with its size, or the number of fragments if they agree
 * with those of a message that it begins; else 0. Many datagrams of other protocols pass for an
 * MMTP header, but hardly any pass this.
 */
unsigned mmtp_packets_vouched_for(const struct mmtp_packet *packet);

static inline bool mmtp_is_convincing(const struct mmtp_packet *packet)
{
    return mmtp_packets_vouched_for(packet) > 0;
}

#endif
