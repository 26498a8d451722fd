#include "signalling/packet.h"

#include "common/error/error.h"
#include "common/mmtp/payload.h"
#include "common/time/time.h"

struct bytes message_without_prefix(const struct syntax_codes *codes, struct bytes payload)
{
    struct message_header header;
    if (signalling_peek(codes, payload, &header) && header.size == payload.size)
        return payload;
    struct cursor in = cursor_over(payload);
    struct bytes inner = cursor_take(&in, cursor_u16(&in));
    return signalling_peek(codes, inner, &header) && header.size == inner.size ? inner : payload;
}

int signalling_write_packet(const struct syntax_codes *codes, const struct syntax_item *message,
                            uint32_t sequence_number, mmt_time now, struct buffer *output,
                            mmt_error *error)
{
    struct mmtp_packet header = {.version = 1,
                                 .type = MMTP_SIGNALLING,
                                 .packet_id = MMTP_SIGNALLING_PACKET_ID,
                                 .timestamp = ntp_short_of_time(now),
                                 .sequence_number = sequence_number,
                                 .packet_counter = sequence_number};
    size_t start = output->size;
    uint8_t *out = buffer_try_extend(output, mmtp_header_size(1) + SIGNALLING_HEADER_SIZE);
    if (!out)
        return fail_memory(error);
    signalling_write_header(mmtp_write_header(out, &header), PART_WHOLE, 0);
    int status = signalling_write(codes, message, output, error);
    if (status < 0)
        output->size = start;
    return status;
}
