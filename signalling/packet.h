/* Signalling messages in MMTP packets: what both ends need beyond common/mmtp. */
#ifndef SIGNALLING_PACKET_H
#define SIGNALLING_PACKET_H

#include "signalling/message.h"

/* SJTU's sender puts MSG_length before a message even without aggregation. This takes it off. */
struct bytes message_without_prefix(const struct syntax_codes *codes, struct bytes payload);

/* Appends a whole version 1 packet on packet_id 0 with this one message. */
int signalling_write_packet(const struct syntax_codes *codes, const struct syntax_item *message,
                            uint32_t sequence_number, mmt_time now, struct buffer *output,
                            mmt_error *error);

#endif
