/* What every stage of one receiver shares: its settings, clock, memory budget and counters. */
#ifndef RECEIVER_CONTEXT_H
#define RECEIVER_CONTEXT_H

#include "common/bytes/budget.h"
#include "common/crypto/opener.h"
#include "common/syntax/codes.h"
#include "mmtcast/receiver.h"

/* docs/monitoring.md says what each means. */
#define RECEIVER_COUNTERS(X)                                                                       \
    X(packets)                                                                                     \
    X(bytes)                                                                                       \
    X(bytes_unicast)                                                                               \
    X(packets_missed)                                                                              \
    X(fec_packets)                                                                                 \
    X(packets_recovered)                                                                           \
    X(packets_repaired)                                                                            \
    X(packets_lost)                                                                                \
    X(packets_reordered)                                                                           \
    X(samples)                                                                                     \
    X(samples_lost)                                                                                \
    X(samples_skipped)                                                                             \
    X(items)                                                                                       \
    X(frames)                                                                                      \
    X(messages)                                                                                    \
    X(messages_malformed)                                                                          \
    X(restarts)                                                                                    \
    X(feedback_sent)                                                                               \
    X(repair_requests)                                                                             \
    X(catch_ups)                                                                                   \
    X(dropped_not_selected)                                                                        \
    X(dropped_other_flow)                                                                          \
    X(dropped_other_sender)                                                                        \
    X(dropped_not_mmtp)                                                                            \
    X(dropped_malformed)                                                                           \
    X(dropped_unsupported)                                                                         \
    X(dropped_scrambled)                                                                           \
    X(dropped_duplicate)                                                                           \
    X(dropped_late)                                                                                \
    X(dropped_out_of_sequence)                                                                     \
    X(dropped_incomplete)                                                                          \
    X(dropped_no_metadata)                                                                         \
    X(dropped_bad_metadata)                                                                        \
    X(dropped_before_start)                                                                        \
    OPEN_COUNTERS(X)                                                                               \
    X(dropped_over_limit)

struct receiver_counters {
#define X(name) uint64_t name;
    RECEIVER_COUNTERS(X)
#undef X
};

struct receiver_context {
    mmt_receiver_settings settings;
    struct syntax_codes codes;
    mmt_time now;     /* never falls */
    mmt_time arrival; /* of the datagrams being read, on a clock of its own */
    struct budget budget;
    struct receiver_counters count;
    bool gap_noticed; /* since repair was last considered */
    mmt_time catch_up_heard_at;
};

mmt_receiver *receiver_of(struct receiver_context *context);

void raise_event(struct receiver_context *context, mmt_event event);

#endif
