/* The packets of one packet_id in one flow, from their arrival to messages and data units. */
#ifndef RECEIVER_PACKETS_SUBFLOW_H
#define RECEIVER_PACKETS_SUBFLOW_H

#include "common/crypto/opener.h"
#include "common/syntax/arena.h"
#include "receiver/media/assembler.h"
#include "receiver/packets/sequencer.h"

/* The packets to one address and port. */
struct received_flow {
    mmt_address destination; /* not set in a free place */
    bool joined;
    mmt_time repair_delay; /* how long other means get to fill a gap before we ask */
    mmt_address sender;
    mmt_time last_heard; /* from that sender */
    mmt_time complained_at;
    struct opener opener;
    struct fec_decoder *decoder; /* NULL while it shows no FEC */
};

/* What the MP tables have said of an asset. */
struct listing {
    uint32_t listed_on;    /* the subflow_key of where a complete table last named it, or 0 */
    uint64_t table_number; /* which one that was */
    bool by_subset;        /* its descriptors came in a subset */
    struct buffer entry;   /* its id, type and descriptors, as bytes */
    struct arena arena;    /* of the description's lists */
    mmt_description description;
};

struct received_subflow {
    LIST_ENTRY(received_subflow) in_bucket;
    struct mmt_receiver *receiver;
    struct received_flow *flow;
    struct sequencer sequencer;
    struct joiner message;
    mmt_time last_heard;     /* 0 if never */
    uint32_t run;            /* how many restarts the receiver had seen at its last */
    uint32_t counter_offset; /* its last sequence number, less the packet_counter beside it */
    bool has_end;
    uint32_t end; /* the sequence number after its last packet, by the end-of-stream notice */

    bool placed;          /* selection has considered it since it was announced */
    mmt_time selected_at; /* 0 once it can be shown */
    bool shown_since_selected;
    mmt_time asked_at; /* for a catch-up */
    bool can_resume;
    uint32_t resume_at; /* the first packet that it lacked when it was last left */
    unsigned probes;    /* for lost packets, in this pause */

    mmt_asset asset; /* its packet_id and flow are set in any case */
    bool is_asset;
    bool untimed;
    struct listing listing;
    struct assembler assembler;
};

void subflow_init(struct received_subflow *subflow, struct mmt_receiver *receiver,
                  struct received_flow *flow, uint16_t packet_id);
void subflow_free(struct received_subflow *subflow);

/* Like sequencer_input. */
struct gap subflow_input(struct received_subflow *subflow, const struct mmtp_packet *packet,
                         const mmt_address *source);

/* We no longer listen: drops what is not whole, and will join afresh at the next packet. */
void subflow_leave(struct received_subflow *subflow);

void report_second_sender(struct receiver_context *context, struct received_flow *flow,
                          const mmt_address *source);

#endif
