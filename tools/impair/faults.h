/* A faulty link: datagrams go in, and come out later, twice, damaged or never. It does no I/O. */
#ifndef TOOLS_IMPAIR_FAULTS_H
#define TOOLS_IMPAIR_FAULTS_H

#include "common/bytes/buffer.h"
#include "mmtcast/core.h"

#define FAULTS_MEMORY_LIMIT (256u << 20)

/* Shares are from 0 to 1. Zeroed, the link is perfect. */
struct fault_settings {
    double loss;
    uint32_t burst; /* losses come in runs of exactly this many; with 0, each by itself */
    double reorder; /* held back by reorder_delay */
    double duplicate;
    double corrupt; /* one bit is flipped */
    mmt_time delay;
    mmt_time jitter; /* each is delayed by up to this much more */
    mmt_time reorder_delay;
    uint64_t seed;
};

#define FAULT_COUNTERS(X)                                                                          \
    X(packets)                                                                                     \
    X(lost)                                                                                        \
    X(reordered)                                                                                   \
    X(duplicated)                                                                                  \
    X(corrupted)                                                                                   \
    X(dropped_over_limit)

struct fault_counters {
#define X(name) uint64_t name;
    FAULT_COUNTERS(X)
#undef X
};

struct faults {
    struct fault_settings settings;
    struct fault_counters count;
    uint64_t random;
    uint32_t run_left; /* of a burst and the packet that ends it */
    uint64_t queued;
    struct budget budget;
    struct buffer heap;
    struct delayed *given;
};

/* Runs have a packet between them, which bounds the loss that they can add up to. */
static inline double faults_most_loss(uint32_t burst)
{
    return burst ? burst / (burst + 1.0) : 1;
}

void faults_init(struct faults *faults, const struct fault_settings *settings);
void faults_free(struct faults *faults);

/* Copies the datagrams. */
void faults_put(struct faults *faults, const mmt_datagrams *datagrams, mmt_time now);

/* When the next one comes out; MMT_NEVER if there is none. */
mmt_time faults_deadline(const struct faults *faults);

/* One datagram that is due, or NULL. It lasts until the next call of this. */
const mmt_datagrams *faults_take(struct faults *faults, mmt_time now);

#endif
