/* The service-wide messages on packet_id 0, sent round after round. */
#ifndef SENDER_ANNOUNCEMENT_CAROUSEL_H
#define SENDER_ANNOUNCEMENT_CAROUSEL_H

#include "sender/packets/packetizer.h"

#define CAROUSEL_INTERVAL (400 * MMT_MILLISECOND)

struct carousel {
    struct subflow subflow;
    struct buffer round; /* the messages of this round, each behind its 32-bit size */
    size_t next_message; /* where in it */
    struct transfer transfer;
    mmt_time next_round;
};

/* Both bracket the writing of one message into `round`. */
size_t carousel_begin_message(struct carousel *carousel);
void carousel_end_message(struct carousel *carousel, size_t begun);

/* Adds a whole message, unless it is empty. A failure latches in `round`. */
void carousel_add(struct carousel *carousel, struct bytes message);

static inline bool carousel_is_busy(const struct carousel *carousel)
{
    return carousel->transfer.subflow || carousel->next_message < carousel->round.size;
}

/* Empties it for the messages of a new round. It is not busy. */
void carousel_begin_round(struct carousel *carousel, mmt_time next_round);

/* Adds the round's packets until it is over or the burst is full. */
void carousel_fill(struct carousel *carousel, const mmt_sender_settings *settings, mmt_time now,
                   struct burst *burst);

#endif
