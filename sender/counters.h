/* What a sender counts. docs/monitoring.md says what each means. */
#ifndef SENDER_COUNTERS_H
#define SENDER_COUNTERS_H

#include <stdint.h>

#include "common/crypto/opener.h"

#define SENDER_COUNTERS(X)                                                                         \
    X(packets)                                                                                     \
    X(bytes)                                                                                       \
    X(samples)                                                                                     \
    X(media_bytes)                                                                                 \
    X(mpus)                                                                                        \
    X(fec_packets)                                                                                 \
    X(fec_bytes)                                                                                   \
    X(bytes_muted)                                                                                 \
    X(bytes_unicast)                                                                               \
    X(catch_ups)                                                                                   \
    X(catch_up_packets)                                                                            \
    X(repairs_unicast)                                                                             \
    X(repairs_multicast)                                                                           \
    X(packets_refused)                                                                             \
    X(viewers_displaced)                                                                           \
    X(feedback_messages)                                                                           \
    X(dropped_malformed)                                                                           \
    X(dropped_unsupported)                                                                         \
    OPEN_COUNTERS(X)                                                                               \
    X(dropped_over_limit)                                                                          \
    X(samples_dropped_no_room)                                                                     \
    X(samples_dropped_before_sync)

struct sender_counters {
#define X(name) uint64_t name;
    SENDER_COUNTERS(X)
#undef X
};

#endif
