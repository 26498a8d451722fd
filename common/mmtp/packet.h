/* The MMTP packet header, versions 0 and 1 (ISO/IEC 23008-1; ATSC A/331 8.1.2). */
#ifndef COMMON_MMTP_PACKET_H
#define COMMON_MMTP_PACKET_H

#include "common/bytes/bytes.h"

enum mmtp_type {
    MMTP_MPU = 0,
    MMTP_GENERIC_OBJECT = 1,
    MMTP_SIGNALLING = 2,
    MMTP_REPAIR = 3,
};

enum mmtp_fec {
    MMTP_UNPROTECTED = 0,
    MMTP_FEC_SOURCE = 1, /* the datagram ends with SS_ID */
    MMTP_FEC_REPAIR = 2,
};

#define MMTP_ITEM_OFFSET_SIZE 8 /* that our header extension adds */

#define MMTP_SIGNALLING_PACKET_ID 0
#define FEC_TRAILER_SIZE          4 /* SS_ID */

struct mmtp_packet {
    uint8_t version;
    uint8_t type;
    uint8_t fec_type;
    bool random_access;
    bool has_counter;
    bool scrambled;       /* said by ARIB's header extension */
    bool has_item_offset; /* our header extension: where the data lies in its item */
    uint32_t item_offset;
    uint16_t packet_id;
    uint32_t timestamp;
    uint32_t sequence_number;
    uint32_t packet_counter;
    uint32_t source_symbol_id;
    struct bytes payload; /* without the FEC trailer */
};

enum mmtp_verdict {
    MMTP_VALID,
    MMTP_TRUNCATED,
    MMTP_UNKNOWN_VERSION,
    MMTP_REDUCED_HEADER, /* B=1, whose layout is not public */
};

enum mmtp_verdict mmtp_read(struct mmtp_packet *packet, struct bytes datagram);

/* The size of the headers that we write: with packet_counter and without extension. */
static inline size_t mmtp_header_size(unsigned version)
{
    return version ? 18 : 16;
}

/* Makes the header of an unprotected packet say FEC=1. */
static inline void mmtp_mark_fec_source(uint8_t *header)
{
    header[0] |= MMTP_FEC_SOURCE << 3;
}

/* Returns where the payload goes. */
uint8_t *mmtp_write_header(uint8_t *out, const struct mmtp_packet *packet);

#endif
