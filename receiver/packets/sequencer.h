/*
 * Puts the packets of one packet_id in order: waits for missing ones, drops duplicates, and tells
 * a sender that restarted from one that is merely late or second.
 *
 * A packet that does not fit the running sequence is a stray. Strays wait on probation. If the
 * sequence goes on, they are dropped; if it stays silent, they become the sequence.
 */
#ifndef RECEIVER_PACKETS_SEQUENCER_H
#define RECEIVER_PACKETS_SEQUENCER_H

#include "receiver/context.h"
#include "receiver/packets/packet_queue.h"
#include "receiver/repair/gaps.h"

/* A live sender repeats its tables more often than this. */
#define SENDER_SILENCE (600 * MMT_MILLISECOND)

struct sequencer_output {
    void (*packet)(void *opaque, const struct mmtp_packet *packet);
    void (*gap)(void *opaque, uint32_t packets); /* they are missing before the next one */
    void (*restart)(void *opaque, const mmt_address *source);
    void (*second_sender)(void *opaque, const mmt_address *source);
};

/* One sender's packets that have not been passed on. */
struct sequence {
    struct packet_queue waiting;
    mmt_address source;
    uint32_t highest;
    mmt_time last_arrival;
};

struct sequencer {
    struct receiver_context *context;
    const struct sequencer_output *output;
    void *opaque;

    struct sequence running;
    bool heard;
    bool anchored; /* `next` is known; until then even earlier packets may still come */
    uint32_t next;
    mmt_time last_skip;
    uint32_t skipped_from, skipped_to;
    struct buffer history; /* of packets passed on, to know their duplicates */

    struct gaps gaps; /* between `next` and the highest */

    bool awaiting; /* holds everything until sequencer_start_at, or until this is cleared */
    bool catching_up;
    uint32_t catch_up_end;

    struct sequence strays;
};

void sequencer_init(struct sequencer *sequencer, struct receiver_context *context,
                    struct packet_pool *pool, const struct sequencer_output *output, void *opaque);

/* Forgets everything, and frees its memory. It stays usable. */
void sequencer_reset(struct sequencer *sequencer);

/* A copy that came by unicast has no source. Gives the gap that it was in, if any. */
struct gap sequencer_input(struct sequencer *sequencer, const struct mmtp_packet *packet,
                           const mmt_address *source);

/* The sequence starts at `first`, and a catch-up will bring so many packets from there. */
void sequencer_start_at(struct sequencer *sequencer, uint32_t first, uint32_t count);

/* Every packet before number `end` has been sent, so those that have not come are missing. */
void sequencer_expect(struct sequencer *sequencer, uint32_t end);

mmt_time sequencer_deadline(const struct sequencer *sequencer);
void sequencer_advance(struct sequencer *sequencer);

/* Passes on all that waits in the running sequence. */
void sequencer_flush(struct sequencer *sequencer);

/* The same, when the sender says that its last packet came before number `end`. */
void sequencer_end_at(struct sequencer *sequencer, uint32_t end);

/* The same when no more will come, so that strays cannot be outlasted either. */
void sequencer_finish(struct sequencer *sequencer);

#endif
