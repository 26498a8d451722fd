#include "sender/announcement/carousel.h"

size_t carousel_begin_message(struct carousel *carousel)
{
    buffer_u32(&carousel->round, 0);
    return carousel->round.size;
}

void carousel_end_message(struct carousel *carousel, size_t begun)
{
    struct buffer *round = &carousel->round;
    if (round->failed)
        buffer_clear(round);
    else if (round->size == begun)
        round->size -= sizeof(uint32_t);
    else
        buffer_patch32(round, begun - sizeof(uint32_t), (uint32_t)(round->size - begun));
}

void carousel_add(struct carousel *carousel, struct bytes message)
{
    if (!message.size)
        return;
    buffer_u32(&carousel->round, (uint32_t)message.size);
    buffer_put(&carousel->round, message.data, message.size);
}

void carousel_begin_round(struct carousel *carousel, mmt_time next_round)
{
    buffer_clear(&carousel->round);
    carousel->next_message = 0;
    carousel->next_round = next_round;
}

void carousel_fill(struct carousel *carousel, const mmt_sender_settings *settings, mmt_time now,
                   struct burst *burst)
{
    while (carousel_is_busy(carousel)) {
        if (!carousel->transfer.subflow) {
            const uint8_t *at = carousel->round.data + carousel->next_message;
            struct bytes message = {at + sizeof(uint32_t), load32(at)};
            carousel->next_message += sizeof(uint32_t) + message.size;
            carousel->transfer = message_transfer(&carousel->subflow, message);
        }
        transfer_fill(&carousel->transfer, settings, now, burst,
                      NULL); /* from memory: cannot fail */
        if (carousel->transfer.subflow)
            return;
    }
}
