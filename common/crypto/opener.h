/*
 * Opens the packets of one path. It joins at any packet, and then moves only forward: to a later
 * run, or to a later stream of the same run. A packet that fails leaves it as it was.
 */
#ifndef COMMON_CRYPTO_OPENER_H
#define COMMON_CRYPTO_OPENER_H

#include "common/crypto/session.h"

/* Why a packet is refused, its counter, and what to say when all are. */
#define OPEN_REFUSALS(X)                                                                           \
    X(OPEN_MISSING_KEY, dropped_missing_key, "missing key: the stream is encrypted")               \
    X(OPEN_UNPROTECTED, dropped_unprotected, "a key is given, but the stream is not encrypted")    \
    X(OPEN_UNKNOWN_KEY, dropped_unknown_key,                                                       \
      "unknown key: the stream uses an id that our keys lack")                                     \
    X(OPEN_WRONG_KEY, dropped_wrong_key, "wrong key: the stream uses another key with this id")    \
    X(OPEN_NOT_AUTHENTIC, dropped_not_authentic, "packets fail authentication")                    \
    X(OPEN_REPLAYED, dropped_replayed, "packets are replays of ones that have come")               \
    X(OPEN_TOO_OLD, dropped_too_old, "packets are too old to tell from replays")                   \
    X(OPEN_EARLIER_RUN, dropped_earlier_run, "packets are of an earlier run, or a clock set back") \
    X(OPEN_OTHER_PATH, dropped_other_path, "packets belong to another group or viewer")            \
    X(OPEN_NO_MEMORY, dropped_over_limit, "there is no memory to open packets")

/* The counters that only these need, for the lists of sender and receiver. */
#define OPEN_COUNTERS(X)                                                                           \
    X(dropped_missing_key)                                                                         \
    X(dropped_unprotected)                                                                         \
    X(dropped_unknown_key)                                                                         \
    X(dropped_wrong_key)                                                                           \
    X(dropped_not_authentic)                                                                       \
    X(dropped_replayed)                                                                            \
    X(dropped_too_old)                                                                             \
    X(dropped_earlier_run)                                                                         \
    X(dropped_other_path)

enum open_result {
    OPENED,
#define X(result, counter, text) result,
    OPEN_REFUSALS(X)
#undef X
    OPEN_RESULT_COUNT
};

const char *open_result_text(enum open_result result);

struct opener {
    enum seal_direction direction;
    uint32_t path;
    struct session current;
    struct session previous; /* of the same run, for packets that a key change overtook */
};

/* It takes no memory until a packet has opened. */
void opener_init(struct opener *opener, enum seal_direction direction, uint32_t path);
void opener_free(struct opener *opener);

/* Makes a datagram with this header into its packet, which lasts until the ring is next used. */
enum open_result opener_open(struct opener *opener, struct keyring *ring,
                             const struct seal_header *header, struct bytes *datagram);

#endif
