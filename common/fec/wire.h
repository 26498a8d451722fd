/* What AL-FEC puts in packets (ISO/IEC 23008-1 annex C: payload ID mode 0, ssbg_mode 1). */
#ifndef COMMON_FEC_WIRE_H
#define COMMON_FEC_WIRE_H

#include "common/fec/code.h"
#include "common/mmtp/packet.h"

#define FEC_REPAIR_PACKET_ID 0x00FF /* our choice */

#define FEC_LENGTH_SIZE     2  /* before the packet, in its symbol */
#define FEC_PAYLOAD_ID_SIZE 13 /* before the symbol, in a repair packet */

/* A repair payload is this much larger than the block's largest packet without its trailer. */
#define FEC_REPAIR_OVERHEAD (FEC_PAYLOAD_ID_SIZE + FEC_LENGTH_SIZE)

struct fec_payload_id {
    uint32_t ss_start;   /* the SS_ID of the block's first source symbol */
    uint32_t rsb_length; /* repair symbols in the block */
    uint32_t rs_id;      /* which of them this is */
    uint32_t ssb_length; /* source symbols in the block */
};

static inline void fec_write_payload_id(uint8_t *out, const struct fec_payload_id *id)
{
    /* The fields have 24 bits, so each is written over the spare top byte of the next. */
    store32(out + 9, id->ssb_length);
    store32(out + 6, id->rs_id);
    store32(out + 3, id->rsb_length);
    store32(out, id->ss_start);
}

static inline struct fec_payload_id fec_read_payload_id(const uint8_t *in)
{
    return (struct fec_payload_id){load32(in), load32(in + 3) & 0xFFFFFF, load32(in + 6) & 0xFFFFFF,
                                   load32(in + 9) & 0xFFFFFF};
}

static inline size_t fec_symbol_size(struct bytes packet)
{
    return fec_padded(FEC_LENGTH_SIZE + packet.size);
}

/* Fills fec_symbol_size bytes. The packet is without its trailer. */
static inline void fec_write_symbol(uint8_t *symbol, struct bytes packet)
{
    size_t used = FEC_LENGTH_SIZE + packet.size;
    store16(symbol, (uint16_t)packet.size);
    memcpy(symbol + FEC_LENGTH_SIZE, packet.data, packet.size);
    memset(symbol + used, 0, fec_padded(used) - used);
}

#endif
