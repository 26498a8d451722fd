/* The receiver's sequencer, made to tell where each packet came from and what preceded it. */
#ifndef TOOLS_INSPECT_STREAM_ORDERING_H
#define TOOLS_INSPECT_STREAM_ORDERING_H

#include "receiver/packets/sequencer.h"
#include "tools/inspect/stream/measure.h"

/* What the orderings of one inspection share. */
struct ordering_room {
    struct receiver_context context;
    struct packet_pool pool;
    struct buffer scratch;
};

void ordering_room_init(struct ordering_room *room, size_t memory);
void ordering_room_free(struct ordering_room *room);

/* How a packet follows the one before it. */
struct step {
    struct place place;
    uint32_t expected; /* its number, had nothing happened */
    uint32_t missing;
    bool restarted;
};

typedef void ordered_handler(void *opaque, const struct mmtp_packet *packet, struct step step);

struct ordering {
    struct sequencer sequencer;
    struct ordering_room *room;
    ordered_handler *handler;
    void *opaque;

    bool begun, restarted;
    uint32_t next;
    uint64_t duplicated, reordered;
    uint64_t late;   /* came after they had been given up */
    uint64_t strays; /* fitted no sequence */
};

void ordering_init(struct ordering *ordering, struct ordering_room *room, ordered_handler *handler,
                   void *opaque);
void ordering_free(struct ordering *ordering);

void ordering_input(struct ordering *ordering, struct mmtp_packet packet, const mmt_address *source,
                    struct place place);

/* Passes on what has waited long enough, or all that waits. */
void ordering_advance(struct ordering *ordering);
void ordering_finish(struct ordering *ordering);

#endif
