/* mmtcast's own messages on the feedback path. No standard has them. */
#ifndef SIGNALLING_PRIVATE_REQUESTS_H
#define SIGNALLING_PRIVATE_REQUESTS_H

#include "common/syntax/syntax.h"

#define ADDRESS_TOKEN_SIZE 16

struct wanted_asset {
    uint16_t packet_id;
    bool catch_up_flag; /* send it by unicast, from the MPU being presented up to the multicast */
    bool resume_flag;   /* but nothing before this packet, since the viewer has that */
    uint32_t packet_sequence_number;
    uint8_t odd_bits;
};

/* From a viewer: all the assets that it takes. */
struct viewer_request {
    struct bytes token; /* empty until it has one */
    bool tables_flag;   /* send the service's tables by unicast */
    bool guided_flag;   /* it follows the guides, so its direction is no vote for one */
    uint64_t last_processed_media_timestamp; /* NTP; 0 stands for the newest MPU */
    const struct wanted_asset *assets;
    size_t number_of_assets;
    struct bytes padding; /* pays for the reply, while the viewer's address is unproven */
    uint8_t odd_bits;
};
extern const struct syntax viewer_request_syntax;

/* An empty request: with the token, or if there is none yet, padded so that one fits the reply. */
struct viewer_request request_with_token(struct bytes token);

/* To a viewer, which proves its address by sending the token back. */
struct address_token {
    struct bytes token;
};
extern const struct syntax address_token_syntax;

struct packet_range {
    uint16_t packet_id;
    uint32_t first_packet_sequence_number;
    uint32_t packet_count;
};

/* To a viewer: the packets that a catch-up will bring, which may be none. */
struct catch_up_notice {
    const struct packet_range *ranges;
    size_t number_of_ranges;
};
extern const struct syntax catch_up_notice_syntax;

/* From a viewer. A range may reach past the last packet sent. Copies bear the same version. */
struct repair_request {
    struct bytes token;
    const struct packet_range *ranges;
    size_t number_of_ranges;
};
extern const struct syntax repair_request_syntax;

/* From a viewer. The counts run from its start, and wrap. */
struct reception_report {
    uint32_t packets_received;
    uint32_t packets_missed; /* did not come in their turn */
    uint32_t packets_lost;   /* never came */
    uint32_t jitter;         /* as in RFC 3550 6.4.1, in microseconds */
};
extern const struct syntax reception_report_syntax;

#endif
