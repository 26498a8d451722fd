/* mmtcast's own signalling about a run. No standard has it, and other receivers can ignore it. */
#ifndef SIGNALLING_PRIVATE_SESSION_H
#define SIGNALLING_PRIVATE_SESSION_H

#include "common/syntax/syntax.h"
#include "mmtcast/core.h"

/* A descriptor of the MP table itself: where viewers send their feedback. */
struct feedback_address {
    mmt_address address;
};
extern const struct syntax feedback_address_syntax;

enum end_of_stream_reason {
    END_OF_STREAM_COMPLETE,
    END_OF_STREAM_STOPPED, /* by the operator */
};

struct ended_asset {
    uint16_t packet_id;
    uint32_t next_packet_sequence_number; /* one past the last that was sent */
};

/* A message that lets a receiver finish at once, and see loss at the very end. */
struct end_of_stream {
    uint8_t reason;
    const struct ended_asset *assets;
    size_t number_of_assets;
};
extern const struct syntax end_of_stream_syntax;

#endif
