#include "receiver/feedback/outgoing.h"

#include "receiver/packets/sealing.h"
#include "signalling/packet.h"

void outgoing_begin(struct outgoing *outgoing)
{
    buffer_clear(&outgoing->data);
    outgoing->count = 0;
}

void outgoing_add(struct outgoing *outgoing, struct syntax_item message, unsigned copies)
{
    struct receiver_context *context = outgoing->context;
    struct buffer *packet = &outgoing->packet;
    buffer_clear(packet);
    if (!copies || outgoing->count == COUNT_OF(outgoing->runs) ||
        signalling_write_packet(&context->codes, &message, outgoing->sequence_number++,
                                context->now, packet, NULL) < 0)
        return;
    size_t before = outgoing->data.size;
    for (unsigned i = 0; i < copies; i++)
        sealing_put_feedback(receiver_of(context), &outgoing->data, buffer_bytes(packet));
    size_t size = outgoing->data.size - before;
    outgoing->runs[outgoing->count++] =
        (mmt_datagrams){.size = size, .segment_size = size / copies};
    context->count.feedback_sent += copies;
}

int outgoing_finish(struct outgoing *outgoing, const mmt_address *destination)
{
    if (outgoing->data.failed)
        return 0;
    size_t at = 0;
    for (size_t i = 0; i < outgoing->count; at += outgoing->runs[i++].size) {
        outgoing->runs[i].destination = *destination;
        outgoing->runs[i].data = outgoing->data.data + at;
    }
    return (int)outgoing->count;
}

void outgoing_free(struct outgoing *outgoing)
{
    buffer_free(&outgoing->packet);
    buffer_free(&outgoing->data);
}
